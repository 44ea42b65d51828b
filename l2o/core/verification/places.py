"""Each piece with sides stands inside its bin, the right way up, on pieces loaded before it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain
from math import lcm
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from l2o.core.errors import VerificationError
from l2o.core.model.instance import Instance, Origin, Scenario
from l2o.core.model.numbers import Number
from l2o.core.model.plan import LoadTable
from l2o.core.model.shapes import UPRIGHT, Crushing, Place, Sides
from l2o.core.verification.arithmetic import UNROUNDED, Ints, as_written
from l2o.core.verification.loads import UsedBins, bin_name

# Up to this length, areas fit in 64 bits. Longer ones are kept as Python's integers.
LONGEST_IN_64_BITS = 2**30
PIECES_AT_ONCE = 128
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
                instance, day, places, name, inside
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
    placed = Counter(map(itemgetter(0), places))
    for item in sorted(shaped.keys() | placed.keys()):
        if placed[item] != (needed := shaped.get(item, 0)):
            return f"has {placed[item]} places for {name(item)}, and needs {needed}"
    return None


def _wrongly_turned(day: Scenario, places: Sequence[Place], name: Naming) -> str | None:
    turned = list(map(itemgetter(0, 4, 5, 6), places))
    for each in dict.fromkeys(turned):
        item, *extent = each
        sides = [as_written(side) for side in (day.sides and day.sides[item]) or ()]
        if sorted(map(as_written, extent)) != sorted(sides):
            return f"has {name(turned.index(each))} with other sides than were ordered"
        may_point_up = [sides[side] for side in (day.up[item] if day.up else UPRIGHT)]
        if as_written(extent[2]) not in may_point_up:
            return f"has {name(turned.index(each))} lying on a side that it may not"
    return None


def _misplaced(
    instance: Instance, day: Scenario, places: Sequence[Place], name: Naming, inside: Sides
) -> str | None:
    items, *lengths = zip(*places, strict=True)
    whole = _as_integers(list(chain(inside, *lengths)))
    walls = whole[:3]
    low, extent = np.hsplit(whole[3:].reshape(len(lengths), -1).T, 2)
    high = low + extent
    for number in np.flatnonzero(((low < 0) | (high > walls)).any(axis=1)):
        return f"has {name(number)} sticking out of its inside"

    is_stackable = np.array([not day.stackable or day.stackable[item] for item in items])
    weights = [day.weights[item] if day.weights else 0 for item in items]
    own, borne = _weights_in_order(weights, instance.crushing)
    carried = np.zeros(len(places), whole.dtype)
    # With a row for each axis, the figures of many pairs are quick to pick out.
    starts, ends = low.T.copy(), high.T.copy()
    for later, earlier in _pairs_over_one_spot(starts, ends):
        gap = starts[2][later] - ends[2][earlier]
        for pair in np.flatnonzero(gap < 0):
            return f"has {name(later[pair])} inside or under the earlier {name(earlier[pair])}"
        for pair in np.flatnonzero(~is_stackable[earlier]):
            return f"has {name(later[pair])} above {name(earlier[pair])}, which is not stackable"
        for pair in np.flatnonzero(own[later] > borne[earlier]):
            return (
                f"has {name(later[pair])} above {name(earlier[pair])}, which it could crush: they "
                f"weigh {weights[later[pair]]} and {weights[earlier[pair]]}"
            )
        upper, lower = later[gap == 0], earlier[gap == 0]
        shared = np.minimum(high[upper], high[lower]) - np.maximum(low[upper], low[lower])
        np.add.at(carried, upper, shared[:, 0] * shared[:, 1])

    over, under = Fraction(as_written(instance.support)).as_integer_ratio()
    base = extent[:, 0] * extent[:, 1]
    is_short = carried.astype(object) * under < base.astype(object) * over
    for number in np.flatnonzero(is_short & (low[:, 2] > 0)):
        return (
            f"has {carried[number] / base[number]:.4g} of the base of {name(number)} resting on "
            f"other pieces, below the support of {instance.support:g}"
        )
    return None


def _weights_in_order(weights: Sequence[Number], rule: Crushing | None) -> tuple[Ints, Ints]:
    """Each piece's weight, and that of the heaviest piece that it bears, as ranks among both."""
    if rule is None:
        return np.zeros(len(weights), np.int64), np.zeros(len(weights), np.int64)
    own = list(map(as_written, weights))
    ratio, harmless = as_written(rule.ratio), as_written(rule.harmless)
    borne = [max(UNROUNDED.multiply(ratio, weight), harmless) for weight in own]
    rank = {weight: at for at, weight in enumerate(sorted({*own, *borne}))}
    return np.array([rank[each] for each in own]), np.array([rank[each] for each in borne])


def _as_integers(lengths: Sequence[Number]) -> NDArray[Any]:
    """The same lengths, in a unit in which all are whole."""
    ratios = {length: as_written(length).as_integer_ratio() for length in set(lengths)}
    scale = lcm(*{under for _, under in ratios.values()})
    whole = {written: over * scale // under for written, (over, under) in ratios.items()}
    is_short = max(map(abs, whole.values())) <= LONGEST_IN_64_BITS
    return np.fromiter(map(whole.__getitem__, lengths), np.int64 if is_short else object)


def _pairs_over_one_spot(starts: NDArray[Any], ends: NDArray[Any]) -> Iterator[tuple[Ints, Ints]]:
    """The later and the earlier of each two pieces that overlap as seen from above, in batches."""
    if starts.dtype != object:
        starts, ends = starts.astype(np.int32), ends.astype(np.int32)  # all are within the walls
    by_distance = np.argsort(starts[0], kind="stable")
    for first in range(0, len(by_distance), PIECES_AT_ONCE):
        batch = by_distance[first : first + PIECES_AT_ONCE]
        near = np.flatnonzero((starts[0] < ends[0][batch].max()) & (ends[0] > starts[0][batch[0]]))
        overlaps = batch[:, None] > near
        for start, end in zip(starts[:2], ends[:2], strict=True):
            overlaps &= start[batch, None] < end[near]
            overlaps &= end[batch, None] > start[near]
        later, earlier = np.divmod(np.flatnonzero(overlaps), len(near))
        yield batch[later], near[earlier]
