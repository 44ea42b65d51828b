"""The properties of a day that decide which steps pack it."""

from typing import NamedTuple

from l2o.solver.packing.day import Day
from l2o.solver.packing.lanes import FLOATING, lane_of_items, lanes_set_the_price
from l2o.solver.packing.steps.params import FREIGHT, LANES, TIGHT


class Traits(NamedTuple):
    """The properties of a day. They choose the steps."""

    is_tight: bool = False  # a bin holds only a few items, of many different sizes
    has_rules: bool = False  # classes, costs of use or overflow prices
    has_prices: bool = False  # items have overflow prices of their own
    has_classes: bool = False
    has_lanes: bool = False
    mixes_class_costs: bool = False  # classes of different costs may share a bin
    has_shapes: bool = False

    @property
    def suits_swaps(self) -> bool:
        """Swaps know nothing of classes, and load every item."""
        return self.is_tight and not (self.has_classes or self.has_prices)

    @property
    def suits_fluid(self) -> bool:
        return self.has_rules and not self.suits_swaps


PLAIN = Traits()


def traits_of(day: Day, of_instance: Traits) -> Traits:
    """A day's own traits. If it is empty, or too large for some steps, it loses theirs."""
    if not (day.item_types and day.kinds):
        return PLAIN
    is_small_enough = day.copies.sum() <= TIGHT.max_pieces and day.kinds <= TIGHT.max_kinds
    has_classes = day.accepts.shape[1] > 1
    lanes = set(lane_of_items(day).tolist()) - {FLOATING} if has_classes else ()
    has_rules = of_instance.has_rules and day.kinds <= FREIGHT.max_kinds_for_fluid_lp
    is_tight = of_instance.is_tight and bool(is_small_enough)
    may_use_lanes = day.has_class_costs or has_rules or is_tight
    has_lanes = may_use_lanes and 1 < len(lanes) <= LANES.max_lanes
    return Traits(
        is_tight=is_tight,
        has_rules=has_rules,
        has_prices=of_instance.has_prices,
        has_classes=has_classes,
        has_lanes=has_lanes,
        mixes_class_costs=day.has_class_costs and not (has_lanes and lanes_set_the_price(day)),
    )
