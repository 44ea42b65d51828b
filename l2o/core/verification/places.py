"""Each piece with sides stands inside its bin, the right way up, on pieces loaded before it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from l2o.core.errors import VerificationError
from l2o.core.model.instance import Instance, Origin, Scenario
from l2o.core.model.numbers import Number
from l2o.core.model.plan import LoadTable
from l2o.core.model.shapes import UPRIGHT, Place
from l2o.core.verification.arithmetic import Ints, as_written
from l2o.core.verification.loads import UsedBins, bin_name

# Up to this length, areas fit in 64 bits. Longer ones are kept as Python's integers.
LONGEST_IN_64_BITS = 2**30
PIECES_AT_ONCE = 256
Naming = Callable[[Any], str]  # from an index


def check_places(instance: Instance, table: LoadTable, used_bins: UsedBins) -> None:
    if not (table.places or any(day.sides for day in instance.scenarios)):
        return
    aboard: dict[int, Counter[int]] = defaultdict(Counter)
    for at, item, copies in np.c_[table.entry_bin, table.entry_item, table.entry_copies].tolist():
        aboard[at][item] += copies
    for at, group in enumerate(used_bins.group_of.tolist()):
        day = instance.scenarios[used_bins.day[group]]
        inside = used_bins.kind[group].inside
        places = table.places.get(at, ())
        shaped = {
            item: n for item, n in aboard[at].items() if inside and day.sides and day.sides[item]
        }
        fault = _unmatched(shaped, places, partial(_item_name, instance.origin, day))
        if inside and places and not fault:
            name = partial(_piece_name, instance.origin, day, places)
            fault = _wrongly_turned(day, places, name) or _misplaced(
                day, places, name, inside, instance.support
            )
        if fault:
            raise VerificationError(f"{bin_name(instance, table, at)} {fault}.")


def _item_name(origin: Origin, day: Scenario, item: int) -> str:
    """By its order or its row, where it came from a table."""
    names = origin.order_names.get(day.name or "", ())
    rows = origin.order_rows.get(day.name or "", ())
    if 0 <= item < len(names) and names[item]:
        return f"order {names[item]}"
    return f"row {rows[item]}" if 0 <= item < len(rows) else f"sizes[{item}]"


def _piece_name(origin: Origin, day: Scenario, places: Sequence[Place], number: int) -> str:
    """Pieces are counted from 1, in the order of loading."""
    item, x, y, z, *_ = places[number]
    corner = f"x {x}, y {y}, z {z} {origin.length_unit}".rstrip()
    return f"piece {number + 1} ({_item_name(origin, day, item)}, at {corner})"


def _unmatched(shaped: dict[int, int], places: Sequence[Place], name: Naming) -> str | None:
    placed = Counter(place[0] for place in places)
    for item in sorted(shaped.keys() | placed.keys()):
        if placed[item] != (needed := shaped.get(item, 0)):
            return f"has {placed[item]} places for {name(item)}, and needs {needed}"
    return None


def _wrongly_turned(day: Scenario, places: Sequence[Place], name: Naming) -> str | None:
    seen = set()
    for number, (item, _, _, _, *extent) in enumerate(places):
        if (turned := (item, *extent)) in seen:
            continue
        seen.add(turned)
        sides = [as_written(side) for side in (day.sides and day.sides[item]) or ()]
        if sorted(map(as_written, extent)) != sorted(sides):
            return f"has {name(number)} with other sides than were ordered"
        may_point_up = [sides[side] for side in (day.up[item] if day.up else UPRIGHT)]
        if as_written(extent[2]) not in may_point_up:
            return f"has {name(number)} lying on a side that it may not"
    return None


def _misplaced(
    day: Scenario, places: Sequence[Place], name: Naming, inside: Sequence[Number], support: float
) -> str | None:
    whole = _as_integers([(*inside, 0, 0, 0), *(place[1:] for place in places)])
    walls, low, extent = whole[0, :3], whole[1:, :3], whole[1:, 3:]
    high = low + extent
    for number in np.flatnonzero(((low < 0) | (high > walls)).any(axis=1)):
        return f"has {name(number)} sticking out of its inside"

    is_stackable = np.array([not day.stackable or day.stackable[place[0]] for place in places])
    carried = np.zeros(len(places), whole.dtype)
    for later, earlier in _pairs_over_one_spot(low, high):
        for pair in np.flatnonzero(high[earlier, 2] > low[later, 2]):
            return f"has {name(later[pair])} inside or under the earlier {name(earlier[pair])}"
        for pair in np.flatnonzero(~is_stackable[earlier]):
            return f"has {name(later[pair])} above {name(earlier[pair])}, which is not stackable"
        shared = np.minimum(high[later], high[earlier]) - np.maximum(low[later], low[earlier])
        touches = high[earlier, 2] == low[later, 2]
        np.add.at(carried, later[touches], (shared[:, 0] * shared[:, 1])[touches])

    over, under = Fraction(as_written(support)).as_integer_ratio()
    base = extent[:, 0] * extent[:, 1]
    is_short = carried.astype(object) * under < base.astype(object) * over
    for number in np.flatnonzero(is_short & (low[:, 2] > 0)):
        return (
            f"has {carried[number] / base[number]:.4g} of the base of {name(number)} resting on "
            f"other pieces, below the support of {support:g}"
        )
    return None


def _as_integers(rows: Sequence[Sequence[Number]]) -> NDArray[Any]:
    """The same lengths, in a unit in which all are whole."""
    lengths = {length: Fraction(as_written(length)) for length in set().union(*rows)}
    scale = lcm(*(length.denominator for length in lengths.values()))
    whole = {written: int(length * scale) for written, length in lengths.items()}
    is_short = max(map(abs, whole.values())) <= LONGEST_IN_64_BITS
    return np.array(
        [[whole[each] for each in row] for row in rows], np.int64 if is_short else object
    )


def _pairs_over_one_spot(low: NDArray[Any], high: NDArray[Any]) -> Iterator[tuple[Ints, Ints]]:
    """The later and the earlier of each two pieces that overlap as seen from above, in batches."""
    by_distance = np.argsort(low[:, 0], kind="stable")
    for first in range(0, len(low), PIECES_AT_ONCE):
        batch = by_distance[first : first + PIECES_AT_ONCE]
        near = np.flatnonzero((low[:, 0] < high[batch, 0].max()) & (high[:, 0] > low[batch[0], 0]))
        overlaps = batch[:, None] > near
        for axis in (0, 1):
            overlaps &= low[batch, axis, None] < high[near, axis]
            overlaps &= high[batch, axis, None] > low[near, axis]
        later, earlier = np.nonzero(overlaps)
        yield batch[later], near[earlier]
