"""What a planner needs to defend a booking: how bad a day can get, and what else was possible."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.analysis.out_of_sample import Bill, bill_of
from l2o.analysis.structure import usage, weight_use
from l2o.learning.bins import ratio
from l2o.planning.answer import booking_by_name
from l2o.planning.problem import Problem
from l2o.planning.recourse import Recourse
from l2o.runtime.arrays import Ints
from l2o.runtime.budget import Budget
from l2o.runtime.statistics import mean_and_margin

SHORT_HISTORY = 30


@dataclass(frozen=True)
class Alternative:
    """Another booking on the same days. It has a cost only if it serves them all."""

    expected_cost: float | None
    lower_bound: float | None
    days_not_served: int


@dataclass(frozen=True)
class Change(Alternative):
    offer: str
    units: int  # booked after the change


@dataclass(frozen=True)
class Current(Alternative):
    """The booking that the user has today."""

    booked: dict[str, int]
    saving: float | None  # of the plan against it, in one scenario


@dataclass(frozen=True)
class Risk:
    spot_day_share: float
    cost_p95: float
    worst_day: str
    worst_day_cost: float
    booked_fill: float | None
    spot_fill: float | None
    days_not_served: int  # days on which items stay behind
    cost_interval: tuple[float, float] | None
    saving: float | None
    booking_nothing: Alternative | None
    changes: list[Change]
    changes_not_priced: int
    binding_limit: str  # "size" or "weight"
    booked_weight_fill: float | None
    spot_weight_fill: float | None
    current: Current | None


def price(problem: Problem, booking: Ints, budget: Budget) -> Alternative | None:
    """None if the time ran out first."""
    recourse = Recourse(problem, booking, budget)
    if any(recourse.days[day].closed for day in recourse.unpacked_days):
        recourse.improve(recourse.unpacked_days, budget)
    else:
        recourse.polish(1e-5, budget)
    if recourse.cost < inf:
        return Alternative(recourse.cost, recourse.bound, 0)
    return None if budget.overdue else Alternative(None, None, len(recourse.unpacked_days))


def _changes(recourse: Recourse) -> list[tuple[str, int, Ints]]:
    """One more and one fewer of each offer, or the nearest that its contract allows; booked ones
    first."""
    tiers, changes = recourse.problem.tiers, []
    for number in np.argsort(recourse.booking == 0, kind="stable"):
        offer, units = tiers.offers[number], int(recourse.booking[number])
        for changed in (
            units - 1 if units > offer.min_if_booked else 0,
            max(units + 1, offer.min_if_booked),
        ):
            if changed != units and offer.fewest <= changed <= (
                inf if offer.count is None else offer.count
            ):
                booking = recourse.booking.copy()
                booking[number] = changed
                changes.append((offer.name, changed, booking))
    return changes


def _current(recourse: Recourse, booked: Mapping[str, int]) -> Current:
    """The user asked for this figure, so it is priced however long that takes."""
    problem = Problem(recourse.problem.instance, booked=booked)
    priced = price(problem, problem.tiers.counts(booked), Budget())
    assert priced
    saving = None if priced.expected_cost is None else priced.expected_cost - recourse.cost
    return Current(**vars(priced), booked={k: n for k, n in booked.items() if n}, saving=saving)


def assess(
    recourse: Recourse,
    budget: Budget,
    seconds_for_changes: float,
    current: Mapping[str, int] | None = None,
) -> Risk:
    problem, bill = recourse.problem, bill_of(recourse)
    nothing: Alternative | None = Alternative(recourse.cost, recourse.bound, 0)
    if recourse.booking.any():
        nothing = price(problem, 0 * recourse.booking, budget.part(0.4))
    budget = budget.part(min(1, seconds_for_changes / max(budget.left, 1e-9)))
    wanted, changes = _changes(recourse), []
    for name, units, booking in wanted:
        if budget.spent:
            break
        is_listed = (booking <= problem.tiers.most).all()
        wider = (
            problem
            if is_listed
            else Problem(problem.instance, booked=booking_by_name(problem, booking))
        )
        if priced := price(wider, booking, budget):
            changes.append(Change(**vars(priced), offer=name, units=units))
    weights = weight_use(recourse) if problem.has_weights else None
    return Risk(
        **_daily_figures(bill),
        saving=nothing.expected_cost - recourse.cost
        if nothing and nothing.expected_cost is not None
        else None,
        booking_nothing=nothing,
        changes=changes,
        changes_not_priced=len(wanted) - len(changes),
        binding_limit="weight" if weights and weights.binds else "size",
        booked_weight_fill=weights.booked_fill if weights else None,
        spot_weight_fill=weights.spot_fill if weights else None,
        current=None if current is None else _current(recourse, current),
    )


def _daily_figures(bill: Bill) -> dict:
    problem, used = bill.recourse.problem, usage(bill)
    chance, worst = problem.probability, int(np.argmax(bill.daily))
    mean, margin = mean_and_margin(bill.daily, chance)
    return {
        "spot_day_share": float(chance @ (used.spot_bins > 0)),
        "cost_p95": float(np.quantile(bill.daily, 0.95, weights=chance, method="inverted_cdf")),
        "worst_day": problem.instance.scenarios[worst].name or f"scenarios[{worst}]",
        "worst_day_cost": float(bill.daily[worst]),
        "booked_fill": float(ratio(chance @ used.booked_load, chance @ used.booked_room))
        if used.booked_room.any()
        else None,
        "spot_fill": float(ratio(chance @ used.spot_load, chance @ used.spot_room))
        if used.spot_room.any()
        else None,
        "days_not_served": int(np.count_nonzero(used.items_left)),
        "cost_interval": None
        if margin is None
        else (max(mean - margin, bill.booking_cost), mean + margin),
    }


def history_warning(days: int) -> list[str]:
    if days >= SHORT_HISTORY:
        return []
    return [
        f"This is a short history ({days} of the {SHORT_HISTORY} or more scenarios advised): it "
        "may miss busy days."
    ]
