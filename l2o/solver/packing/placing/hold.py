"""A bin that is being loaded: its blocks, and its maximal empty spaces (Parreño et al. 2008)."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import inlined, inner
from l2o.solver.packing.day import Day
from l2o.solver.packing.fitting import Space, new_space, open_bin, put_in
from l2o.solver.packing.placing.blocks import Blocks
from l2o.solver.packing.placing.catalogue import BLOCK, STACKS, Catalogue
from l2o.solver.packing.placing.shapes import X, Y, Z

# A box is a row with its lowest corner, its highest corner from FAR on, and then one more figure.
FAR = 3
RANK = 6  # of a placed block
DISTANCE = 6  # of a space
BOX_COLUMNS = 7
REACH = 7  # a further column of placed blocks: how far it and all before it reach along x
FEW_BLOCKS = 64  # they are looked at sooner than searched
# What `Hold.tally` counts.
SPACES = 0
PLACED = 1
# A move is a row with the lowest corner of a block, and then its rank.
MOVE_RANK = 3
MOVE_COLUMNS = 4
# Further spaces are given up, which only a load of thousands of unlike pieces notices.
MAX_SPACES = 4000


class Style(NamedTuple):
    """The choices of a greedy load. None of them changes what is allowed."""

    # The next space is the nearest to a corner, with distances along y and z weighted by these.
    across: float
    upward: float
    from_all_corners: bool  # and not only from the front of the floor; only without support
    contact_power: int
    # In a bin of very many unlike pieces, those of less promise than so many rivals are not scored.
    most_scored: int = 400


class Job(NamedTuple):
    """All that stays the same while one bin is loaded."""

    day: Day
    kind: int
    turns: Ints
    inside: Ints
    support: int
    could_crush: bool  # whether some piece may not be above some other, by their weights
    blocks: Blocks
    catalogue: Catalogue
    value: Floats  # per item type
    style: Style
    stop: Flags
    work: Ints  # one count of the innermost steps
    # Room to work in.
    boxes: Ints
    near: Ints
    under: Ints
    stacked: Ints
    found: Ints  # a bit set


class Hold(NamedTuple):
    spaces: Ints
    placed: Ints  # a box that is not stackable reaches up to the ceiling
    tally: Ints
    left: Ints  # per item type
    sums: Space
    usable: Ints  # a bit set of the blocks that are not yet ruled out
    value: Floats  # one figure


@inner
def new_hold(job: Job, most_blocks: int) -> Hold:
    """An empty bin."""
    day = job.day
    hold = Hold(
        spaces=np.zeros((min(64 + 16 * most_blocks, MAX_SPACES), BOX_COLUMNS), np.int64),
        placed=np.empty((most_blocks, REACH + 1), np.int64),
        tally=np.zeros(2, np.int64),
        left=day.copies.copy(),
        sums=new_space(day),
        usable=np.zeros(len(job.found), np.int64),
        value=np.zeros(1),
    )
    open_bin(day, hold.sums, job.kind)
    for rank in range(len(job.catalogue.promise)):
        hold.usable[rank >> 6] |= (job.catalogue.promise[rank] > 0) << (rank & 63)
    # Space 0 has no extent and comes last. It takes the copies that need no place.
    hold.spaces[0, DISTANCE] = 2**62
    for axis in range(3):
        hold.spaces[1, FAR + axis] = job.inside[axis]
    hold.tally[SPACES] = 2 if job.inside[X] else 1
    return hold


@inlined
def copy_numbers(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def copy_row(source: Ints, row: int, target: Ints, to: int, columns: int) -> None:
    for column in range(columns):
        target[to, column] = source[row, column]


@inner
def copy_hold(source: Hold, target: Hold) -> None:
    for row in range(source.tally[SPACES]):
        copy_row(source.spaces, row, target.spaces, row, BOX_COLUMNS)
    for row in range(source.tally[PLACED]):
        copy_row(source.placed, row, target.placed, row, REACH + 1)
    copy_numbers(source.tally, target.tally)
    copy_numbers(source.left, target.left)
    copy_numbers(source.sums.room, target.sums.room)
    copy_numbers(source.sums.barred, target.sums.barred)
    copy_numbers(source.usable, target.usable)
    target.value[0] = source.value[0]


@inlined
def overlap(a: Ints, b: Ints, axis: int) -> int:
    """How far two boxes overlap along an axis. It is negative if there is a gap."""
    return int(min(a[FAR + axis], b[FAR + axis]) - max(a[axis], b[axis]))


@inlined
def _contains(outer: Ints, box: Ints) -> bool:
    holds = True
    for axis in range(3):
        holds &= (outer[axis] <= box[axis]) & (outer[FAR + axis] >= box[FAR + axis])
    return holds


@inlined
def next_space(hold: Hold) -> int:
    """The nearest to a corner, and of those the largest."""
    best = 0
    for index in range(1, hold.tally[SPACES]):
        further = hold.spaces[index, DISTANCE] - hold.spaces[best, DISTANCE]
        if further < 0 or (further == 0 and volume(hold.spaces[index]) > volume(hold.spaces[best])):
            best = index
    return best


@inlined
def volume(box: Ints) -> float:
    return float((box[FAR + X] - box[X]) * (box[FAR + Y] - box[Y])) * float(box[FAR + Z] - box[Z])


@inlined
def drop_space(hold: Hold, index: int) -> None:
    hold.tally[SPACES] -= 1
    copy_row(hold.spaces, hold.tally[SPACES], hold.spaces, index, BOX_COLUMNS)


@inner
def make_move(job: Job, hold: Hold, move: Ints) -> None:
    """Load a block that fits."""
    catalogue, blocks = job.catalogue, job.blocks
    ranked = catalogue.ranked[move[MOVE_RANK]]
    box = hold.placed[hold.tally[PLACED]]
    hold.tally[PLACED] += 1
    for axis in range(3):
        box[axis] = move[axis]
        box[FAR + axis] = move[axis] + ranked[axis]
    if not ranked[STACKS]:
        box[FAR + Z] = job.inside[Z]
    box[RANK] = move[MOVE_RANK]
    before = hold.tally[PLACED] - 2
    box[REACH] = max(box[FAR + X], hold.placed[before, REACH] if before >= 0 else 0)
    for entry in range(blocks.start[ranked[BLOCK]], blocks.start[ranked[BLOCK] + 1]):
        item, copies = blocks.item[entry], blocks.copies[entry]
        put_in(job.day, hold.sums, item, copies)
        hold.left[item] -= copies
        hold.value[0] += job.value[item] * copies
        if len(catalogue.few_enough):
            level = hold.left[item] >> catalogue.copy_shift[item]
            few_enough = catalogue.few_enough[catalogue.first_row[item] + level]
            for word in range(len(few_enough)):
                hold.usable[word] &= few_enough[word]
    if ranked[X]:
        _cut_spaces(job, hold, box)


@inner
def _cut_spaces(job: Job, hold: Hold, box: Ints) -> None:
    """Replace each space that the box cuts by its parts on the box's six sides."""
    spaces, parts, touching = hold.spaces, job.boxes, job.near
    shortest = job.catalogue.shortest
    kept = 1
    made = neighbours = 0
    for index in range(1, hold.tally[SPACES]):
        space = spaces[index]
        least = min(overlap(space, box, X), overlap(space, box, Y), overlap(space, box, Z))
        if least <= 0:
            if kept < index:
                copy_row(spaces, index, spaces, kept, BOX_COLUMNS)
            touching[neighbours] = kept
            neighbours += least == 0
            kept += 1
        elif made + 6 <= len(parts):
            for axis in range(3):
                if box[axis] - space[axis] >= shortest[axis]:
                    copy_row(spaces, index, parts, made, BOX_COLUMNS)
                    parts[made, FAR + axis] = box[axis]
                    made += 1
                if space[FAR + axis] - box[FAR + axis] >= shortest[axis]:
                    copy_row(spaces, index, parts, made, BOX_COLUMNS)
                    parts[made, axis] = box[FAR + axis]
                    made += 1
    job.work[0] += hold.tally[SPACES] + made * (made + neighbours) // 2
    for index in range(made):
        part = parts[index]
        if kept < len(spaces) and _is_maximal(job, hold, index, made, neighbours):
            part[DISTANCE] = _distance(job, hold, part)
            if part[DISTANCE] >= 0:
                copy_row(parts, index, spaces, kept, BOX_COLUMNS)
                kept += 1
    hold.tally[SPACES] = kept


