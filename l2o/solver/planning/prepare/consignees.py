"""Which items of a day may share a consignment."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from l2o.core.model.consignments import ZoneRates
from l2o.core.model.dimensions import Dimension
from l2o.core.model.instance import Instance
from l2o.core.model.plan import Consignment
from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.solver.planning.prepare.pieces import CLEAR, Pieces, work_out


@dataclass(frozen=True)
class Consignee:
    """One consignee's items of one day.

    Attributes:
        rows: Theirs in the item table.
        kind_of_row: Per such row, its kind among the `pieces`.
        first_kind: Where its kinds start, if they are counted on through all consignees.
        stays: Per such row, whether a piece in no consignment is left behind, and not sent alone.
    """

    day: int
    rows: Ints
    pieces: Pieces
    kind_of_row: Ints
    first_kind: int
    stays: Flags


def consignees_of(instance: Instance, alone: Floats, overflows: Flags) -> list[Consignee]:
    """Those for whom joining could save. The arrays have an entry for each row of the items."""
    assert instance.origin.consignment_price
    rates = instance.origin.consignment_price.rates
    days = instance.scenarios
    rows_of = defaultdict(list)
    copies: list[int] = []
    for number, day in enumerate(days):
        entries = zip(day.consignees or (), day.overflow_costs or (), day.copies, strict=False)
        for row, (name, price, count) in enumerate(entries, len(copies)):
            if name and name in rates and price is not None and count:
                rows_of[number, name].append(row)
        copies += day.copies

    @cache
    def amounts_in(dimension: Dimension) -> Floats:
        return np.array(dimension.all_amounts(days), float)

    found = []
    kinds = 0
    for (number, name), rows in rows_of.items():
        if len(rows) > 1 or copies[rows[0]] > 1:
            columns = [*map(amounts_in, rates[name].dimensions), alone]
            figures = [tuple(column[row] for column in columns) for row in rows]
            pieces, kind_of_row = in_kinds(rates[name], figures, [copies[row] for row in rows])
            stays = ~overflows[rows]
            found.append(Consignee(number, np.array(rows), pieces, kind_of_row, kinds, stays))
            kinds += len(pieces.copies)
    work_out([each.pieces for each in found])
    return [each for each in found if (each.pieces.shares < each.pieces.alone * CLEAR).any()]


def in_kinds(
    rates: ZoneRates, figures: Sequence[tuple[float, ...]], copies: Sequence[int]
) -> tuple[Pieces, Ints]:
    """The pieces of some items, and each item's kind. Its `figures` are its amounts and price."""
    kinds = {each: kind for kind, each in enumerate(sorted(set(figures)))}
    kind_of_item = np.array([kinds[each] for each in figures])
    table = np.array(list(kinds), float)
    counts = selection_of(kind_of_item, np.array(copies))
    return Pieces(rates, table[:, :-1], counts, table[:, -1]), kind_of_item


def selection_of(kind_of_item: Ints, copies: Ints) -> Ints:
    return np.bincount(kind_of_item, copies).astype(np.int64)


def cut_up(pieces: Pieces, kind_of_item: Ints, copies: Ints) -> tuple[list[Consignment], Ints]:
    """The consignments for these copies of each item, and the copies that are in none."""
    selection = selection_of(kind_of_item, copies)
    left = copies.tolist()
    found: list[Consignment] = []
    for wanted in map(np.ndarray.tolist, pieces.consignments(selection)):
        found.append([])
        for item, kind in enumerate(kind_of_item.tolist()):
            if taken := min(left[item], wanted[kind]):
                found[-1].append((item, taken))
                left[item] -= taken
                wanted[kind] -= taken
    return found, np.array(left)
