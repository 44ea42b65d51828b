"""Ruin and recreate: empty a few bins and refill them, to make room for leftover items."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner
from l2o.core.runtime.kernels.random_numbers import draw, new_stream
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.fitting import Space, copies_that_fit, new_space, open_bin, put_in
from l2o.solver.packing.heuristics.bins_to_fill import SurrogateSizes, max_entries
from l2o.solver.packing.heuristics.params import RUIN_RECREATE
from l2o.solver.packing.heuristics.subset_sum import ItemPool, best_fill, new_pool
from l2o.solver.packing.loads import Loads, blank_loads, not_loaded, trim_loads


class _Bins(NamedTuple):
    """Loads that can change. A refilled bin's entries are written after all the others."""

    kind: Ints  # per bin
    first: Ints  # per bin: its entries are those from `first` up to `end`
    end: Ints
    slack: Floats  # per bin: the surrogate size that it could still take
    item: Ints  # per entry
    copies: Ints


class _Leftovers(NamedTuple):
    copies: Ints  # per item type
    items: Ints  # begins with the types that have any


class _Move(NamedTuple):
    """The bins that are being refilled."""

    place: Ints
    end: Ints  # of each one's new entries
    slack: Floats
    pooled: Ints  # per item type: its copies in the move, while the pool is being made


@inner
def ruin_and_recreate(
    day: Day, loads: Loads, surrogate: SurrogateSizes, moves: int, seed: int
) -> Loads:
    """Loads in the same bins that leave out no more. Sideways moves are accepted too."""
    types = len(day.copies)
    count = len(loads.kind)
    max_move_entries = RUIN_RECREATE.max_bins * (types + 1)
    store = blank_loads(count, 2 * (max_entries(day, count) + max_move_entries))
    bins = _Bins(
        kind=loads.kind,
        first=loads.start[:count].copy(),
        end=loads.start[1:].copy(),
        slack=np.empty(count),
        item=store.item,
        copies=store.copies,
    )
    for place in range(count):
        bins.slack[place] = surrogate.of_kind[loads.kind[place]]
        for entry in range(loads.start[place], loads.start[place + 1]):
            bins.item[entry] = loads.item[entry]
            bins.copies[entry] = loads.copies[entry]
            bins.slack[place] -= loads.copies[entry] * surrogate.of_item[loads.item[entry]]
    leftovers = _Leftovers(not_loaded(day, loads), np.empty(types, np.int64))
    move = _Move(
        place=np.empty(RUIN_RECREATE.max_bins, np.int64),
        end=np.empty(RUIN_RECREATE.max_bins, np.int64),
        slack=np.empty(RUIN_RECREATE.max_bins),
        pooled=np.zeros(types, np.int64),
    )
    random = new_stream(seed)
    pool = new_pool(day, surrogate.of_item, day.copies)
    compact = blank_loads(count, len(store.item))
    _search(day, bins, leftovers, move, pool, new_space(day), surrogate, compact, random, moves)
    return trim_loads(compact, count)


@inner
def _search(
    day: Day,
    bins: _Bins,
    leftovers: _Leftovers,
    move: _Move,
    pool: ItemPool,
    space: Space,
    surrogate: SurrogateSizes,
    compact: Loads,
    random: Ints,
    moves: int,
) -> None:
    """The result is left in `compact`."""
    types = len(day.copies)
    types_left = 0
    for item in range(types):
        if leftovers.copies[item] > 0:
            leftovers.items[types_left] = item
            types_left += 1
    spare = 0.0
    entries = 0
    for place in range(len(bins.kind)):
        spare += bins.slack[place]
        entries = bins.end[place]

    while moves > 0 and types_left > 0 and spare > 0:
        if entries + RUIN_RECREATE.max_bins * (types + 1) > len(bins.item):
            entries = _compact(bins, compact)
        count = _choose_bins(random, bins.slack, move.place)
        drawn = min(types_left, RUIN_RECREATE.max_leftovers)
        _draw_leftovers(random, leftovers.items, types_left, drawn)
        slots = 0
        for item in leftovers.items[types_left - drawn : types_left]:
            slots = _add_to_pool(pool, move.pooled, slots, item, leftovers.copies[item])
        before = 0.0
        for place in move.place[:count]:
            before += bins.slack[place]
            for entry in range(bins.first[place], bins.end[place]):
                slots = _add_to_pool(pool, move.pooled, slots, bins.item[entry], bins.copies[entry])
        _describe_slots(day, pool, move.pooled, slots, surrogate)
        moves -= 1 + slots * slots // RUIN_RECREATE.pairs_per_move

        after = 0.0
        for position in range(count):
            first = entries if position == 0 else move.end[position - 1]
            _refill(day, bins, move, position, first, pool, slots, space, surrogate, random)
            after += move.slack[position]
            if after > before:
                break
        if after > before:
            continue

        for position in range(count):
            place = move.place[position]
            bins.first[place] = entries
            bins.end[place] = entries = move.end[position]
            bins.slack[place] = move.slack[position]
        spare += after - before
        for _ in range(drawn):
            types_left -= 1
            leftovers.copies[leftovers.items[types_left]] = 0
        for slot in range(slots):
            item = pool.item[slot]
            if pool.left[slot] > 0 and leftovers.copies[item] == 0:
                leftovers.items[types_left] = item
                types_left += 1
            leftovers.copies[item] += pool.left[slot]
    _compact(bins, compact)


