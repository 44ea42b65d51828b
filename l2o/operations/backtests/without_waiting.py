"""The backtest of booking policies, where every order leaves on its own date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from math import inf

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option
from l2o.core.model.dates import iso_date
from l2o.core.model.instance import Instance
from l2o.core.model.tables import Findings, Row
from l2o.core.runtime.arrays import Flags, Floats
from l2o.formats.schedules.bookings import checked_booking
from l2o.learning.features import import_features
from l2o.learning.forecasting import RECENT
from l2o.learning.methods.api import plan
from l2o.learning.saved import Model, load_model
from l2o.operations.backtests import names
from l2o.operations.backtests.names import FORESIGHT, HINDSIGHT, OURS, SCHEDULE, STANDING
from l2o.operations.backtests.notice import cost_by_notice
from l2o.operations.backtests.policies import book_and_pay, policies_for
from l2o.operations.backtests.prices import PricePeriod, price_rows
from l2o.operations.backtests.request import BacktestRequest
from l2o.operations.replay.paired import Excess, RoundCosts, by_policy, percent_above
from l2o.operations.replay.payment import Bookings
from l2o.operations.replay.rounds import HistoryCut, replay, rolling_rounds, with_days
from l2o.operations.scheduling.request import MOST_DAYS

LONGEST_DEFAULT_HORIZON = 30
FEWEST_DEFAULT_ROUNDS = 3


@dataclass(frozen=True)
class RoundResult:
    """What the tables need of one round.

    Attributes:
        label: The name of its first day.
        booked: By policy, its booking, or its mean one.
        costs: By policy, the cost of each day that some policy serves.
        not_served: The other days, each with its reason.
        cut_short: The policies whose search the time limit ended far from its bound.
        unsolved: The policies that it left without a booking. They have no costs.
    """

    label: str
    days: int
    booked: dict[str, Mapping[str, float]]
    costs: dict[str, Floats]
    not_served: list[Row]
    cut_short: set[str]
    unsolved: list[str]


def backtest_without_waiting(
    instance: Instance, periods: Sequence[PricePeriod], request: BacktestRequest
) -> Findings:
    """The `periods` hold the days to pay on. A round ends early where the prices change."""
    current = None
    if request.current is not None:
        current = checked_booking(request.current, _with_all_offers(periods))
    if not (request.model is None or isinstance(request.model, Model)):
        model = load_model(request.model, import_features(request.features))
        request = replace(request, model=model)
    share = sum(len(period.days) for period in periods) // FEWEST_DEFAULT_ROUNDS
    horizon = request.horizon or max(1, min(LONGEST_DEFAULT_HORIZON, share))
    dates = _schedulable_dates(instance, horizon)
    cuts = [
        HistoryCut(period.instance, each, dates)
        for period in periods
        for each in rolling_rounds(period.days, horizon, request.window)
    ]
    replayed = replay(cuts, lambda cut: _play(cut, current, request), request.progress)
    findings = _findings(replayed.finished)
    if dates and any(day.notice for day in instance.scenarios):
        findings[names.NOTICE] = cost_by_notice(periods, dates, request)
    return findings | {names.PRICES: price_rows(periods), names.STOPPED: replayed.stop_rows}


def _with_all_offers(periods: Sequence[PricePeriod]) -> Instance:
    """Every vehicle of any period, on its latest terms."""
    offers = {offer.name: offer for period in periods for offer in period.instance.offers}
    return periods[-1].instance.model_copy(update={"offers": tuple(offers.values())})


def _schedulable_dates(instance: Instance, horizon: int) -> list[date]:
    """Each scenario's date, if all have one, in order, and a schedule can reach that far."""
    dates = [day for scenario in instance.scenarios if (day := iso_date(scenario.name))]
    is_in_order = all(day < following for day, following in pairwise(dates))
    spans = zip(dates, dates[horizon:] + dates[-1:] * horizon, strict=False)
    is_in_reach = all((last - day).days < MOST_DAYS for day, last in spans)
    return dates if len(dates) == len(instance.scenarios) and is_in_order and is_in_reach else []


