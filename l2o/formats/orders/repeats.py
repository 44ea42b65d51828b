"""Rows that stand in two files, where exports overlap."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from datetime import date
from itertools import combinations
from typing import Any

from l2o.formats.cells.columns import label_key, unpadded
from l2o.formats.questions import Choice, Question, Stakes
from l2o.formats.sheets.several_files import file_of
from l2o.formats.sheets.table import Table

# Without an identifier, equal rows may be different orders. A date is taken to be in two files if
# this share of its rows in one of them is in the other too.
OVERLAP_SHARE = 0.8
# A later file is an update of an earlier one if it repeats this share of the earlier one's rows on
# the dates that it covers.
UPDATE_SHARE = 0.5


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
    """Those of the positions that a later file has too. Any overlap raises a question.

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
            finding,
            [every_row],
            Choice("count them once", {"overlap": "once"}),
            Stakes.ROWS,
            stops="id" not in table.place_of,  # equal order numbers leave no doubt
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
