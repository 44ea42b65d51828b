"""How much effort goes into a day with freight rules."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FreightParams:
    # A cover's bins are tested by the fluid LP so often, before the last of them are loaded.
    fluid_rounds: int = 8
    # The fluid LP has rows for each kind, and its simplex is dense.
    most_kinds_for_fluid_lp: int = 60
    # A day forgets its fluid solutions once it has so many.
    most_fleets_known: int = 64
    # With more items in a bin, the pattern LP is very slow and hardly stronger than the fluid one.
    most_items_a_bin_for_patterns: int = 12
    # For the best-paid load of one bin. Each further effort gets this many times more.
    knapsack_nodes: int = 150
    growth: int = 5
    # The first limit on such a load needs only be near, since most bins hold many items.
    first_cut_nodes: int = 12
    highest_effort: int = 5
    # A cut must be violated by this share of its right-hand side to be kept.
    least_violation: float = 1e-7
    # An item whose value in the LP is within this share of its price is left to the knapsacks.
    marginal: float = 1e-7


@dataclass(frozen=True)
class LaneParams:
    # Nodes of the search for the lanes' fleets. Each further effort gets `growth` times more.
    nodes: int = 6
    # The lanes test the LP's fleets so often at one node, before it counts as solved.
    rounds: int = 10
    # Fleets that are kept, to start the next LP from.
    hints_a_lane: int = 12
    # The LP over lanes has a row for each, and its simplex is dense.
    most_lanes: int = 300


FREIGHT = FreightParams()
LANES = LaneParams()
