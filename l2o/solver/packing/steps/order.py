"""Every step of the packer in its order, with the days that it supports.

A new rule needs a trait here, and a step for the days that have it. Steps are imported only when
some day needs them, which keeps start-up short.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from l2o.solver.packing.day import Day
from l2o.solver.packing.steps.step import Step
from l2o.solver.packing.traits import Traits as Traits

if TYPE_CHECKING:
    from l2o.solver.packing.packer import Packer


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


def new_packer(day: Day, seed: int, instance_traits: Traits) -> "Packer":
    """A packer with the steps that suit the day."""
    from l2o.solver.packing.packer import Packer

    return Packer(day, seed, instance_traits)
