"""What a plan looks like: types booked, shares of cost and capacity, and how full its bins are."""

from dataclasses import dataclass

import numpy as np

from l2o.core.model.plan import HIRED
from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.ratios import ratio
from l2o.operations.analysis.out_of_sample import Bill
from l2o.solver.packing.day import SIZE
from l2o.solver.packing.loads import not_loaded
from l2o.solver.planning.recourse import Recourse
from l2o.solver.planning.results.tabulation import consigned, real_bins


@dataclass(frozen=True)
class Usage:
    """Per day. Room and load are in the instance's units of size."""

    booked_room: Floats
    booked_bins_used: Floats
    booked_room_used: Floats
    booked_load: Floats
    spot_bins: Floats
    spot_room: Floats
    spot_load: Floats
    items_left: Floats
    items_overflowing: Floats
    overflow: Floats  # per day and dimension, what those items come to


def usage(evaluation: Bill) -> Usage:
    recourse = evaluation.recourse
    problem = recourse.problem
    bins = real_bins(recourse)
    room = bins.limits[:, SIZE]
    load = _bin_loads(recourse)[:, SIZE]
    is_hired = bins.unit == HIRED

    def per_day(amount: Floats | Flags) -> Floats:
        return np.bincount(bins.day, amount, problem.day_count).astype(float)

    days = zip(problem.days, recourse.days, strict=True)
    in_no_bin = np.zeros(len(problem.items.day))
    in_no_bin[problem.item_types.first] = np.concatenate(
        [not_loaded(day, packing.loads) for day, packing in days]
    )
    overflowing = in_no_bin * problem.items.overflows - consigned(recourse).left_behind
    overflow = [problem.items.per_day(overflowing * each) for each in problem.items.amounts.T]
    return Usage(
        booked_room=problem.tiers.capacity @ problem.tiers.taken(recourse.booking),
        booked_bins_used=per_day(~is_hired),
        booked_room_used=per_day(room * ~is_hired),
        booked_load=per_day(load * ~is_hired),
        spot_bins=per_day(is_hired),
        spot_room=per_day(room * is_hired),
        spot_load=per_day(load * is_hired),
        items_left=problem.items.per_day(in_no_bin - overflowing),
        items_overflowing=problem.items.per_day(overflowing),
        overflow=np.column_stack(overflow),
    )


@dataclass(frozen=True)
class Utilisation:
    """The share of one dimension that is used, in the bins that limit it, if any do."""

    booked: float | None
    spot: float | None


@dataclass(frozen=True)
class LimitUse:
    fills: list[Utilisation]  # per dimension
    binding: int  # the dimension in which the bins that are used are fullest


def limit_use(recourse: Recourse) -> LimitUse:
    problem = recourse.problem
    tiers = problem.tiers
    bins = real_bins(recourse)
    loads = _bin_loads(recourse)
    probability = problem.probability[bins.day]
    is_hired = bins.unit == HIRED
    is_limited = np.isfinite(bins.limits)

    units = recourse.booking * problem.probability.sum()
    booked_room: Floats = units @ np.where(np.isfinite(tiers.limits), tiers.limits, 0)
    booked_room[SIZE] = problem.probability @ tiers.capacity @ tiers.taken(recourse.booking)
    booked_load = (probability * ~is_hired) @ (loads * is_limited)
    spot_room = (probability * is_hired) @ np.where(is_limited, bins.limits, 0)
    spot_load = (probability * is_hired) @ (loads * is_limited)

    def shares(load: Floats, room: Floats) -> list[float | None]:
        pairs = zip(load.tolist(), room.tolist(), strict=True)
        return [part / whole if whole else None for part, whole in pairs]

    return LimitUse(
        fills=list(
            map(Utilisation, shares(booked_load, booked_room), shares(spot_load, spot_room))
        ),
        binding=int(np.argmax(probability @ ratio(loads, bins.limits))),
    )


def _bin_loads(recourse: Recourse) -> Floats:
    """What each bin of each day holds, per dimension, in the instance's units."""
    problem = recourse.problem
    steps = []
    for day, packing in zip(problem.days, recourse.days, strict=True):
        loads = packing.loads
        held = np.cumsum(day.demand[loads.item] * loads.copies[:, None], axis=0)
        held = np.vstack([np.zeros((1, len(problem.dimensions)), np.int64), held])
        steps.append(np.diff(held[loads.start], axis=0))
    return np.concatenate(steps) * np.array([float(grid.unit) for grid in problem.items.grids])


@dataclass(frozen=True)
class Structure:
    """Shares are in percent, over the days served. Fill counts the bins that carry something."""

    types_booked: int
    bins_booked: int
    booked_cost_share: float
    booked_capacity_share: float
    booked_bins_used: float
    spot_bin_share: float
    booked_fill: float
    spot_fill: float
    overflow_item_share: float


def structure(evaluation: Bill) -> Structure:
    probability = evaluation.recourse.problem.probability * evaluation.served
    used = usage(evaluation)
    bins = int(evaluation.recourse.booking.sum())

    def share(part: Floats, whole: Floats) -> float:
        return 100 * float(ratio(probability @ part, probability @ whole))

    return Structure(
        types_booked=int(np.count_nonzero(evaluation.recourse.booking)),
        bins_booked=bins,
        booked_cost_share=100 * float(ratio(evaluation.booking_cost, evaluation.mean())),
        booked_capacity_share=share(used.booked_room, used.booked_room + used.spot_room),
        booked_bins_used=share(used.booked_bins_used, np.full(len(probability), float(bins))),
        spot_bin_share=share(used.spot_bins, used.spot_bins + used.booked_bins_used),
        booked_fill=share(used.booked_load, used.booked_room_used),
        spot_fill=share(used.spot_load, used.spot_room),
        overflow_item_share=share(used.items_overflowing, evaluation.recourse.problem.items.count),
    )
