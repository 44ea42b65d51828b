"""The best blocks for a space, by the VCS rule (Araya, Guerrero and Nuñez 2017).

A block's score is its promise, times the share of the space that is still of use after it, times a
power of the share of its surface that lies against walls and other blocks.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner
from l2o.core.runtime.kernels.bits import trailing_zeros
from l2o.solver.packing.fitting import is_barred
from l2o.solver.packing.placing.blocks import AXIS, BEARS, FIRST, HEFT, LEAST_BASE, SECOND, SIMPLE
from l2o.solver.packing.placing.catalogue import BLOCK, STACKS, WORD
from l2o.solver.packing.placing.hold import (
    BOX_COLUMNS,
    FAR,
    MOVE_COLUMNS,
    MOVE_RANK,
    PLACED,
    RANK,
    SPACES,
    Hold,
    Job,
    carries,
    copy_row,
    drop_space,
    first_to_reach,
    next_space,
    overlap,
    volume,
)
from l2o.solver.packing.placing.shapes import SUPPORT_PARTS, X, Y, Z

# A face lies against what is within this share of the block's extent.
CLOSE = 0.04
# The contact of a block that needs no place: about what others get.
USUAL_CONTACT = 0.7
LEAST_CONTACT = 0.01
# A block is tried on at most this many of the boxes under a space.
MAX_CARRIERS_TRIED = 3
# The rows of `Job.boxes` that scoring uses. Those from NEIGHBOURS on hold the boxes near the space.
TRIED = 0
NEIGHBOURS = 1
# A row of `Job.stacked` is a box below or above the space, and what that asks of a block in it.
MOST_HEFT, LEAST_BEARING = 6, 7
STACKED_COLUMNS = 8
ANY_HEFT = 2**62


class Moves(NamedTuple):
    """The best moves, best first."""

    move: Ints
    score: Floats


class _Surroundings(NamedTuple):
    neighbours: int  # the end of their rows in `Job.boxes`
    carriers: int  # how many are listed in `Job.under`; none if no support is needed
    # No block with more can have enough under it.
    length: int
    width: int
    area: float


@inner
def new_moves(count: int) -> Moves:
    return Moves(np.empty((count, MOVE_COLUMNS), np.int64), np.empty(count))


@inner
def find_moves(job: Job, hold: Hold, moves: Moves, wanted: int) -> int:
    """Up to `wanted` moves for the next space that has any. Returns how many were found."""
    while hold.tally[SPACES] and hold.tally[PLACED] < len(hold.placed):
        index = next_space(hold)
        job.work[0] += hold.tally[SPACES] // 2 + len(job.found) // 4 + 8
        found = _moves_for(job, hold, hold.spaces[index], moves, wanted)
        if found > 0:
            return found
        drop_space(hold, index)
    return 0


@inlined
def _find_blocks(job: Job, hold: Hold, length: int, width: int, height: int) -> bool:
    """Put the blocks that may be usable and this small in `job.found`."""
    sets, shift = job.catalogue.short_enough, job.catalogue.length_shift
    short, narrow, low = (
        sets[X, length >> shift[X]],
        sets[Y, width >> shift[Y]],
        sets[Z, height >> shift[Z]],
    )
    any_found = 0
    for word in range(len(job.found)):
        bits = hold.usable[word] & short[word] & narrow[word] & low[word]
        job.found[word] = bits
        any_found |= bits
    return any_found != 0


@inner
def _moves_for(job: Job, hold: Hold, space: Ints, moves: Moves, wanted: int) -> int:
    catalogue = job.catalogue
    length, width, height = (
        space[FAR + X] - space[X],
        space[FAR + Y] - space[Y],
        space[FAR + Z] - space[Z],
    )
    if not _find_blocks(job, hold, length, width, height):
        return 0
    around = _surroundings(job, hold, space)
    if around.carriers and not _find_blocks(job, hold, around.length, around.width, height):
        return 0
    stacked = _list_stacked(job, hold, space) if job.could_crush else 0
    is_open_above = space[FAR + Z] == job.inside[Z]
    room = max(volume(space), 1.0)
    count = scored = 0
    to_beat = 0.0
    for word in range(len(job.found)):
        bits = job.found[word]
        while bits:
            rank = word * WORD + trailing_zeros(bits)
            bits &= bits - 1
            score = catalogue.promise[rank]
            if score <= to_beat or (scored > job.style.most_scored and count == wanted):
                return count
            job.work[0] += 2
            block = catalogue.ranked[rank]
            if block[X] > around.length or block[Y] > around.width or block[Z] > height:
                continue
            if block[X] * block[Y] > around.area or not (block[STACKS] or is_open_above):
                continue
            if block[X]:
                above = _reach(job, Z, height - block[Z]) * catalogue.headroom[rank]
                score *= (block[Z] + above) / room
                score *= block[X] + _reach(job, X, length - block[X])
                score *= block[Y] + _reach(job, Y, width - block[Y])
                if score * _power(job, _most_contact(block, length, width, height)) <= to_beat:
                    continue
            if not _is_usable(job, hold, block[BLOCK]):
                hold.usable[word] &= ~(1 << (rank % WORD))
                continue
            scored += 1
            for corner in range(1 + 2 * min(around.carriers, MAX_CARRIERS_TRIED)):
                box = job.boxes[TRIED]
                job.work[0] += 3
                if not _set_at_corner(job, space, block, corner):
                    continue
                if stacked and _crushes(job, block[BLOCK], stacked):
                    continue
                if around.carriers and not _is_supported(job, block[BLOCK], around.carriers):
                    continue
                contact = _contact(job, around.neighbours) if block[X] else USUAL_CONTACT
                total = score * _power(job, contact)
                if total > to_beat:
                    count = _insert(moves, count, wanted, total, rank, box)
                    to_beat = moves.score[count - 1] if count == wanted else 0.0
                break
    return count


@inlined
def _reach(job: Job, axis: int, length: int) -> int:
    return int(job.catalogue.reach[axis, length >> job.catalogue.reach_shift[axis]])


@inlined
def _power(job: Job, contact: float) -> float:
    power = contact
    for _ in range(1, job.style.contact_power):
        power *= contact
    return power


@inlined
def _most_contact(block: Ints, length: int, width: int, height: int) -> float:
    """Of two opposite faces, both can lie against something only if the block spans the space."""
    end, side, base = block[Y] * block[Z], block[X] * block[Z], block[X] * block[Y]
    span = 1 + 2 * CLOSE
    spanned = end * (length <= span * block[X]) + side * (width <= span * block[Y])
    spanned += base * (height <= span * block[Z])
    return float(0.5 + 0.5 * spanned / (end + side + base))


@inlined
def _insert(moves: Moves, count: int, wanted: int, score: float, rank: int, box: Ints) -> int:
    at = min(count, wanted - 1)
    while at and moves.score[at - 1] < score:
        moves.score[at] = moves.score[at - 1]
        copy_row(moves.move, at - 1, moves.move, at, MOVE_COLUMNS)
        at -= 1
    moves.score[at] = score
    for axis in range(3):
        moves.move[at, axis] = box[axis]
    moves.move[at, MOVE_RANK] = rank
    return min(count + 1, wanted)


@inlined
def _is_usable(job: Job, hold: Hold, block: int) -> bool:
    """Whether its copies are left, and the bin's limits and classes allow them."""
    blocks, day = job.blocks, job.day
    first, end = blocks.start[block], blocks.start[block + 1]
    for entry in range(first, end):
        if blocks.copies[entry] > hold.left[blocks.item[entry]]:
            return False
    for dimension in range(len(hold.sums.room)):
        demand = 0
        for entry in range(first, end):
            demand += blocks.copies[entry] * day.demand[blocks.item[entry], dimension]
        if demand > hold.sums.room[dimension]:
            return False
    return not is_barred(day, hold.sums, blocks.item[first])