def _play(
    cut: HistoryCut, current: Mapping[str, int] | None, request: BacktestRequest
) -> RoundResult:
    paid = book_and_pay(cut, policies_for(cut, current), request)
    label = cut.future.scenarios[0].name or f"scenarios[{cut.round.origin}]"
    if OURS in paid.unsolved:
        raise InputError(
            f"The time limit came before any booking was found for the days from {label}.",
            Remedy("Raise {}.", option("time_limit")),
        )
    bookings = {name: list(booked.by_day) for name, booked in paid.booked.items()}
    costs = paid.costs
    # A day that no policy serves says nothing about any of them.
    is_possible = np.min(list(costs.values()), axis=0) < inf
    _keep_the_best_known(bookings, costs, is_possible)
    impossible = np.flatnonzero(~is_possible).tolist()
    return RoundResult(
        label=label,
        days=cut.days,
        booked={name: own[0] if name in STANDING else _mean(own) for name, own in bookings.items()},
        costs={name: daily[is_possible] for name, daily in costs.items()},
        not_served=[_why_not_served(with_days(cut.future, [day]), request) for day in impossible],
        cut_short={name for name, booked in paid.booked.items() if booked.is_cut_short},
        unsolved=paid.unsolved,
    )


def _keep_the_best_known(
    bookings: dict[str, list[Mapping[str, int]]], costs: dict[str, Floats], is_possible: Flags
) -> None:
    """Whoever knows the days could copy any other policy, so is never dearer than one."""
    if HINDSIGHT in costs:
        rivals = [HINDSIGHT, *(name for name in STANDING if name in costs)]
        best = min(rivals, key=lambda name: costs[name][is_possible].sum())
        bookings[HINDSIGHT], costs[HINDSIGHT] = bookings[best], costs[best]
    for day in np.flatnonzero(is_possible) if FORESIGHT in costs else ():
        _, best = min((daily[day], name) for name, daily in costs.items())
        if costs[best][day] < costs[FORESIGHT][day]:
            bookings[FORESIGHT][day], costs[FORESIGHT][day] = bookings[best][day], costs[best][day]


def _why_not_served(day: Instance, request: BacktestRequest) -> Row:
    alone = plan(day, "rounding", time_limit=request.time_limit, loads=False)
    reason = alone.reason or "Some booking serves this day, but none of these policies chose one."
    return {"day": day.scenarios[0].name, "reason": reason}


def _mean(bookings: Bookings) -> dict[str, float]:
    offers = dict.fromkeys(name for booked in bookings for name in booked)
    return {name: round(float(np.mean([b.get(name, 0) for b in bookings])), 2) for name in offers}


def _findings(rounds: Sequence[RoundResult]) -> Findings:
    costs = by_policy([each.costs for each in rounds])
    return {
        "summary": [_summary(name, costs, rounds) for name in costs],
        "periods": [
            {"from": each.label, "days": each.days, "policy": name, "booked": each.booked[name]}
            | _cost_columns(each.costs[name], len(each.not_served))
            for each in rounds
            for name in costs
        ],
        names.NOT_SERVED: [row for each in rounds for row in each.not_served],
        names.NOT_SOLVED: [
            {"policy": name, "from": each.label} for each in rounds for name in each.unsolved
        ],
    }


def _summary(policy: str, costs: Mapping[str, RoundCosts], rounds: Sequence[RoundResult]) -> Row:
    def cut_short(name: str) -> int:
        return sum(name in each.cut_short for each in rounds)

    def above(other: str) -> Excess:
        """A rival whose search was cut short would flatter l2o, whose own only costs it more."""
        if any(cut_short(name) for name in {policy, other} - {OURS, SCHEDULE}):
            return Excess()
        return percent_above(costs[policy], costs[other])

    impossible = sum(len(each.not_served) for each in rounds)
    row = {"policy": policy} | _cost_columns(np.concatenate(costs[policy]), impossible)
    row["percent_above_l2o"], row["margin_percent"] = above(OURS)
    if RECENT in costs:
        row["percent_above_recent"], row["margin_to_recent_percent"] = above(RECENT)
    return row | {"rounds_cut_short": cut_short(policy)}


def _cost_columns(daily: Floats, impossible_days: int) -> Row:
    """A policy that fails a day which others serve has no cost: it would look cheap by failing."""
    has_cost = len(daily) > 0 and bool((daily < inf).all())
    return {
        "mean_cost": float(daily.mean()) if has_cost else None,
        "total_cost": float(daily.sum()) if has_cost else None,
        "worst_cost": float(daily.max()) if has_cost else None,
        "days_not_served": int((daily == inf).sum()) + impossible_days,
    }
