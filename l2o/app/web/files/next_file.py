"""Which of a set-up's answers hold for a file that replaces or joins the one they were about."""

import re
from collections.abc import Sequence
from contextlib import suppress

from l2o.app.service.reading import TableSource
from l2o.app.web.files.cells import block_of
from l2o.app.web.files.previews import preview
from l2o.app.web.files.sources import read_arguments, with_guesses
from l2o.app.web.files.statements import OF_A_ROLE, Statement, statements_in
from l2o.app.web.records import StoredTable
from l2o.core.errors import InputError
from l2o.formats.cells.columns import plain
from l2o.formats.edits import Options
from l2o.formats.mapping import Part
from l2o.formats.reading.mapping_file import mapping_content
from l2o.formats.sheets.selection import IS_NOT

_BY_LETTER = re.compile(r"\bcolumn [A-Z]+$")


def misplaced(
    options: Options, earlier: Sequence[StoredTable], new: StoredTable
) -> list[Statement]:
    """What is said of where the `earlier` table is, unless the new one is just there.

    A last row or column that was marked in one file would cut off part of the next.
    """

    def has_same_titles(part: Part) -> bool:
        try:
            old, now = (
                block_of(t, part, options.get("encoding")).titles for t in (earlier[-1], new)
            )
        except InputError:
            return False
        return old == now and any(old)

    def holds(statement: Statement) -> bool:
        if statement.block:
            return has_same_titles(Part(cells=statement.block))
        shape = {name: each for name, each in statement.value.items() if name != "cells"}
        parts = [Part(cells=cells, **shape) for cells in statement.value.get("cells", [""])]
        is_open_ended = all(part.area.bottom is part.area.right is None for part in parts)
        return is_open_ended and all(map(has_same_titles, parts))

    if not earlier or (earlier[-1].digest, earlier[-1].sheets) == (new.digest, new.sheets):
        return []
    own = (each for each in statements_in(options) if each.table == new.role)
    return [each for each in own if (each.field == "cells" or each.block) and not holds(each)]


def titles_of(table: StoredTable, options: Options) -> set[str]:
    """Those by which statements name its columns, made plain."""
    assert table.role
    found = preview(table.role, [table], options, None).columns
    return set(map(plain, [column.title for column in found] or table.titles))


def outdated(options: Options, role: str, gone: set[str]) -> list[Statement]:
    """What is said of the columns that are `gone`, and of any that only have a place for a name.

    A condition that chooses rows stays, so that its missing column is an error. Without one that
    leaves rows out, their status is asked about again.
    """
    units = {own["unit"] for (table, _), own in OF_A_ROLE.items() if table == role}

    def is_outdated(each: Statement) -> bool:
        if each.field == "condition" and each.value.sign != IS_NOT:
            return False
        if not each.title or each.table not in (role, None):
            return each.field in units
        return plain(each.title) in gone or bool(_BY_LETTER.search(each.title))

    return list(filter(is_outdated, statements_in(options))) if gone else []


def record_of(role: str, tables: Sequence[StoredTable], options: Options) -> Options:
    """What the planner has seen of this table, so that anything new in the next is asked about."""
    with suppress(InputError):
        read = with_guesses(TableSource(None, read_arguments(tables, options)))
        fields = mapping_content(read)["tables"].get(role, {})
        return {name: fields[name] for name in ("titles", "harmless") if name in fields}
    return {}
