"""Every step of the packer in its order, with the days that it supports.

A new rule needs a trait here, and a step for the days that have it. Steps are imported only when
some day needs them, which keeps start-up short.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name
from typing import NamedTuple

from l2o.solver.packing.steps.step import Step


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


@dataclass(frozen=True)
class ListedStep:
    source: str
    supports: Callable[[Traits], bool] = lambda _: True


ORDER = {
    "dearest-first": ListedStep("dearest_first:DearestFirst", lambda day: day.mixes_class_costs),
    "lanes": ListedStep("lanes:LaneSharing", lambda day: day.has_lanes),
    "fluid-lp": ListedStep("prices:FluidLp", lambda day: day.suits_fluid),
    "compulsory-items": ListedStep("prices:CompulsoryItems", lambda day: day.suits_fluid),
    "by-price": ListedStep("prices:ByPrice", lambda day: day.suits_fluid),
    "tight-lps": ListedStep("tight_lps:TightLps", lambda day: day.suits_swaps),
    "swaps": ListedStep("swaps:Swaps", lambda day: day.suits_swaps),
    "pool": ListedStep("pool:PatternPoolSearch", lambda day: day.suits_swaps),
    "greedy": ListedStep("general:Greedy"),
    "local-search": ListedStep("general:LocalSearch"),
    "parts": ListedStep("general:Parts"),
    "cover-test": ListedStep("general:CoverTest"),
    "dive": ListedStep("general:Dive"),
    "finish": ListedStep("general:ExactFinish"),
}


@cache
def steps_for(traits: Traits, off: frozenset[str]) -> tuple[type[Step], ...]:
    entries = (entry for name, entry in ORDER.items() if name not in off and entry.supports(traits))
    return tuple(resolve_name(f"{__package__}.{entry.source}") for entry in entries)
