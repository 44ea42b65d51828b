"""The limits on the work that goes into one day."""

from dataclasses import dataclass
from enum import IntEnum

# A day's random seeds are below this, so that the compiled generator cannot overflow.
SEEDS = 2**30


class Effort(IntEnum):
    """The number of rounds of improvement that a day has had.

    Each round above SEARCH searches again, for twice as long.
    """

    GREEDY = 0  # fill the bins of the cheapest cover
    LP = 1  # solve the pattern LP, keep its cut, and dive to whole loads
    CUTS = 2  # test the cover's bins with the LP, until it can fill them
    SEARCH = 3  # more local search, parts solved afresh, and an integer program


@dataclass(frozen=True)
class PackerParams:
    # Enough to prove the cover of a dozen offers, in about a millisecond.
    cover_work: int = 300_000
    # Local search that finds no room in this many moves seldom does in ten times as many.
    greedy_moves: int = 300
    # Enough to prove the best load of a few large items. A weaker limit only weakens the cut.
    knapsack_nodes: int = 4000
    # Each round is an LP, and a day that needs more is better served by the searches.
    cut_rounds: int = 12
    # A cut must be violated by this share of its right-hand side to be worth another round.
    min_violation: float = 1e-7


@dataclass(frozen=True)
class DeepSearchParams:
    """The first search. Each later one doubles these."""

    moves: int = 3000
    parts: int = 3
    integer_seconds: float = 0.2
    # Local search stops doubling early, since its returns fall fastest.
    max_move_doublings: int = 5
    max_doublings: int = 12
    # The knapsacks get this many times more nodes, while an LP round stays within the work.
    node_growth: int = 8
    max_knapsack_work: int = 50_000_000


@dataclass(frozen=True)
class LnsParams:
    """The size of a neighbourhood in the large neighbourhood search: enough for a quick LP."""

    min_bins: int = 5
    max_bins: int = 40
    max_entries: int = 150
    # Up to this many bins, a part would be nearly the whole day.
    smallest_day: int = 8


@dataclass(frozen=True)
class DiveParams:
    # Greedy loads are tried at each step. The day shrinks, so less cover work is enough.
    cover_work: int = 200_000
    moves: int = 400
    max_steps: int = 1000
    # A pattern that the LP uses this close to an integer of times counts as whole.
    whole_tolerance: float = 1e-4
    # Early choices rarely matter, so with no whole pattern one in this many bins is fixed at once.
    bins_per_fixed_one: int = 12
    # Uses are scaled by a random factor from this up to one, so that dives differ.
    min_noise_factor: float = 0.7


PACKER = PackerParams()
DEEP_SEARCH = DeepSearchParams()
LNS = LnsParams()
DIVE = DiveParams()
