"""Which of a set-up's tables are in use after a file is dropped, or the planner changes one.

Nothing is ever deleted here. A table that is replaced is set aside, and can be used again.
"""

import re
from contextlib import chdir, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from l2o.formats.cells.columns import plain
from l2o.formats.options import ORDER_ROLES, TableOptions, merged
from l2o.formats.table_roles import SheetRole, sheet_roles
from l2o.formats.workbook_roles import sheet_option
from l2o.model.errors import InputError
from l2o.service.checking import UNITS
from l2o.service.exports import Comparison, Export, Relation, compared, read_export
from l2o.web import file_words
from l2o.web.records import Question, StoredTable, with_role
from l2o.web.requests import Joining

# A list of open orders does not reach over more days than this, and a history does.
LONGEST_OPEN_DAYS = 31
_SAYS_OPEN = re.compile(r"\b(?:open|backlog|offen\w*|ouvert\w*|pendientes?)\b")


@dataclass
class Filing:
    """It works in the set-up's folder, on a copy of the set-up's tables and options.

    Attributes:
        came_together: The ids of the tables of this drop. One of them never replaces another
            without a question.
        notices: What has changed, in sentences.
    """

    tables: list[StoredTable]
    options: dict[str, Any]
    came_together: set[str] = field(default_factory=set)
    notices: list[str] = field(default_factory=list)

    def drop(self, file: StoredTable, role: str | None, joining: Joining | None) -> None:
        """Without a `role`, each sheet is used for what it holds."""
        sheets = sheet_roles(file.file, TableOptions(**self.options), file.given_name)
        if self._is_empty_list(file, sheets, role):
            self.use(self._stored(file, (), sheets[0].titles), "open")
            return
        if not (found := [sheet for sheet in sheets if sheet.is_table]):
            raise InputError(
                f"{file.given_name} holds no table, so nothing has changed. A table has a row of "
                "titles, and rows with figures under it."
            )
        if others := [sheet.name or "" for sheet in sheets if not sheet.is_table]:
            self.notices.append(file_words.no_tables(file, others))
        is_open = role == "open"
        if is_open:  # by its content it is a table of orders, and anything else is no such list
            role = "orders" if all(sheet.role is None for sheet in found) else None
        if role and role not in (sheet.role for sheet in found):
            meant = max(found, key=lambda sheet: (role in sheet.possible, sheet.role is None))
            found = [replace(each, role=role) if each is meant else each for each in found]
        if role not in (None, "orders"):
            found = [sheet for sheet in found if sheet.role == role]
        tariff = tuple(sheet.name or "" for sheet in found if sheet.role == "tariff")
        for sheet in found:
            names = tariff if sheet.role == "tariff" else (sheet.name or "",)
            if names[0] == (sheet.name or ""):
                table = self._stored(file, names if len(sheets) > 1 else (), sheet.titles)
                says_open = not role and bool(_SAYS_OPEN.search(_own_name(table)))
                if sheet.role == "orders" and (is_open or says_open):
                    self._take_open_orders(table)
                else:
                    self._take(table, sheet, role is not None, joining)
                self.came_together.add(table.id)

    def _is_empty_list(self, file: StoredTable, sheets: list[SheetRole], role: str | None) -> bool:
        """On a day without open orders, their list has only its titles."""
        if len(sheets) != 1 or sheets[0].is_table or len(sheets[0].titles) < 2:
            return False
        known = {t for each in self.tables if each.role in ("orders", "open") for t in each.titles}
        is_open = role == "open" or bool(_SAYS_OPEN.search(_own_name(file)))
        return is_open and known.issuperset(sheets[0].titles)

    def _stored(
        self, file: StoredTable, sheets: tuple[str, ...], titles: tuple[str, ...]
    ) -> StoredTable:
        same = (t for t in self.tables if (t.file, t.sheets) == (file.file, sheets))
        new = StoredTable(file.file, file.given_name, file.digest, sheets, titles=titles)
        return next(same, new)

    def _take(
        self, table: StoredTable, sheet: SheetRole, is_named: bool, joining: Joining | None
    ) -> None:
        role = sheet.role or self._role_of_its_like(table)
        if table.is_used and not joining and (role == table.role or not is_named):
            self.notices.append(file_words.unchanged(table))
        elif role is None:
            self._ask(table, file_words.which_role(table, sheet.possible))
        else:
            self.use(table, role, joining)

    def _take_open_orders(self, table: StoredTable) -> None:
        dated = with_facts(replace(table, role="open"), Path(), TableOptions(**self.options))
        if table.is_used:
            self.notices.append(file_words.unchanged(table))
        elif dated.first and dated.last and (dated.last - dated.first).days <= LONGEST_OPEN_DAYS:
            self.use(table, "open")
        else:
            self._ask(table, file_words.which_role(table, ("orders", "open")))

    def _role_of_its_like(self, table: StoredTable) -> str | None:
        """What the planner has said of a table with these titles holds for the next one."""
        like = (each for each in self.tables if each.is_used and _titles(each) == _titles(table))
        return next((each.role for each in like), None)

    def use(self, table: StoredTable, role: str, joining: Joining | None = None) -> None:
        """With `joining`, the planner has said how it stands to the other tables of its role."""
        options = TableOptions(**self.options)
        table = with_facts(replace(table, role=role, question=None), Path(), options)
        current = [each for each in with_role(self.tables, role) if each.id != table.id]
        if role == "orders" and joining not in ("alone", "beside"):
            self._use_export(table, current, joining)
        elif joining is None and (rivals := [t for t in current if t.id in self.came_together]):
            self._ask(table, file_words.which_of_two(table, rivals[0]))
        else:
            self._put(table, [] if role == "orders" and joining == "beside" else current)

    def set_aside(self, table: StoredTable) -> None:
        self._set(replace(table, is_used=False, question=None))
        self.notices.append(file_words.set_aside(table))

    def set_options(self, changes: dict[str, Any]) -> None:
        self.options = merged(self.options, changes)

    def _use_export(
        self, table: StoredTable, current: list[StoredTable], joining: Joining | None
    ) -> None:
        new = self._export(table)
        found = {each.id: self._compared(each, table, new) for each in current}
        outdated = [each for each in current if found[each.id].relation == Relation.REPLACES]
        others = [each for each in current if each not in outdated]
        in_doubt = [each for each in others if self._is_in_doubt(each, table, found[each.id])]
        if in_doubt and joining is None:
            first = in_doubt[-1]
            columns = self._unshared_columns(first, table)
            is_only = len(in_doubt) == len(others)
            self._ask(
                table, file_words.how_to_join(table, first, found[first.id], columns, is_only)
            )
            return
        self._put(table, [*outdated, *in_doubt] if joining == "replace" else outdated)
        for each in with_role(self.tables, "orders"):
            if each.id in found and (missing := found[each.id].missing):
                is_left_out = self.options.get("overlap") == "latest"
                self.notices.append(file_words.missing_rows(table, each, missing, is_left_out))

    def _export(self, table: StoredTable) -> Export:
        try:
            return read_export(table.source, TableOptions(**self.options))
        except InputError:  # the check of the tables says what is wrong with it
            return Export([], [])

    def _compared(self, earlier: StoredTable, table: StoredTable, new: Export) -> Comparison:
        if earlier.last and table.first and earlier.last < table.first:
            return Comparison(Relation.OTHER_DATES)  # a year of weekly exports is not read again
        old = self._export(earlier)
        is_twin = earlier.id in self.came_together
        found = compared(old, new, earlier.given_name == table.given_name and not is_twin)
        if is_twin and found.relation == Relation.REPLACES and not set(old.rows) <= set(new.rows):
            return Comparison(Relation.OTHER_ORDERS)
        return found

    def _is_in_doubt(self, earlier: StoredTable, table: StoredTable, found: Comparison) -> bool:
        if any(self._unshared_columns(earlier, table)):
            return True
        if found.relation == Relation.CONTINUES:
            overlap = self.options.get("overlap")
            return overlap == "keep" or (overlap is None and found.missing > 0)
        return found.relation != Relation.OTHER_DATES

    def _unshared_columns(
        self, earlier: StoredTable, table: StoredTable
    ) -> file_words.UnsharedColumns:
        ignored = set(map(plain, self.options.get("ignore_columns", ())))
        return file_words.UnsharedColumns(
            lacking=[t for t in earlier.titles if plain(t) not in _titles(table) | ignored],
            extra=[t for t in table.titles if plain(t) not in _titles(earlier) | ignored],
        )

    def _ask(self, table: StoredTable, question: Question) -> None:
        self._set(replace(table, is_used=False, question=question))
        self.notices.append(file_words.in_question(table))

    def _put(self, table: StoredTable, replaced: list[StoredTable]) -> None:
        assert table.role
        for each in replaced:
            self._set(replace(each, is_used=False))
        kept = [each for each in with_role(self.tables, table.role) if each.id != table.id]
        self.tables = [each for each in self.tables if each.id != table.id]
        self.tables.append(replace(table, is_used=True))
        self.notices.append(file_words.taken(table, replaced, kept))
        self.options.pop(sheet_option(table.role), None)
        if replaced and not kept:
            self._forget_columns(table, set().union(*map(_titles, replaced)) - _titles(table))

    def _set(self, table: StoredTable) -> None:
        if all(each.id != table.id for each in self.tables):
            self.tables.append(table)
        self.tables = [table if each.id == table.id else each for each in self.tables]

    def _forget_columns(self, table: StoredTable, gone: set[str]) -> None:
        """What was said of the columns of a replaced table must not be applied to other ones."""
        if not gone or table.role not in UNITS:
            return
        before = dict(self.options)
        options = {k: v for k, v in before.items() if k not in UNITS[table.role].values()}
        for name in (f"{role}_column" for role in ORDER_ROLES if table.role == "orders"):
            if plain(options.get(name)) in gone:
                del options[name]
        for name in {"rates_columns", "ignore_columns"} & options.keys():
            given = options[name]
            if isinstance(given, dict) and table.role == "rates":
                options[name] = {key: t for key, t in given.items() if plain(t) not in gone}
            elif isinstance(given, list):
                options[name] = [title for title in given if plain(title) not in gone]
        self.options = options
        if forgotten := [name for name in before if before[name] != options.get(name)]:
            self.notices.append(file_words.forgotten(table, forgotten))


def with_facts(table: StoredTable, folder: Path, options: TableOptions) -> StoredTable:
    """With its titles, and for orders its dates, as far as they can be read."""
    with chdir(folder), suppress(InputError):
        if table.role in ("orders", "open"):
            export = read_export(table.source, options)
            facts: dict[str, Any] = {"first": export.first, "last": export.last}
            return replace(table, titles=tuple(export.titles), rows=len(export.rows), **facts)
        if not table.titles and (sheets := sheet_roles(table.source, options)):
            return replace(table, titles=sheets[0].titles)
    return table


def _titles(table: StoredTable) -> set[str]:
    return set(map(plain, table.titles))


def _own_name(table: StoredTable) -> str:
    return plain(table.sheets[0] if table.sheets else table.given_name)
