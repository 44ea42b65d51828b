"""Which packer a day needs."""

from l2o.packing.day import Day
from l2o.packing.freight.lane_packer import LanePacker
from l2o.packing.freight.lanes import FLOATING, lane_of_items
from l2o.packing.freight.packer import FreightPacker
from l2o.packing.freight.params import FREIGHT, LANES
from l2o.packing.packer import Packer


def freight_packer(day: Day, seed: int) -> Packer:
    """For a day of an instance with freight rules."""
    if not day.item_types or day.kinds > FREIGHT.most_kinds_for_fluid_lp:
        return Packer(day, seed)
    lanes = set(lane_of_items(day).tolist()) - {FLOATING}
    if 1 < len(lanes) <= LANES.most_lanes:
        return LanePacker(day, seed)
    return FreightPacker(day, seed)