@inner
def _surroundings(job: Job, hold: Hold, space: Ints) -> _Surroundings:
    length, width = space[FAR + X] - space[X], space[FAR + Y] - space[Y]
    gap_x, gap_y = int(CLOSE * length), int(CLOSE * width)
    gap_z = int(CLOSE * (space[FAR + Z] - space[Z]))
    needs_support = job.support > 0 and space[Z] > 0
    front, back, left, right = space[FAR + X], space[X], space[FAR + Y], space[Y]
    end = NEIGHBOURS
    carriers = area = 0
    first = first_to_reach(hold, space[X] - gap_x)
    job.work[0] += hold.tally[PLACED] - first
    for index in range(first, hold.tally[PLACED] if length else 0):
        box = hold.placed[index]
        along, across = overlap(box, space, X), overlap(box, space, Y)
        if (along < -gap_x) | (across < -gap_y) | (overlap(box, space, Z) < -gap_z):
            continue
        copy_row(hold.placed, index, job.boxes, end, BOX_COLUMNS)
        if needs_support and carries(box, space):
            job.under[carriers] = end
            carriers += 1
            area += along * across
            front, back = min(front, box[X]), max(back, box[FAR + X])
            left, right = min(left, box[Y]), max(right, box[FAR + Y])
        end += 1
    if not needs_support:
        return _Surroundings(end, 0, length, width, np.inf)
    overhang = (SUPPORT_PARTS + 1) / job.support
    length = int(min(length, max(back - front, 0) * overhang))
    width = int(min(width, max(right - left, 0) * overhang))
    return _Surroundings(end, carriers, length, width, area * overhang)


@inner
def _list_stacked(job: Job, hold: Hold, space: Ints) -> int:
    """Put the boxes below and above a space in `Job.stacked`. Returns how many there are."""
    count = 0
    first = first_to_reach(hold, space[X])
    job.work[0] += (hold.tally[PLACED] - first) // 2
    for index in range(first, hold.tally[PLACED]):
        box = hold.placed[index]
        if overlap(box, space, X) <= 0 or overlap(box, space, Y) <= 0:
            continue
        row = job.blocks.table[job.catalogue.ranked[box[RANK], BLOCK]]
        is_below = box[Z] < space[Z]
        copy_row(hold.placed, index, job.stacked, count, BOX_COLUMNS)
        job.stacked[count, MOST_HEFT] = row[BEARS] if is_below else ANY_HEFT
        job.stacked[count, LEAST_BEARING] = 0 if is_below else row[HEFT]
        count += 1
    return count


