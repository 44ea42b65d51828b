"""Small repairs to an arrangement, and measuring what a dock would think of it.

The places must be in order of their distance from the front wall.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.solver.packing.placing.dock_rows import Cargo
from l2o.solver.packing.placing.shapes import CORNER, EXTENT, ITEM, X, Y, Z

# A load is set back from the front wall by a round figure: a multiple of so many notches.
NOTCHES_ALONG = 10


class Balance(NamedTuple):
    """Where a load's centre of gravity may be."""

    middle: tuple[float, float]  # of the floor
    leeway: tuple[float, float]  # from there, along and across
    notch: int  # pieces are moved by multiples of this


@kernel
def trim(places: Ints, weight: Floats, inside: Ints, balance: Balance) -> int:
    """Move a lopsided load towards the middle. Returns along how many axes it is still lopsided."""
    if _excess(places, weight, balance, Y):
        _turn_sections(places, weight, inside, balance, False)
    if _excess(places, weight, balance, Y):
        _turn_sections(places, weight, inside, balance, True)
    excess = _excess(places, weight, balance, X)
    if excess < 0:
        notch = NOTCHES_ALONG * balance.notch
        shift = min(int(np.ceil(-excess / notch)) * notch, inside[X] - _span(places, X)[1])
        for place in places:
            place[CORNER + X] += shift
    along, across = _excess(places, weight, balance, X), _excess(places, weight, balance, Y)
    return int(along != 0) + int(across != 0)


@inner
def _moment(places: Ints, weight: Floats, balance: Balance, axis: int) -> tuple[float, float]:
    """About the middle of the floor, and the weight that has it."""
    moment = total = 0.0
    for place in places:
        arm = place[CORNER + axis] + place[EXTENT + axis] / 2 - balance.middle[axis]
        moment += weight[place[ITEM]] * arm
        total += weight[place[ITEM]]
    return moment, total


@inner
def _excess(places: Ints, weight: Floats, balance: Balance, axis: int) -> float:
    """How far the centre of gravity is beyond its leeway. It is negative at the front or left."""
    moment, total = _moment(places, weight, balance, axis)
    off, leeway = moment / total, balance.leeway[axis]
    return off - min(max(off, -leeway), leeway)


@inner
def _span(places: Ints, axis: int) -> tuple[int, int]:
    start, end = places[0, CORNER + axis], 0
    for place in places:
        start = min(start, place[CORNER + axis])
        end = max(end, place[CORNER + axis] + place[EXTENT + axis])
    return start, end


@inner
def _turn_sections(
    places: Ints, weight: Floats, inside: Ints, balance: Balance, may_slide: bool
) -> None:
    """Mirror each section from left to right where that helps, or slide it off its wall.

    A section is a stretch of the load which no piece reaches out of, so it carries itself.
    """
    lean = _moment(places, weight, balance, Y)[0]
    first = reach = 0
    for at in range(len(places)):
        reach = max(reach, places[at, CORNER + X] + places[at, EXTENT + X])
        if at + 1 < len(places) and places[at + 1, CORNER + X] < reach:
            continue
        section = places[first : at + 1]
        first = at + 1
        moment, total = _moment(section, weight, balance, Y)
        if may_slide and total:
            left, right = _span(section, Y)
            # To the middle and no further, unless the others need more than that.
            wanted = -(moment if abs(moment) < abs(lean) and moment * lean > 0 else lean) / total
            shift = round(wanted / balance.notch) * balance.notch
            shift = min(max(shift, -left), inside[Y] - right)
            for place in section:
                place[CORNER + Y] += shift
        elif abs(lean - 2 * moment) < abs(lean):
            for place in section:
                place[CORNER + Y] = inside[Y] - place[CORNER + Y] - place[EXTENT + Y]
        lean += _moment(section, weight, balance, Y)[0] - moment


class _Contacts(NamedTuple):
    """Per piece, but for the work."""

    most_weight: Floats  # that of the lightest piece right under it
    most_heft: Floats  # the least that any piece below it bears
    is_covered: Flags
    joins_a_step: Flags
    work: int


