"""What an export says more than once: rows in two files, and an order's figure on all its lines."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from datetime import date
from itertools import combinations
from typing import TYPE_CHECKING, Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells.columns import label_key, unpadded
from l2o.formats.cells.profile import Column
from l2o.formats.cells.table import Table
from l2o.formats.cells.units import share_of
from l2o.formats.files.several import file_of
from l2o.formats.layout import words
from l2o.formats.options import NONE
from l2o.formats.questions import Choice, Question, Stakes

if TYPE_CHECKING:
    from l2o.formats.orders.lines import Orders

# Without an identifier, equal rows may be different orders. A date is taken to be in two files if
# this share of its rows in one of them is in the other too.
OVERLAP_SHARE = 0.8
# A later file is an update of an earlier one if it repeats this share of the earlier one's rows on
# the dates that it covers.
UPDATE_SHARE = 0.5
# A figure is taken for its order's if it is the same on all lines of this share of the orders.
REPEATED_SHARE = 0.98
FEWEST_ORDERS = 3


def number_key(text: str) -> str:
    """An order's number, however it is spelt."""
    return unpadded(label_key(text))


def repeated_rows(
    table: Table,
    dates: Sequence[date | None],
    figures: list[list[Any]],
    positions: list[int],
    trusts_latest: bool,
) -> set[int]:
    """Those of the positions that a later file has too. Any overlap leaves a doubt.

    The later file's row stands, since its status may be newer. If it `trusts_latest`, a later file
    that updates an earlier one stands for all the dates that it covers.
    """
    by_date: dict[date | None, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for at in positions:
        by_date[dates[at]][file_of(table.rows[at])].append(at)
    shared = {day: files for day, files in by_date.items() if len(files) > 1}
    has_names = "id" in table.place_of
    names = list(map(number_key, table.text("id"))) if has_names and shared else table.fingerprints
    repeated: set[int] = set()
    for files in shared.values():
        later = Counter[Hashable]()
        for members in reversed(files.values()):
            keys = {at: (names[at], *(column[at] for column in figures)) for at in members}
            left = later.copy()
            found = []
            for at, key in keys.items():
                left[key] -= 1
                if left[key] >= 0:
                    found.append(at)
            if has_names or len(found) >= OVERLAP_SHARE * min(len(members), later.total()):
                repeated.update(found)
            later.update(key for at, key in keys.items() if at not in repeated)
    if shared and (has_names or trusts_latest):
        files_rows: dict[int, list[int]] = defaultdict(list)
        for at in positions:
            files_rows[file_of(table.rows[at])].append(at)
        compared = [] if has_names and trusts_latest else figures
        identities = list(zip(dates, names, *compared, strict=True))
        for earlier, newer in combinations(files_rows.values(), 2):
            outdated = _updated_rows(earlier, newer, dates, identities)
            known = {names[at] for at in newer} - {""} if outdated else set()
            repeated.update(at for at in outdated if trusts_latest or names[at] in known)
            if has_names and trusts_latest:  # it may correct just a few orders
                corrected = {identities[at] for at in newer if names[at]}
                repeated.update(at for at in earlier if identities[at] in corrected)
    if shared and (question := _on_overlap(table, shared, sorted(repeated))):
        table.questions.append(question)
    return repeated


def _updated_rows(
    earlier: list[int], later: list[int], dates: Sequence[date | None], identities: list[Any]
) -> list[int]:
    """The earlier file's rows on the dates that the later one covers, if that is its update."""
    if not (covered := list(filter(None, map(dates.__getitem__, later)))):
        return []
    first, last = min(covered), max(covered)
    inside = [at for at in earlier if (day := dates[at]) and first <= day <= last]
    known = {identities[at] for at in later} if inside else set()
    is_update = sum(identities[at] in known for at in inside) >= UPDATE_SHARE * len(inside)
    return inside if is_update else []


def _on_overlap(
    table: Table, shared: dict[Any, dict[int, list[int]]], repeated: list[int]
) -> Question | None:
    every_row = Choice("count every row", {"overlap": "keep"})
    if repeated:
        finding = (
            f"The files overlap: {table.listed(repeated)} also stand in a later file, and "
            "count once."
        )
        return Question(
            finding, [every_row], Choice("count them once", {"overlap": "once"}), Stakes.ROWS
        )
    if None in shared:
        return None
    rows = [str(table.rows[members[0]]) for members in shared[min(shared)].values()]
    finding = (
        f"The files overlap in {len(shared):,} of their dates, from {min(shared)} on (row "
        f"{' and row '.join(rows[:2])}). Their rows differ, so all count. If some are the same "
        "orders, take them out of one file."
    )
    return Question(finding, [], every_row, Stakes.ROWS)


def _lines_by_order(orders: "Orders") -> list[list[int]]:
    lines: dict[Hashable, list[int]] = defaultdict(list)
    for at, key in enumerate(zip(orders.identifier or (), orders.date, strict=False)):
        lines[key if key[0] else at].append(at)
    return list(lines.values())


def doubt_figures_of_orders(
    table: Table, orders: "Orders", figures: dict[Column, list[Any]]
) -> None:
    """`figures` are the amounts as the columns give them."""
    several = [lines for lines in _lines_by_order(orders) if len(lines) > 1]
    suspects = []
    for column, values in figures.items() if several else ():
        same = [values[lines[0]] for lines in several if len({values[at] for at in lines}) == 1]
        is_named = column.says(words.ORDER) or (
            column.says(words.GROSS) and column.says(words.LINE)
        )
        # Where all pieces are alike, as pallets are, a repeat says nothing.
        is_telling = len(set(same)) >= FEWEST_ORDERS and not column.says(words.PIECE)
        if len(same) >= REPEATED_SHARE * len(several) and any(same) and (is_named or is_telling):
            suspects.append(column)
    if suspects:
        finding = (
            f"{table.source}: {' and '.join(map(str, suspects))} is the same on all lines of an "
            "order, and is counted for each line."
        )
        once = Choice("count it once for the order", {"per_order": [c.title for c in suspects]})
        kept = Choice("count it for each line", {"per_order": [NONE]})
        table.questions.append(Question(finding, [once], kept, Stakes.SCALE))


def share_among_pieces(orders: "Orders", column: Column, values: list[Any]) -> None:
    """In place. An order's figure may stand on each of its lines, or on one of them."""
    identifiers = orders.required_identifiers(table_option("per_order"))
    for lines in _lines_by_order(orders):
        totals = {values[at] for at in lines} - {0}
        if len(totals) > 1:
            raise InputError(
                f"{orders.source}: '{column.title}' differs between the lines of order "
                f"'{identifiers[lines[0]]}', so it is not that order's.",
                Remedy("Remove {}.", table_option("per_order")),
            )
        pieces = max(sum(orders.quantity[at] for at in lines), 1)
        share = share_of(max(totals, default=0), 1, pieces)
        for at in lines:
            values[at] = share
