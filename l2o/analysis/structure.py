"""What a plan looks like: types booked, shares of cost and capacity, fill levels."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from l2o.analysis.out_of_sample import Bill
from l2o.learning.bins import ratio
from l2o.model.load_table import HIRED
from l2o.packing.day import left_behind
from l2o.planning.recourse import Recourse
from l2o.planning.tabulation import real_bins
from l2o.runtime.arrays import Flags, Floats, Ints


class Usage(NamedTuple):
    """Per day. Room and load are in the instance's units of size."""

    booked_room: Floats
    booked_bins_used: Floats
    booked_room_used: Floats
    booked_load: Floats
    spot_bins: Floats
    spot_room: Floats
    spot_load: Floats
    items_left: Floats


def usage(bill: Bill) -> Usage:
    recourse, problem = bill.recourse, bill.recourse.problem
    bins = real_bins(recourse)
    load = _bin_loads(recourse, [day.size for day in problem.days]) * problem.unit
    days = zip(problem.days, recourse.days, strict=True)
    left = [left_behind(day, packing.loads).sum() for day, packing in days]
    is_hired = bins.unit == HIRED

    def per_day(amount: Floats | Flags) -> Floats:
        return np.bincount(bins.day, amount, len(problem.days)).astype(float)

    return Usage(
        booked_room=problem.tiers.capacity @ problem.tiers.taken(recourse.booking),
        booked_bins_used=per_day(~is_hired),
        booked_room_used=per_day(bins.capacity * ~is_hired),
        booked_load=per_day(load * ~is_hired),
        spot_bins=per_day(is_hired),
        spot_room=per_day(bins.capacity * is_hired),
        spot_load=per_day(load * is_hired),
        items_left=np.array(left, float),
    )


@dataclass(frozen=True)
class WeightUse:
    """Over the bins that have a weight limit. A fill is None where there are none."""

    booked_fill: float | None
    spot_fill: float | None
    binds: bool  # whether the bins that are used are fuller by weight than by size
    booked_limit: float  # of all booked bins together


def weight_use(recourse: Recourse) -> WeightUse:
    problem, bins = recourse.problem, real_bins(recourse)
    size = _bin_loads(recourse, [day.size for day in problem.days]) * problem.unit
    weight = _bin_loads(recourse, [day.weight for day in problem.days]) * problem.weight_unit
    chance, is_hired = problem.probability[bins.day], bins.unit == HIRED
    is_limited = np.isfinite(bins.max_weight)
    booked = recourse.booking > 0
    limits = recourse.booking[booked] * problem.max_weight[booked]
    booked_limit = limits[np.isfinite(limits)].sum() * problem.probability.sum()
    spot_limit = chance @ np.where(is_limited & is_hired, bins.max_weight, 0)
    booked_load, spot_load = (
        chance @ (weight * is_limited * stage) for stage in (~is_hired, is_hired)
    )
    return WeightUse(
        booked_fill=float(booked_load / booked_limit) if booked_limit else None,
        spot_fill=float(spot_load / spot_limit) if spot_limit else None,
        binds=bool(chance @ (weight / bins.max_weight) > chance @ ratio(size, bins.capacity)),
        booked_limit=float(limits.sum()),
    )


def _bin_loads(recourse: Recourse, amounts: list[Ints]) -> Floats:
    """What each bin of each day holds, given an amount per day and item type."""
    loads = []
    for amount, packing in zip(amounts, recourse.days, strict=True):
        held = np.cumsum(amount[packing.loads.item] * packing.loads.copies)
        loads.append(np.diff(np.append(0, held)[packing.loads.start]))
    return np.concatenate(loads).astype(float)


def structure(bill: Bill) -> dict[str, float]:
    """Shares are in percent, over the days served. Fill counts the bins that carry something."""
    chance = bill.recourse.problem.probability * bill.served
    mean = Usage(*(chance @ part for part in usage(bill)))
    bins = int(bill.recourse.booking.sum())

    def share(part: Floats | float, whole: Floats | float) -> float:
        return 100 * float(ratio(part, whole))

    return {
        "types_booked": int(np.count_nonzero(bill.recourse.booking)),
        "bins_booked": bins,
        "booked_cost_share": share(bill.booking_cost, bill.mean()),
        "booked_capacity_share": share(mean.booked_room, mean.booked_room + mean.spot_room),
        "booked_bins_used": share(mean.booked_bins_used, bins * chance.sum()),
        "spot_bin_share": share(mean.spot_bins, mean.spot_bins + mean.booked_bins_used),
        "booked_fill": share(mean.booked_load, mean.booked_room_used),
        "spot_fill": share(mean.spot_load, mean.spot_room),
    }