@inner
def _contacts(places: Ints, cargo: Cargo) -> _Contacts:
    count, weight = len(places), cargo.weight
    most_weight, most_heft = np.full(count, np.inf), np.full(count, np.inf)
    is_covered, joins_a_step = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    work = 0
    for one in range(count):
        back = places[one, CORNER + X] + places[one, EXTENT + X]
        other = one + 1
        while other < count and places[other, CORNER + X] < back:
            for lower, upper in ((one, other), (other, one)):
                a, b = places[lower], places[upper]
                if a[CORNER + Z] < b[CORNER + Z] and _share_width(a, b):
                    is_covered[lower] = True
                    most_heft[upper] = min(most_heft[upper], cargo.bears[a[ITEM]])
                    if _ends_at(a, b, Z):
                        most_weight[upper] = min(most_weight[upper], weight[a[ITEM]])
                joins_a_step[upper] |= a[ITEM] == b[ITEM] and _is_next_in_step(a, b)
            other += 1
        work += 2 * (other - one)
    return _Contacts(most_weight, most_heft, is_covered, joins_a_step, work)


@kernel
def relieve(places: Ints, cargo: Cargo) -> int:
    """Find a stronger base for each top piece that stands on a lighter one. Returns the work.

    With nothing above a piece, only the roof can be in the way. The places may end up out of order.
    """
    contacts, weight = _contacts(places, cargo), cargo.weight
    work = contacts.work
    for one in range(len(places)):
        if contacts.is_covered[one] or weight[places[one, ITEM]] <= contacts.most_weight[one]:
            continue
        work += len(places)
        _swap_tops(places, cargo, contacts, one)
        if weight[places[one, ITEM]] <= contacts.most_weight[one]:
            continue
        work += 2 * len(places)
        if not _swap_with_base(places, cargo, contacts, one):
            _move_onto_heavier(places, cargo, contacts, one)
    return work


@inner
def _swap_tops(places: Ints, cargo: Cargo, contacts: _Contacts, one: int) -> None:
    """With the other top piece of the same base that leaves the least excess weight."""
    weight, heft, roof = cargo.weight, cargo.heft, cargo.inside[Z]
    a, most = places[one], contacts.most_weight[one]
    best, best_gain = one, 0.0
    for other in range(len(places)):
        b, its_most = places[other], contacts.most_weight[other]
        if contacts.is_covered[other] or not _have_one_base(a, b):
            continue
        if max(a[CORNER + Z] + b[EXTENT + Z], b[CORNER + Z] + a[EXTENT + Z]) > roof:
            continue
        if heft[a[ITEM]] > contacts.most_heft[other] or heft[b[ITEM]] > contacts.most_heft[one]:
            continue
        own, its = weight[a[ITEM]], weight[b[ITEM]]
        gain = (own - most + max(its - its_most, 0)) - (max(its - most, 0) + max(own - its_most, 0))
        # The lightest pieces are kept for the weakest bases.
        if gain > best_gain or (gain == best_gain > 0 and its > weight[places[best, ITEM]]):
            best, best_gain = other, gain
    for column in (ITEM, EXTENT + Z):
        a[column], places[best, column] = places[best, column], a[column]


@inner
def _swap_with_base(places: Ints, cargo: Cargo, contacts: _Contacts, one: int) -> bool:
    """Turn a stack of two with one outline upside down."""
    a, weight = places[one], cargo.weight
    for other in range(len(places) if cargo.stackable[a[ITEM]] else 0):
        b = places[other]
        is_base = _ends_at(b, a, Z) and _have_one_outline(a, b)
        if is_base and weight[a[ITEM]] <= contacts.most_weight[other]:
            for column in (ITEM, EXTENT + Z):
                a[column], b[column] = b[column], a[column]
            a[CORNER + Z] = b[CORNER + Z] + b[EXTENT + Z]
            contacts.most_weight[one] = weight[b[ITEM]]
            return True
    return False


