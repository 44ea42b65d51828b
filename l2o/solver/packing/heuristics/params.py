"""The limits of the compiled heuristics. They are named tuples, which kernels can read."""

from typing import NamedTuple


class FillParams(NamedTuple):
    # Steps back in the search for one bin's load. Most bins are full long before.
    nodes: int = 60
    # The search gives up after passing over this many items that fit by size alone.
    misses_per_node: int = 20
    min_misses: int = 200
    # The second try first gives each bin this share as a sample of the remaining items.
    sample_share: float = 0.7
    # A bin may waste this part of its share of the spare room. The rest is kept for the last bins.
    waste_share: float = 0.3
    # A dimension counts by this power of how scarce it is, so the scarcest all but decides.
    scarcity_power: int = 4
    # Fills whose work is item types times bins are skipped above this.
    max_quadratic_work: int = 3_000_000
    # Filling the booked bins alone is a fallback, with this many times less local search.
    fallback_divisor: int = 8


class RuinRecreateParams(NamedTuple):
    # A move refills a few bins from their own items and a few leftovers. More would be slow.
    max_bins: int = 4
    max_leftovers: int = 12
    nodes: int = 40
    # Draws to find a bin with room to spare, where such bins are rare.
    max_draws: int = 60
    # All but one in this many bins start from a random item, so that a fill is not found again.
    plain_start_odds: int = 4
    # A move counts once more for each this many pairs of item types in it.
    pairs_per_move: int = 2000


FILL = FillParams()
RUIN_RECREATE = RuinRecreateParams()
