"""What a plan looks like: types booked, shares of cost and capacity, fill levels."""

from typing import NamedTuple

import numpy as np

from l2o.analysis.out_of_sample import Bill
from l2o.learning.bins import ratio
from l2o.packing.day import left_behind
from l2o.runtime.arrays import Floats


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
    rows = []
    for day, booked, packing in zip(problem.days, recourse.bins, recourse.days, strict=True):
        loads = packing.loads
        load = (
            np.diff(np.append(0, np.cumsum(day.size[loads.item] * loads.copies))[loads.start])
            * problem.unit
        )
        room = day.room[loads.kind] * problem.unit
        # Of one kind, the first bins are the booked ones.
        order = np.argsort(loads.kind, kind="stable")
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order)) - np.searchsorted(loads.kind[order], loads.kind[order])
        own = rank < booked[loads.kind]
        parts = [
            total for stage in (own, ~own) for total in (stage.sum(), room @ stage, load @ stage)
        ]
        rows.append([*parts, left_behind(day, loads).sum()])
    booked_room = problem.tiers.capacity @ problem.tiers.taken(recourse.booking)
    return Usage(booked_room, *np.array(rows, float).T)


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
