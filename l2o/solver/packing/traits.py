"""The properties of a day that decide which steps pack it."""

from typing import NamedTuple


class Traits(NamedTuple):
    """What kind of day it is. They choose the steps, and never change what is proven."""

    is_tight: bool = False  # a bin holds only a few items, of many different sizes
    has_rules: bool = False  # classes, costs of use or overflow prices
    has_prices: bool = False  # items have overflow prices of their own
    has_classes: bool = False
    has_lanes: bool = False
    mixes_class_costs: bool = False  # classes of different costs may share a bin

    @property
    def suits_swaps(self) -> bool:
        """Swaps know nothing of classes, and load every item."""
        return self.is_tight and not (self.has_classes or self.has_prices)

    @property
    def suits_fluid(self) -> bool:
        return self.has_rules and not self.suits_swaps
