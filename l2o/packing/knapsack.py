"""The most valuable load for each kind of bin, and a proven limit on its value."""

import numpy as np

from l2o.packing.day import Day, ascending, most_copies, total
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import inner, kernel, variable
from l2o.runtime.rounding import error_share

MOST_TABLE_CELLS = 3_000_000


@kernel
def best_loads(day: Day, value: Floats, wanted: Ints, nodes: int, loads: Ints) -> Floats:
    """Write each wanted kind's best load into its row of `loads`; return limits on their value."""
    size, weight = total(day.size, day.count), total(day.weight, day.count)
    top, by_table = variable(0), True
    for kind in wanted:
        top = max(top, min(day.room[kind], size))
        by_table = by_table and day.limit[kind] >= weight
        for item in range(len(value)):
            loads[kind, item] = 0
    # With few items, searching beats even a small table.
    cells = float(top) * len(value)
    if by_table and cells < min(MOST_TABLE_CELLS, 3000.0 * len(value) * len(wanted)):
        return _by_table(day, value, wanted, top, loads)
    worth = np.zeros(len(day.room))
    for kind in wanted:
        room, limit = min(day.room[kind], size), min(day.limit[kind], weight)
        worth[kind] = _by_search(day, value, room, limit, nodes, loads[kind])
    return worth


@inner
def _by_table(day: Day, value: Floats, wanted: Ints, top: int, loads: Ints) -> Floats:
    """Dynamic programming over room, with each count split into powers of two."""
    pieces = np.empty((64 * len(value), 2), np.int64)
    length = 0
    for item in range(len(value)):
        left = min(day.count[item], top // day.size[item]) if value[item] > 0 else 0
        copies = 1
        while left > 0:
            pieces[length, 0], pieces[length, 1] = item, min(copies, left)
            left -= copies
            copies *= 2
            length += 1
    table = np.empty((length + 1, top + 1))
    for room in range(top + 1):
        table[0, room] = 0.0
    for piece in range(length):
        item, copies = pieces[piece, 0], pieces[piece, 1]
        size, gain = copies * day.size[item], copies * value[item]
        before, after = table[piece], table[piece + 1]
        for room in range(size):
            after[room] = before[room]
        without, target = before[size:], after[size:]
        for room in range(len(target)):  # indices from zero let the compiler vectorise
            added = before[room] + gain
            target[room] = added if added > without[room] else without[room]
    worth = np.zeros(len(day.room))
    for kind in wanted:
        room = min(day.room[kind], top)
        worth[kind] = table[length, room] * (1 + error_share(length))
        for piece in range(length - 1, -1, -1):
            if table[piece + 1, room] > table[piece, room]:
                loads[kind, pieces[piece, 0]] += pieces[piece, 1]
                room -= pieces[piece, 1] * day.size[pieces[piece, 0]]
    return worth


@inner
def _fractional(
    order: Ints, first: int, bulk: Floats, value: Floats, most: Ints, space: float
) -> float:
    gain = 0.0
    for place in range(first, len(order)):
        item = order[place]
        if bulk[item] * most[item] > space:
            return gain + value[item] * space / bulk[item]
        gain += value[item] * most[item]
        space -= bulk[item] * most[item]
    return gain


@inner
def _by_search(day: Day, value: Floats, room: int, limit: int, nodes: int, load: Ints) -> float:
    """Branch and bound. Size and weight are blended into one bulk for the bound."""
    types = len(value)
    most = np.zeros(types, np.int64)
    for item in range(types):
        if value[item] > 0:
            most[item] = most_copies(day.size[item], day.weight[item], room, limit, day.count[item])
    root, per_size, per_weight = np.inf, 0.0, 0.0
    order, bulk = most, value
    for blend in range(5 if limit > 0 else 1):
        of_size, of_weight = (1.001 - blend / 4) / max(room, 1), blend / 4 / max(limit, 1)
        blended, keys = np.empty(types), np.empty(types)
        for item in range(types):
            blended[item] = of_size * day.size[item] + of_weight * day.weight[item]
            keys[item] = -value[item] / blended[item]
        ranked = ascending(keys)
        space = of_size * room + of_weight * limit
        bound = _fractional(ranked, variable(0), blended, value, most, space)
        if bound < root:
            root, per_size, per_weight, order, bulk = bound, of_size, of_weight, ranked, blended

    take = np.zeros(types, np.int64)
    best = held = 0.0
    depth = variable(0)
    while nodes > 0:
        nodes -= 1
        space = per_size * room + per_weight * limit
        promising = held + _fractional(order, depth, bulk, value, most, space) > best * (1 + 1e-12)
        while promising and depth < types:
            item = order[depth]
            take[depth] = most_copies(day.size[item], day.weight[item], room, limit, most[item])
            room -= take[depth] * day.size[item]
            limit -= take[depth] * day.weight[item]
            held += take[depth] * value[item]
            depth += 1
        if held > best:
            best = held
            for place in range(types):
                load[order[place]] = take[place] if place < depth else 0
        depth -= 1
        while depth >= 0 and take[depth] == 0:
            depth -= 1
        if depth < 0:
            return best * (1 + 1e-11)
        item = order[depth]
        take[depth] -= 1
        room += day.size[item]
        limit += day.weight[item]
        held -= value[item]
        depth += 1
    return root * (1 + 1e-11)