@inner
def _move_onto_heavier(places: Ints, cargo: Cargo, contacts: _Contacts, one: int) -> None:
    """Onto the lightest top piece that is heavy enough, and as large."""
    a, weight, roof = places[one], cargo.weight, cargo.inside[Z]
    short, long = min(a[EXTENT + X], a[EXTENT + Y]), max(a[EXTENT + X], a[EXTENT + Y])
    best = one
    for other in range(len(places)):
        b = places[other]
        if other == one or contacts.is_covered[other] or not cargo.stackable[b[ITEM]]:
            continue
        is_large = min(b[EXTENT + X], b[EXTENT + Y]) >= short
        is_large &= max(b[EXTENT + X], b[EXTENT + Y]) >= long
        fits = is_large and b[CORNER + Z] + b[EXTENT + Z] + a[EXTENT + Z] <= roof
        is_lightest = best == one or weight[b[ITEM]] < weight[places[best, ITEM]]
        if fits and is_lightest and weight[b[ITEM]] >= weight[a[ITEM]]:
            best = other
    if best != one:
        b = places[best]
        is_along = b[EXTENT + X] >= b[EXTENT + Y]
        a[EXTENT + X], a[EXTENT + Y] = (long, short) if is_along else (short, long)
        a[CORNER + X], a[CORNER + Y] = b[CORNER + X], b[CORNER + Y]
        a[CORNER + Z] = b[CORNER + Z] + b[EXTENT + Z]
        contacts.is_covered[best] = True
        contacts.most_heft[one] = min(contacts.most_heft[best], cargo.bears[b[ITEM]])
        contacts.most_weight[one] = weight[b[ITEM]]


@kernel
def survey(places: Ints, cargo: Cargo) -> tuple[float, int, int, int, int]:
    """The excess weight, about how many steps, the reach, the top, and the work.

    The excess is by how much pieces outweigh the lightest under them. The top is that of the
    highest piece which stands on another.
    """
    contacts, weight = _contacts(places, cargo), cargo.weight
    crushing = 0.0
    steps = top = 0
    for at in range(len(places)):
        place = places[at]
        crushing += max(weight[place[ITEM]] - contacts.most_weight[at], 0.0)
        steps += not contacts.joins_a_step[at]
        top = max(top, (place[CORNER + Z] + place[EXTENT + Z]) * (place[CORNER + Z] > 0))
    return crushing, steps, _span(places, X)[1], top, contacts.work


@inlined
def _have_one_base(a: Ints, b: Ints) -> bool:
    """A piece may always be turned on the floor."""
    is_same = a[EXTENT + X] == b[EXTENT + X] and a[EXTENT + Y] == b[EXTENT + Y]
    return bool(is_same or (a[EXTENT + X] == b[EXTENT + Y] and a[EXTENT + Y] == b[EXTENT + X]))


@inlined
def _have_one_outline(a: Ints, b: Ints) -> bool:
    """As seen from above."""
    has_one_corner = a[CORNER + X] == b[CORNER + X] and a[CORNER + Y] == b[CORNER + Y]
    return bool(
        has_one_corner and a[EXTENT + X] == b[EXTENT + X] and a[EXTENT + Y] == b[EXTENT + Y]
    )


@inlined
def _ends_at(a: Ints, b: Ints, axis: int) -> bool:
    return bool(a[CORNER + axis] + a[EXTENT + axis] == b[CORNER + axis])


@inlined
def _share_width(a: Ints, b: Ints) -> bool:
    return bool(-b[EXTENT + Y] < b[CORNER + Y] - a[CORNER + Y] < a[EXTENT + Y])


@inlined
def _is_next_in_step(a: Ints, b: Ints) -> bool:
    """Whether `b` is turned like `a`, and stands right beside it or on it."""
    if a[CORNER + X] != b[CORNER + X] or a[EXTENT + X] != b[EXTENT + X]:
        return False
    is_beside = _ends_at(a, b, Y) and a[CORNER + Z] == b[CORNER + Z]
    is_on_top = _ends_at(a, b, Z) and a[CORNER + Y] == b[CORNER + Y]
    return bool(a[EXTENT + Y] == b[EXTENT + Y] and (is_beside or is_on_top))