@inlined
def _crushes(job: Job, block: int, stacked: int) -> bool:
    """Whether the block to try is too heavy for a box below it, or too light for one above."""
    box, row = job.boxes[TRIED], job.blocks.table[block]
    job.work[0] += stacked // 2
    for index in range(stacked):
        other = job.stacked[index]
        is_unlike = row[HEFT] > other[MOST_HEFT] or row[BEARS] < other[LEAST_BEARING]
        if is_unlike and overlap(box, other, X) > 0 and overlap(box, other, Y) > 0:
            return True
    return False


@inlined
def _set_at_corner(job: Job, space: Ints, block: Ints, corner: int) -> bool:
    """Set the box to try. Returns whether this corner may be new.

    Corner 0 is that of the space which is nearest to one of the bin. The others are the two front
    corners of each box under the space.
    """
    box, inside = job.boxes[TRIED], job.inside
    for axis in range(3):
        is_free = axis == Y or (job.style.from_all_corners and (axis == X or block[STACKS] > 0))
        is_far = is_free and inside[axis] - space[FAR + axis] < space[axis]
        box[axis] = space[FAR + axis] - block[axis] if is_far else space[axis]
    is_new = True
    if corner:
        carrier = job.boxes[job.under[(corner - 1) // 2]]
        is_far = (inside[Y] - carrier[FAR + Y] < carrier[Y]) == (corner % 2 == 1)
        y = carrier[FAR + Y] - block[Y] if is_far else carrier[Y]
        x = min(max(carrier[X], space[X]), space[FAR + X] - block[X])
        y = min(max(y, space[Y]), space[FAR + Y] - block[Y])
        is_new = x != box[X] or y != box[Y]
        box[X], box[Y] = x, y
    for axis in range(3):
        box[FAR + axis] = box[axis] + block[axis]
    return is_new


@inlined
def _carried(job: Job, carriers: int, x: int, y: int, length: int, width: int) -> int:
    area = 0
    for index in range(carriers):
        box = job.boxes[job.under[index]]
        along = min(box[FAR + X], x + length) - max(box[X], x)
        across = min(box[FAR + Y], y + width) - max(box[Y], y)
        area += max(along, 0) * max(across, 0)
    job.work[0] += carriers
    return area


@inlined
def _needed(job: Job, base: int) -> int:
    """The least area that must be under this base, worked out so that it cannot overflow."""
    rest = (base % SUPPORT_PARTS * job.support + SUPPORT_PARTS - 1) // SUPPORT_PARTS
    return base // SUPPORT_PARTS * job.support + rest


@inlined
def _is_supported(job: Job, block: int, carriers: int) -> bool:
    """Whether each piece at the bottom of the block to try has enough under it."""
    box, row = job.boxes[TRIED], job.blocks.table[block]
    if not row[X]:
        return True
    base = row[X] * row[Y]
    carried = _carried(job, carriers, box[X], box[Y], row[X], row[Y])
    if base - carried <= row[LEAST_BASE] - _needed(job, row[LEAST_BASE]):
        return True
    if row[AXIS] != SIMPLE or carried < _needed(job, base):
        return False
    piece = job.turns[row[FIRST], row[SECOND]]
    needed = _needed(job, row[LEAST_BASE])
    for x in range(box[X], box[FAR + X], piece[X]):
        for y in range(box[Y], box[FAR + Y], piece[Y]):
            if _carried(job, carriers, x, y, piece[X], piece[Y]) < needed:
                return False
    return True


@inlined
def _contact(job: Job, neighbours: int) -> float:
    """The share of the surface of the box to try that lies against walls and other boxes."""
    box, inside = job.boxes[TRIED], job.inside
    length, width, height = box[FAR + X] - box[X], box[FAR + Y] - box[Y], box[FAR + Z] - box[Z]
    gap_x, gap_y, gap_z = int(CLOSE * length), int(CLOSE * width), int(CLOSE * height)
    end, side, base = width * height, length * height, length * width
    covered = end * (int(box[X] <= gap_x) + int(inside[X] - box[FAR + X] <= gap_x))
    covered += side * (int(box[Y] <= gap_y) + int(inside[Y] - box[FAR + Y] <= gap_y))
    covered += base * (int(box[Z] <= gap_z) + int(inside[Z] - box[FAR + Z] <= gap_z))
    for index in range(NEIGHBOURS, neighbours):
        other = job.boxes[index]
        x, y, z = overlap(box, other, X), overlap(box, other, Y), overlap(box, other, Z)
        is_close = (x >= -gap_x) & (y >= -gap_y) & (z >= -gap_z)
        x, y, z = max(x, 0), max(y, 0), max(z, 0)
        # The boxes are apart along some axis, so at most one of these terms is above zero.
        covered += is_close * (y * z + x * z + x * y)
    job.work[0] += neighbours + 4
    return min(max(covered / (2 * (end + side + base)), LEAST_CONTACT), 1.0)
