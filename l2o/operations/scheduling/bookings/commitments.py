"""Dates that share one booking, and what can be booked on all of them."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from statistics import fmean
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option
from l2o.core.model.instance import Instance, Offer, Scenario
from l2o.core.model.numbers import Number
from l2o.core.model.schedule import Commit
from l2o.operations.scheduling.forecast.dated_scenarios import DatedScenarios
from l2o.operations.scheduling.forecast.validation import commitment

# For dates that share a booking, the mean of these is all that counts.
_OF_THE_BOOKING = {"cost", "discounts", "count", "min_count", "min_if_booked"}
_IN_NO_COST = {"co2", "class_co2", "attributes"}
_REMEDIES = (
    Remedy("Schedule the dates before and after the change apart."),
    Remedy("Or use {}.", option("commit", "day"), label="Book each date on its own"),
)


def committed_dates(scenarios: DatedScenarios, commit: Commit) -> list[list[date]]:
    """The groups of dates that share a booking. A date with no prices has none to share."""
    groups: dict[object, list[date]] = {}
    for day in scenarios.dates:
        key = day if day in scenarios.unpriced else commitment(day, commit)
        groups.setdefault(key, []).append(day)
    return list(groups.values())


def shared_offers(scenarios: DatedScenarios, dates: Sequence[date]) -> tuple[Offer, ...]:
    """The offers that hold on all these dates, at their mean prices and their tightest limits."""
    if scenarios.period_of(dates[0]) == scenarios.period_of(dates[-1]):
        return scenarios.offers_on(dates[0])
    by_name = _terms_by_name(scenarios, dates)
    shared = []
    for name, terms in by_name.items():
        offer = _on_all_dates(terms) if len(terms) == len(dates) else None
        if offer:
            shared.append(offer)
        elif any(each.fewest for each in terms):
            raise InputError(
                f"No booking of '{name}' meets its contracts on all dates from {dates[0]} to "
                f"{dates[-1]}, which share one booking.",
                *_REMEDIES,
            )
    before = {offer.name for offer in scenarios.offers_on(dates[0])}
    after = {offer.name for offer in scenarios.offers_on(dates[-1])}
    if before - after and after - before:
        raise InputError(
            f"The contract for '{min(before - after)}' ends and that for '{min(after - before)}' "
            f"begins between {dates[0]} and {dates[-1]}, which share one booking.",
            *_REMEDIES,
        )
    return tuple(shared)


def unshared_offers(scenarios: DatedScenarios, commit: Commit) -> list[str]:
    """The names of the offers that a commitment rules out, since they hold on only some dates."""
    names: dict[str, None] = {}
    for dates in committed_dates(scenarios, commit):
        shared = {offer.name for offer in shared_offers(scenarios, dates)}
        names |= dict.fromkeys(n for n in _terms_by_name(scenarios, dates) if n not in shared)
    return list(names)


def mean_prices_are_exact(scenarios: DatedScenarios, dates: Sequence[date]) -> bool:
    """Whether `shared_offers` cost over these dates just what each date's own offers do."""
    ignored = _OF_THE_BOOKING | _IN_NO_COST
    return all(
        offer.model_dump(exclude=ignored) == terms[0].model_dump(exclude=ignored)
        for terms in _terms_by_name(scenarios, dates).values()
        for offer in terms
    )


def with_losses_of(rules: Instance, day: Scenario) -> Scenario:
    """The day, with lost capacity only of the offers that `rules` has."""
    capacity = {offer.name: offer.capacity for offer in rules.offers}
    delivered = {
        name: tuple(min(each, capacity[name]) for each in units)
        for name, units in day.delivered.items()
        if name in capacity
    }
    return day if delivered == day.delivered else day.model_copy(update={"delivered": delivered})


def _terms_by_name(scenarios: DatedScenarios, dates: Sequence[date]) -> dict[str, list[Offer]]:
    """For each name, its offer on each of the dates that has one."""
    terms: dict[str, list[Offer]] = {}
    for day in dates:
        for offer in scenarios.offers_on(day):
            terms.setdefault(offer.name, []).append(offer)
    return terms


def _on_all_dates(offers: list[Offer]) -> Offer | None:
    """None if no number of units above zero is allowed on all of them."""
    update = {
        name: merge([getattr(offer, name) for offer in offers]) for name, merge in _MERGED.items()
    }
    steps = sorted({units for each in offers for units, _ in each.discounts or ()})
    discounts = [(units, fmean(each.unit_price(units) for each in offers)) for units in steps]
    merged = offers[0].model_copy(update=update | {"discounts": tuple(discounts) or None})
    fewest = max(merged.min_count, merged.min_if_booked)
    return merged if merged.count is None or fewest <= merged.count else None


def _mean_costs(costs: list[dict[str, float] | None]) -> dict[str, float] | None:
    names = dict.fromkeys(name for each in costs for name in each or ())
    return {name: fmean((each or {}).get(name, 0) for each in costs) for name in names} or None


def _least_limits(limits: list[dict[str, Number] | None]) -> dict[str, Number | None] | None:
    names = dict.fromkeys(name for each in limits for name in each or ())
    return {name: _least((each or {}).get(name) for each in limits) for name in names} or None


def _accepted_by_all(lists: list[tuple[str, ...] | None]) -> tuple[str, ...] | None:
    accepted = [set(each) for each in lists if each is not None]
    return tuple(sorted(set.intersection(*accepted))) if accepted else None


def _least_inside(insides: list[tuple[Number, ...] | None]) -> tuple[Number | None, ...] | None:
    return tuple(map(_least, zip(*filter(None, insides), strict=True))) or None


def _least(limits: Iterable[Number | None]) -> Number | None:
    return min((limit for limit in limits if limit is not None), default=None)


# How the values that an offer has on several dates become one, for a booking that they share.
_MERGED: dict[str, Callable[[Any], Any]] = {
    "count": _least,
    "min_count": max,
    "min_if_booked": max,
    "cost": fmean,
    "use_cost": fmean,
    "loss_cost": fmean,
    "class_costs": _mean_costs,
    "capacity": _least,
    "max_weight": _least,
    "limits": _least_limits,
    "accepts": _accepted_by_all,
    "inside": _least_inside,
}
# A field of an offer that is not among these would keep the first date's value.
KNOWN_FIELDS = {"name", "discounts", *_MERGED, *_IN_NO_COST}