@inlined
def _refill(
    day: Day,
    bins: _Bins,
    move: _Move,
    position: int,
    entry: int,
    pool: ItemPool,
    slots: int,
    space: Space,
    surrogate: SurrogateSizes,
    random: Ints,
) -> None:
    """Fill the move's bin at `position` from the pool, and write its entries from `entry` on."""
    kind = bins.kind[move.place[position]]
    open_bin(day, space, kind)
    seed_slot = draw(random, slots)
    seed_copies = copies_that_fit(day, space, pool.item[seed_slot], min(pool.left[seed_slot], 1))
    if draw(random, RUIN_RECREATE.plain_start_odds) == 0:
        seed_copies = 0
    put_in(day, space, pool.item[seed_slot], seed_copies)
    pool.left[seed_slot] -= seed_copies
    target = surrogate.of_kind[kind] - seed_copies * pool.value[seed_slot]
    keep_largest = position < 0  # never; a constant would compile `best_fill` again
    fill = best_fill(day, pool, slots, space, target, RUIN_RECREATE.nodes, keep_largest)
    for level in range(fill.entries):
        slot = pool.best_slots[level]
        copies = pool.best_copies[level]
        pool.left[slot] -= copies
        if slot == seed_slot:
            copies += seed_copies
            seed_copies = 0
        bins.item[entry] = pool.item[slot]
        bins.copies[entry] = copies
        entry += 1
    if seed_copies:
        bins.item[entry] = pool.item[seed_slot]
        bins.copies[entry] = seed_copies
        entry += 1
    move.end[position] = entry
    move.slack[position] = target - fill.value


@inner
def _choose_bins(random: Ints, slack: Floats, chosen: Ints) -> int:
    """Draw distinct bins, and return how many. The first one or two have room to spare."""
    target = min(len(slack), 1 + draw(random, len(chosen)))
    count = 0
    for position in range(target):
        place = draw(random, len(slack))
        needs_room = position < 1 + draw(random, 2)
        if needs_room:
            for _ in range(min(2 * len(slack), RUIN_RECREATE.max_draws)):
                if slack[place] > 0:
                    break
                place = draw(random, len(slack))
        is_new = True
        for earlier in range(count):
            is_new = is_new and chosen[earlier] != place
        if is_new:
            chosen[count] = place
            count += 1
    return count


@inner
def _draw_leftovers(random: Ints, items: Ints, count: int, drawn: int) -> None:
    """Move this many of the first `count` items, at random, to the end of those."""
    for position in range(drawn):
        chosen = draw(random, count - position)
        last = count - position - 1
        items[chosen], items[last] = items[last], items[chosen]


@inlined
def _add_to_pool(pool: ItemPool, pooled: Ints, slots: int, item: int, copies: int) -> int:
    """The pool's items stay sorted. Returns its new number of slots."""
    if pooled[item] == 0:
        slot = slots
        while slot > 0 and pool.item[slot - 1] > item:
            pool.item[slot] = pool.item[slot - 1]
            slot -= 1
        pool.item[slot] = item
        slots += 1
    pooled[item] += copies
    return slots


@inlined
def _describe_slots(
    day: Day, pool: ItemPool, pooled: Ints, slots: int, surrogate: SurrogateSizes
) -> None:
    """Complete the pool from its items, and clear `pooled`."""
    for slot in range(slots):
        item = pool.item[slot]
        pool.size[slot] = day.demand[item, SIZE]
        pool.value[slot] = surrogate.of_item[item]
        pool.left[slot] = pooled[item]
        pool.skip[slot] = slot
        pooled[item] = 0


@inner
def _compact(bins: _Bins, compact: Loads) -> int:
    """Write the bins to `compact`, and back without gaps. Returns the number of entries."""
    entries = 0
    for place in range(len(bins.kind)):
        for entry in range(bins.first[place], bins.end[place]):
            compact.item[entries] = bins.item[entry]
            compact.copies[entries] = bins.copies[entry]
            entries += 1
        compact.kind[place] = bins.kind[place]
        compact.start[place + 1] = entries
        bins.first[place] = compact.start[place]
        bins.end[place] = entries
    for entry in range(entries):
        bins.item[entry] = compact.item[entry]
        bins.copies[entry] = compact.copies[entry]
    return entries