@inlined
def _is_maximal(job: Job, hold: Hold, index: int, parts: int, neighbours: int) -> bool:
    """Only another part, or a space that touches the box, can contain a part."""
    part = job.boxes[index]
    for other in range(parts):
        is_within = other != index and _contains(job.boxes[other], part)
        if is_within and (other < index or not _contains(part, job.boxes[other])):
            return False
    for other in range(neighbours):  # noqa: SIM110 (Numba compiles no generators)
        if _contains(hold.spaces[job.near[other]], part):
            return False
    return True


@inlined
def first_to_reach(hold: Hold, x: int) -> int:
    """The blocks that were placed before this one all end short of `x`."""
    low, high = 0, hold.tally[PLACED]
    while high - low > FEW_BLOCKS:
        middle = (low + high) // 2
        if hold.placed[middle, REACH] < x:
            low = middle
        else:
            high = middle
    return low


@inlined
def carries(box: Ints, space: Ints) -> bool:
    """Whether the top of a placed box is part of the floor of a space."""
    return bool(
        box[FAR + Z] == space[Z] and overlap(box, space, X) > 0 and overlap(box, space, Y) > 0
    )


@inlined
def _distance(job: Job, hold: Hold, space: Ints) -> int:
    """From a corner of the bin to where a block could stand. It is negative if none could."""
    inside, style = job.inside, job.style
    x, y, z = space[X], min(space[Y], inside[Y] - space[FAR + Y]), space[Z]
    if style.from_all_corners:
        x = min(x, inside[X] - space[FAR + X])
        z = min(z, inside[Z] - space[FAR + Z])
    elif z and job.support:
        nearest_x, nearest_y = inside[X], inside[Y]
        first = first_to_reach(hold, space[X])
        job.work[0] += (hold.tally[PLACED] - first) // 4
        for box in hold.placed[first : hold.tally[PLACED]]:
            if carries(box, space):
                nearest_x = min(nearest_x, box[X])
                nearest_y = min(nearest_y, box[Y], inside[Y] - box[FAR + Y])
        if nearest_x == inside[X]:
            return -1
        x, y = max(x, nearest_x), max(y, nearest_y)
    return int(x + style.across * y + style.upward * z)
