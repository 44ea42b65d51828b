"""Loading one bin: greedily, and then by a beam search that judges each move by a greedy load.

This is BSG (Araya and Riff 2014), at the greatest width that the given work allows.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.solver.packing.day import Day
from l2o.solver.packing.placing.blocks import PIECES, Blocks, write_places
from l2o.solver.packing.placing.catalogue import BLOCK, Catalogue
from l2o.solver.packing.placing.hold import (
    BOX_COLUMNS,
    MAX_SPACES,
    MOVE_COLUMNS,
    PLACED,
    RANK,
    Hold,
    Job,
    Style,
    copy_hold,
    copy_row,
    make_move,
    new_hold,
)
from l2o.solver.packing.placing.moves import STACKED_COLUMNS, Moves, find_moves, new_moves
from l2o.solver.packing.placing.shapes import PLACE_COLUMNS, Shapes

MAX_WIDTH = 400
# Few item types make few different loads. Work is then better spent on another style.
MAX_WIDTH_PER_ITEM = 12
MAX_MOVES = 1500  # from one partial load
# A beam of width w takes about this share of w * w greedy loads for each block of the first.
BEAM_WORK = 0.5
# A search is cut off once it has taken this many times its work.
MAX_OVERRUN = 3
# Values that differ by less than this share are taken to come from the same load.
SAME_VALUE = 1e-12


class Search(NamedTuple):
    value: Floats  # per item type: what loading one copy is worth
    style: Style
    work: int
    stop: Flags


class Filled(NamedTuple):
    copies: Ints  # per item type
    places: Ints
    work: int


class _Level(NamedTuple):
    """The partial loads of one depth."""

    path: Ints  # [node, depth, column of a move]
    value: Floats


@kernel
def fill_bin(
    day: Day, shapes: Shapes, kind: int, blocks: Blocks, catalogue: Catalogue, search: Search
) -> Filled:
    """The most valuable load that was found for one bin of this kind."""
    pieces = 0
    whole = 0.0
    heaviest, weakest = 0, shapes.bears[0]
    for item in range(len(day.copies)):
        heaviest, weakest = max(heaviest, shapes.heft[item]), min(weakest, shapes.bears[item])
        pieces += day.copies[item]
        whole += day.copies[item] * search.value[item]
    most_blocks = min(pieces, 10 * MAX_SPACES + 64 * len(day.copies))
    job = Job(
        day=day,
        kind=kind,
        turns=shapes.turns,
        inside=shapes.inside[kind],
        support=shapes.support,
        could_crush=heaviest > weakest,
        blocks=blocks,
        catalogue=catalogue,
        value=search.value,
        style=search.style,
        stop=search.stop,
        work=np.zeros(1, np.int64),
        boxes=np.empty((most_blocks + 400, BOX_COLUMNS), np.int64),
        near=np.empty(MAX_SPACES, np.int64),
        under=np.empty(most_blocks, np.int64),
        stacked=np.empty((most_blocks, STACKED_COLUMNS), np.int64),
        found=np.empty(catalogue.short_enough.shape[2], np.int64),
    )
    best = new_hold(job, most_blocks)
    _finish_greedily(job, best, new_moves(1))
    width = int(np.sqrt(search.work / (BEAM_WORK * job.work[0] * best.tally[PLACED] + 1)))
    width = min(width, MAX_WIDTH, MAX_WIDTH_PER_ITEM * len(day.copies))
    if width > 1 and best.value[0] < whole * (1 - SAME_VALUE):
        _search_beam(job, best, width, whole * (1 - SAME_VALUE), search)
    copies = day.copies.copy()
    for item in range(len(copies)):
        copies[item] -= best.left[item]
    return Filled(copies, _places(job, shapes, best), job.work[0])


@inner
def _finish_greedily(job: Job, hold: Hold, one: Moves) -> None:
    while not job.stop[0] and find_moves(job, hold, one, 1):
        make_move(job, hold, one.move[0])


@inner
def _search_beam(job: Job, best: Hold, width: int, enough: float, search: Search) -> None:
    """Replace `best` by any better load."""
    most_blocks = len(best.placed)
    empty, node, trial = (
        new_hold(job, most_blocks),
        new_hold(job, most_blocks),
        new_hold(job, most_blocks),
    )
    deepest = 2 * best.tally[PLACED] + 8
    paths = np.empty((2, width, deepest, MOVE_COLUMNS), np.int64)
    values = np.empty((2, width))
    moves, one = new_moves(MAX_MOVES), new_moves(1)
    nodes = 1
    for depth in range(deepest):
        parents = _Level(paths[depth % 2], values[depth % 2])
        children = _Level(paths[1 - depth % 2], values[1 - depth % 2])
        kept = 0
        for parent in range(nodes):
            copy_hold(empty, node)
            for step in range(depth):
                make_move(job, node, parents.path[parent, step])
            wanted = min(width * width // nodes, MAX_MOVES)
            for choice in range(find_moves(job, node, moves, wanted)):
                if depth and not choice:  # the greedy move, whose outcome is known
                    value = parents.value[parent]
                else:
                    copy_hold(node, trial)
                    make_move(job, trial, moves.move[choice])
                    _finish_greedily(job, trial, one)
                    value = trial.value[0]
                    if value > best.value[0]:
                        copy_hold(trial, best)
                    if value >= enough or search.stop[0] or job.work[0] > MAX_OVERRUN * search.work:
                        return
                at = _slot_for(children, kept, value)
                if at >= 0:
                    kept = max(kept, at + 1)
                    children.value[at] = value
                    for step in range(depth):
                        copy_row(parents.path[parent], step, children.path[at], step, MOVE_COLUMNS)
                    copy_row(moves.move, choice, children.path[at], depth, MOVE_COLUMNS)
        nodes = kept


@inlined
def _slot_for(level: _Level, kept: int, value: float) -> int:
    """A free slot, or that of a worse node. It is negative if an equal node is kept already."""
    worst = 0
    for index in range(kept):
        if abs(level.value[index] - value) <= SAME_VALUE * value:
            return -1
        if level.value[index] < level.value[worst]:
            worst = index
    if kept < len(level.value):
        return kept
    return worst if value > level.value[worst] else -1


@inner
def _places(job: Job, shapes: Shapes, hold: Hold) -> Ints:
    ranked = job.catalogue.ranked
    placed = hold.placed[: hold.tally[PLACED]]
    pieces = 0
    for box in placed:
        if ranked[box[RANK], 0]:
            pieces += job.blocks.table[ranked[box[RANK], BLOCK], PIECES]
    places = np.empty((pieces, PLACE_COLUMNS), np.int64)
    pending = np.empty((pieces + 1, MOVE_COLUMNS), np.int64)
    count = 0
    for box in placed:
        for axis in range(3):
            pending[0, axis] = box[axis]
        pending[0, 3] = ranked[box[RANK], BLOCK]
        count = write_places(job.blocks, shapes, pending, places, count)
    return places
