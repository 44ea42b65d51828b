"""Local improvement: empty a few bins and refill them, to make room for what was left over."""

import numpy as np

from l2o.packing.day import Day, Loads, left_behind, most_copies
from l2o.packing.fill import Targets, most_entries
from l2o.packing.subset import Pool, fullest
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import inner, variable

MOST_BINS_A_MOVE = 4
MOST_LEFTOVERS_A_MOVE = 12


@inner
def _draw(state: Ints, below: int) -> int:
    state[0] = (state[0] * 48271 + 11) % 2147483647
    return int(state[0] % below)


@inner
def _compacted(store: Ints, first: Ints, last: Ints) -> tuple[Ints, int]:
    """Move every bin's entries to the front of a fresh store."""
    fresh = np.empty(store.shape, np.int64)
    used = 0
    for place in range(len(first)):
        begin = used
        for entry in range(first[place], last[place]):
            fresh[0, used], fresh[1, used] = store[0, entry], store[1, entry]
            used += 1
        first[place], last[place] = begin, used
    return fresh, used


@inner
def _add(members: Ints, pooled: Ints, length: int, item: int, copies: int) -> int:
    """Put copies of an item in the pool, whose members stay sorted. Returns their number."""
    if pooled[item] == 0:
        slot = length
        while slot > 0 and members[slot - 1] > item:
            members[slot] = members[slot - 1]
            slot -= 1
        members[slot] = item
        length += 1
    pooled[item] += copies
    return length


@inner
def _choose_bins(state: Ints, slack: Floats, chosen: Ints) -> int:
    """Draw distinct bins; the first two lean towards those with room to spare."""
    wanted = min(len(slack), 1 + _draw(state, len(chosen)))
    count = 0
    for turn in range(wanted):
        place = _draw(state, len(slack))
        for _ in range(min(2 * len(slack), 60) if turn < 1 + _draw(state, variable(2)) else 0):
            if slack[place] > 0:
                break
            place = _draw(state, len(slack))
        fresh = True
        for earlier in range(count):
            fresh = fresh and chosen[earlier] != place
        if fresh:
            chosen[count] = place
            count += 1
    return count


@inner
def reshuffle(day: Day, loads: Loads, aim: Targets, moves: int, seed: int) -> Loads:
    """Loads in the same bins that leave no more behind. Level moves are taken, to wander."""
    types, bins = len(day.size), len(loads.kind)
    left = left_behind(day, loads)
    store = np.empty((2, 2 * most_entries(day, bins) + 8 * types + 64), np.int64)
    first, last = loads.start[:bins].copy(), loads.start[1:].copy()
    slack, spare = np.empty(bins), 0.0
    for place in range(bins):
        slack[place] = aim.full[loads.kind[place]]
        for entry in range(first[place], last[place]):
            store[0, entry], store[1, entry] = loads.item[entry], loads.copies[entry]
            slack[place] -= loads.copies[entry] * aim.value[loads.item[entry]]
        spare += slack[place]
    used = len(loads.item)
    leftovers, kinds_left = np.empty(types, np.int64), 0
    for item in range(types):
        if left[item] > 0:
            leftovers[kinds_left] = item
            kinds_left += 1

    state = np.zeros(1, np.int64)
    state[0] = (seed * 7919 + 12345) % 2147483647
    members, pooled = np.empty(types, np.int64), np.zeros(types, np.int64)
    size, weight, value = np.empty(types, np.int64), np.empty(types, np.int64), np.empty(types)
    waiting, skip = np.empty(types, np.int64), np.empty(types + 1, np.int64)
    pool = Pool(size, weight, value, waiting, skip, np.empty((4, types + 1), np.int64))
    chosen, ends = np.empty(MOST_BINS_A_MOVE, np.int64), np.empty(MOST_BINS_A_MOVE, np.int64)
    new_slack = np.empty(MOST_BINS_A_MOVE)
    while moves > 0 and kinds_left > 0 and spare > 0:
        if used + MOST_BINS_A_MOVE * (types + 1) > store.shape[1]:
            store, used = _compacted(store, first, last)
        count = _choose_bins(state, slack, chosen)
        length = variable(0)
        # The leftovers that take part are moved to the end of their list.
        drawn = min(kinds_left, MOST_LEFTOVERS_A_MOVE)
        for turn in range(drawn):
            slot, end = _draw(state, kinds_left - turn), kinds_left - turn - 1
            leftovers[slot], leftovers[end] = leftovers[end], leftovers[slot]
            length = _add(members, pooled, length, leftovers[end], left[leftovers[end]])
        before = 0.0
        for turn in range(count):
            before += slack[chosen[turn]]
            for entry in range(first[chosen[turn]], last[chosen[turn]]):
                length = _add(members, pooled, length, store[0, entry], store[1, entry])
        for slot in range(length):
            item = members[slot]
            size[slot], weight[slot], value[slot] = (
                day.size[item],
                day.weight[item],
                aim.value[item],
            )
            waiting[slot], skip[slot], pooled[item] = pooled[item], slot, 0
        moves -= 1 + length * length // 2000

        after, end = 0.0, used
        for turn in range(count):
            kind = loads.kind[chosen[turn]]
            room, limit, wanted = day.room[kind], day.limit[kind], aim.full[kind]
            # A random first item keeps the search from finding the same fill again.
            slot = _draw(state, length)
            lucky = most_copies(size[slot], weight[slot], room, limit, min(waiting[slot], 1))
            lucky *= _draw(state, variable(4)) > 0
            waiting[slot] -= lucky
            room, limit = room - lucky * size[slot], limit - lucky * weight[slot]
            wanted -= lucky * value[slot]
            picks, gained = fullest(pool, length, room, limit, wanted, variable(40), turn < 0)
            for level in range(picks):
                picked, copies = pool.stack[2, level], pool.stack[3, level]
                waiting[picked] -= copies
                if picked == slot:
                    copies, lucky = copies + lucky, 0
                store[0, end], store[1, end] = members[picked], copies
                end += 1
            if lucky:
                store[0, end], store[1, end] = members[slot], lucky
                end += 1
            ends[turn], new_slack[turn] = end, wanted - gained
            after += new_slack[turn]
            if after > before:
                break
        if after > before:
            continue
        for turn in range(count):
            place = chosen[turn]
            first[place], last[place], slack[place] = used, ends[turn], new_slack[turn]
            used = ends[turn]
        spare += after - before
        for _ in range(drawn):
            kinds_left -= 1
            left[leftovers[kinds_left]] = 0
        for slot in range(length):
            if waiting[slot] > 0:
                if left[members[slot]] == 0:
                    leftovers[kinds_left] = members[slot]
                    kinds_left += 1
                left[members[slot]] += waiting[slot]

    store, used = _compacted(store, first, last)
    start = np.zeros(bins + 1, np.int64)
    for place in range(bins):
        start[place + 1] = last[place]
    return Loads(loads.kind, start, store[0, :used].copy(), store[1, :used].copy())
