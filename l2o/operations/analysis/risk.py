"""What a planner needs to defend a booking: how bad a day can get, and what else was possible."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from l2o.core.model.dimensions import BY_WEIGHT
from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.ratios import ratio
from l2o.core.runtime.statistics import mean_and_margin
from l2o.operations.analysis.out_of_sample import bill_of
from l2o.operations.analysis.structure import Utilisation, limit_use, usage
from l2o.operations.placing import polished
from l2o.solver.packing.day import SIZE
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse

SHORT_HISTORY = 30
# A saving is only stated against a cost that is proven to within this share.
BASELINE_GAP = 1e-3
# That proof may take this share of the time left, and at most so many seconds.
SHARE_FOR_PROOF = 0.4
PROOF_SECONDS = 2.0
# Where loads need places, those of a booking to compare with take this share of the time left.
SHARE_FOR_PLACES = 0.5
# Other bookings are priced to well within the gap of a plan.
PRICING_GAP = 1e-5


@dataclass(frozen=True)
class Alternative:
    """Another booking on the same days. It has a cost only if it serves them all."""

    expected_cost: float | None
    lower_bound: float | None
    days_not_served: int


@dataclass(frozen=True)
class UnitChange(Alternative):
    offer: str
    units: int  # booked after the change


@dataclass(frozen=True)
class Current(Alternative):
    """The booking that the user has today."""

    booked: dict[str, int]
    saving: float | None  # of the plan against it, in one scenario, if its cost is proven
    least_saving: float | None  # from its lower bound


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
    saving: float | None  # against booking nothing, if that has a proven cost
    least_saving: float | None  # from its lower bound, which holds even if the run was stopped
    booking_nothing: Alternative | None  # or only the contract's minimum; None if time ran out
    changes: list[UnitChange]
    changes_not_priced: int
    binding_limit: str  # the name of a dimension
    booked_weight_fill: float | None
    spot_weight_fill: float | None
    current: Current | None
    fills: dict[str, Utilisation]  # by dimension
    overflow_day_share: float
    overflow_item_share: float
    # The plan's own booking, if it costs less when it is loaded as `changes` are.
    reloaded_cost: float | None = None


def _price(problem: Problem, booking: Ints, budget: Budget, share: float) -> Alternative | None:
    """None if the time ran out first."""
    recourse = _loaded(problem, booking, budget, budget.part(share))
    return _as_alternative(recourse) if _is_finished(recourse, budget) else None


def _loaded(problem: Problem, booking: Ints, budget: Budget, placing: Budget) -> Recourse:
    """Loads with places can always be improved, so that has a budget of its own."""
    recourse = Recourse(problem, booking, budget)
    if any(recourse.days[day].is_closed for day in recourse.unpacked_days):
        recourse.improve(recourse.unpacked_days, budget)
    else:
        polished(recourse, PRICING_GAP, placing if problem.has_shapes else budget)
    return recourse


def _is_proven(recourse: Recourse) -> bool:
    """Whether its cost is, or else on which days it fails."""
    if recourse.cost == inf:
        return all(recourse.days[day].is_closed for day in recourse.unpacked_days)
    return recourse.bound >= recourse.cost * (1 - BASELINE_GAP)


def _is_finished(recourse: Recourse, budget: Budget) -> bool:
    """Loads that were cut short make a booking look dearer than it is, or impossible."""
    has_places = recourse.problem.has_shapes and recourse.cost < inf
    return not budget.spent or _is_proven(recourse) or (has_places and recourse.effort > 0)


def _as_alternative(recourse: Recourse) -> Alternative:
    if recourse.cost == inf:
        return Alternative(None, None, len(recourse.unpacked_days))
    return Alternative(recourse.cost, recourse.bound, 0)


@dataclass(frozen=True)
class _Baseline:
    """A booking that a saving is counted against. The fields are as in `Risk`."""

    priced: Alternative | None
    saving: float | None
    least_saving: float | None


def _baseline(
    chosen: Recourse, problem: Problem, booking: Ints, budget: Budget, proof: Budget
) -> _Baseline:
    """`budget` is for its loads, and `proof` for closing the gap that these leave."""
    if (booking == chosen.booking).all():
        if not _is_finished(chosen, budget):
            return _Baseline(None, None, None)
        return _Baseline(Alternative(chosen.cost, chosen.bound, 0), 0.0, 0.0)
    other = _loaded(problem, booking, budget, proof.part(SHARE_FOR_PLACES))
    is_finished = _is_finished(other, budget)
    if other.cost < inf and not problem.has_shapes:
        other.refine(BASELINE_GAP, proof.part(SHARE_FOR_PROOF).within(PROOF_SECONDS))
    has_cost = other.cost < inf and _is_proven(other)
    return _Baseline(
        _as_alternative(other) if is_finished else None,
        other.cost - chosen.cost if has_cost else None,
        other.bound - chosen.cost if other.cost < inf else None,
    )


@dataclass(frozen=True)
class _Neighbour:
    offer: str
    units: int
    booking: Ints


def _neighbours(recourse: Recourse) -> list[_Neighbour]:
    """One more and one fewer of each offer, or the nearest that its contract allows.

    The offers that are booked come first.
    """
    neighbours = []
    for number in np.argsort(recourse.booking == 0, kind="stable"):
        offer = recourse.problem.tiers.offers[number]
        units = int(recourse.booking[number])
        fewer = units - 1 if units > offer.min_if_booked else 0
        more = max(units + 1, offer.min_if_booked)
        most = inf if offer.count is None else offer.count
        for changed in (fewer, more):
            if changed != units and offer.fewest <= changed <= most:
                booking = recourse.booking.copy()
                booking[number] = changed
                neighbours.append(_Neighbour(offer.name, changed, booking))
    return neighbours


def _current(recourse: Recourse, booked: Mapping[str, int], budget: Budget) -> Current:
    """The user asked for this figure, so it gets its loads however long that takes."""
    problem = recourse.problem
    # The plan's own problem keeps the loads with places that its search has found.
    if not problem.has_shapes or (problem.tiers.counts(booked) > problem.tiers.most).any():
        problem = Problem(problem.instance, booked=booked)
    today = _baseline(recourse, problem, problem.tiers.counts(booked), Budget(), budget)
    assert today.priced
    return Current(
        **vars(today.priced),
        booked={name: units for name, units in booked.items() if units},
        saving=today.saving,
        least_saving=today.least_saving,
    )


def assess(
    recourse: Recourse,
    budget: Budget,
    seconds_for_changes: float,
    current: Mapping[str, int] | None = None,
) -> Risk:
    problem = recourse.problem
    nothing = _baseline(recourse, problem, problem.tiers.fewest, budget, budget)
    today = None if current is None else _current(recourse, current, budget)
    neighbours = _neighbours(recourse)
    pricing = budget.within(seconds_for_changes)
    reloaded_cost = _reloaded_cost(recourse, pricing)
    changes = _priced(problem, neighbours, pricing)
    if problem.items.consignees and nothing.priced:
        # The baseline's proof often finds cheaper consignments, and one booking has one cost.
        changes = [
            replace(change, **vars(nothing.priced))
            if (_changed(recourse, change) == problem.tiers.fewest).all()
            else change
            for change in changes
        ]

    evaluation = bill_of(recourse)
    used = usage(evaluation)
    limits = limit_use(recourse)
    fills = {each.name: fill for each, fill in zip(problem.dimensions, limits.fills, strict=True)}
    by_weight = (
        fills[BY_WEIGHT.name] if BY_WEIGHT in problem.dimensions else Utilisation(None, None)
    )
    probability = problem.probability
    worst = int(np.argmax(evaluation.daily))
    mean, margin = mean_and_margin(evaluation.daily, probability)
    return Risk(
        spot_day_share=float(probability @ (used.spot_bins > 0)),
        cost_p95=float(
            np.quantile(evaluation.daily, 0.95, weights=probability, method="inverted_cdf")
        ),
        worst_day=problem.instance.scenarios[worst].name or f"scenarios[{worst}]",
        worst_day_cost=float(evaluation.daily[worst]),
        booked_fill=limits.fills[SIZE].booked,
        spot_fill=limits.fills[SIZE].spot,
        days_not_served=int(np.count_nonzero(used.items_left)),
        cost_interval=None
        if margin is None
        else (max(mean - margin, evaluation.booking_cost), mean + margin),
        saving=nothing.saving,
        least_saving=nothing.least_saving,
        booking_nothing=nothing.priced,
        changes=changes,
        changes_not_priced=len(neighbours) - len(changes),
        binding_limit=problem.dimensions[limits.binding].name,
        booked_weight_fill=by_weight.booked,
        spot_weight_fill=by_weight.spot,
        current=today,
        fills=fills,
        overflow_day_share=float(probability @ (used.items_overflowing > 0)),
        overflow_item_share=float(
            ratio(probability @ used.items_overflowing, probability @ problem.items.count)
        ),
        reloaded_cost=reloaded_cost,
    )


def _reloaded_cost(chosen: Recourse, budget: Budget) -> float | None:
    """Beside a plan with greedy loads, any other booking would look cheaper for its loads alone."""
    if chosen.effort > 0 or _is_proven(chosen):
        return None
    cost = _loaded(chosen.problem, chosen.booking, budget, budget.part(SHARE_FOR_PLACES)).cost
    return cost if cost < chosen.cost * (1 - PRICING_GAP) else None


def _changed(recourse: Recourse, change: UnitChange) -> Ints:
    problem = recourse.problem
    return problem.tiers.counts(problem.by_name(recourse.booking) | {change.offer: change.units})


def _priced(problem: Problem, neighbours: list[_Neighbour], budget: Budget) -> list[UnitChange]:
    changes = []
    for done, neighbour in enumerate(neighbours):
        if budget.spent:
            break
        wider = problem
        if (neighbour.booking > problem.tiers.most).any():
            wider = Problem(problem.instance, booked=problem.by_name(neighbour.booking))
        if priced := _price(wider, neighbour.booking, budget, 1 / (len(neighbours) - done + 1)):
            changes.append(UnitChange(**vars(priced), offer=neighbour.offer, units=neighbour.units))
    return changes


def history_warning(days: int) -> list[str]:
    if days >= SHORT_HISTORY:
        return []
    return [
        f"This is a short history ({days} of the {SHORT_HISTORY} or more scenarios advised): it "
        "may miss busy days."
    ]
