"""How placing spends its effort. Work counts the kernels' innermost steps, so that runs repeat."""

from dataclasses import dataclass

WORK_PER_MS = 150_000


@dataclass(frozen=True)
class StowParams:
    # What a call costs beyond its search: in all, and for each block.
    work_per_call: int = 12_000
    work_per_block: int = 20
    work_per_joined_block: int = 500
    # A quick load has at most this many blocks, or this many for each item type.
    quick_blocks: int = 500
    blocks_per_item: int = 12
    # Blocks are joined once a search has this much work for each, up to the published number.
    # Solid ones are quicker to find.
    work_for_a_block: int = 5000
    work_for_a_solid_block: int = 500
    max_blocks: int = 10_000
    # Where support is needed, a joined block must be solid. Otherwise this share of it, over the
    # item types' mean copies, may be empty. Many copies make large blocks with no gaps.
    hollow_share: float = 0.04
    max_hollow_share: float = 0.02
    # With more item types, a bin chooses among the first that would fill so many bins, and a
    # sample of the others that would fill so many more.
    max_items: int = 120
    leading_bins: float = 1.0
    sampled_bins: float = 2.5
    # First loads go wall by wall with so many item types, and as many pieces in a bin.
    items_for_walls: int = 300
    scored_for_walls: int = 16
    # Where first loads took this much work, those for another booking keep what bins they can.
    work_for_reuse: int = 10_000_000
    # A compulsory item is worth this many times the most that an optional one of its bulk is.
    compulsory_worth: float = 4.0
    # The floor counts by the square of its scarcity, up to this.
    max_scarcity: float = 1.5
    # The room above a piece counts by the share of the pieces that it bears, to this power. Higher
    # powers do better on stacks of pallets, and worse on pallets with cartons.
    headroom_power: float = 0.5
    # Quick loads that are kept for other bookings.
    max_remembered: int = 48


@dataclass(frozen=True)
class RefillParams:
    # The first round's work for each piece. Each later round has twice as much.
    first_work_per_piece: int = 4000
    least_first_work: int = 200_000
    max_doublings: int = 16
    # A day gets at least this share of a round, however unlikely it is to gain.
    least_share: float = 0.03
    max_targets: int = 8
    max_bins_refilled: int = 3
    # A fleet's chance falls by a factor of e for each such share of a bin that is left over.
    shortfall_scale: float = 0.04
    # An item that is left over gains up to this share of its value, and all gains fade.
    gain: float = 0.25
    fading: float = 0.97
    # Its share of a bin is judged as if the day had at most this many.
    bins_at_stake: int = 4
    # A refill gets the round's work times a random share to this power.
    effort_power: float = 2
    # With one bin and no compulsory item there are no values to correct, and wide searches do best.
    # So many run side by side in different styles, however many cores there are, so runs repeat.
    knapsack_searches: int = 2


@dataclass(frozen=True)
class RestartParams:
    # On a day of so many bins, part of each round goes to loading all of them anew.
    least_bins: int = 4
    # That part grows with the bins, since refills change only a few at a time.
    share_per_bin: float = 1 / 16
    shares: tuple[float, float] = (0.4, 0.85)
    # Values need several passes to settle, so a round makes at least this many on a large day.
    least_passes: int = 3
    bins_for_passes: int = 8
    # Those passes, and a dive's search for loads, may outlast the round's share by this work.
    max_overrun: int = 40_000_000
    effort_power: float = 4
    # A pass changes a value by at most this factor, to this power.
    max_factor: float = 1.5
    correction: float = 0.8
    # The loads by sums that guide a restart fill their bins' room to between these shares.
    guided_share: float = 0.5
    guide_fill: tuple[float, float] = (0.6, 0.95)
    work_per_guided_piece: int = 3000


@dataclass(frozen=True)
class StyleParams:
    """The ranges that styles are drawn from. They were tuned on parcels and on pallets."""

    across: float = 0.6
    across_without_support: float = 1.5
    upward: float = 1.5
    least_power: int = 1
    least_power_without_support: int = 2
    powers: int = 3
    crowding: float = 0.4
    noise: float = 0.3
    # With few item types, the usual styles soon repeat each other. So a style is drawn from far
    # wider ranges with a chance of this number over the item types.
    items_for_wide_ranges: int = 4
    wide_log_deviation: float = 2.0
    wide_powers: int = 6


@dataclass(frozen=True)
class PlacedDiveParams:
    # A load is of use more than once only where there are few item types for the bins.
    max_items: int = 60
    max_items_per_bin: float = 2.0
    max_loads: int = 600
    # Rounds of column generation, before any load is fixed and after each step.
    first_rounds: int = 20
    later_rounds: int = 4
    # The last bins are left to the construction.
    last_bins: float = 1.0
    filler: float = 0.01
    min_gain: float = 1 + 1e-6
    # In the LP, no item costs more to leave out than this many of the dearest bin.
    penalty: float = 2.0
    work_per_lp: int = 100_000
    work_per_load: int = 1500


STOW = StowParams()
REFILL = RefillParams()
RESTART = RestartParams()
STYLE = StyleParams()
PLACED_DIVE = PlacedDiveParams()
