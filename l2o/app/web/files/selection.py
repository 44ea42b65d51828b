"""Which of a set-up's tables are in use after one is added, replaced or set aside.

Nothing is ever deleted here. A table that is replaced is set aside, and can be used again.
"""

from contextlib import chdir, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from l2o.app.web.files import sentences
from l2o.app.web.files.checking import UNITS
from l2o.app.web.files.exports import Comparison, Export, Relation, compared, read_export
from l2o.app.web.records import FileQuestion, StoredTable, with_role
from l2o.app.web.requests import Joining
from l2o.core.errors import InputError
from l2o.formats.cells.columns import plain
from l2o.formats.edits import merged
from l2o.formats.guessing.roles import sheet_roles
from l2o.formats.mapping import ORDER_ROLES
from l2o.formats.options import TableOptions, sheet_option


@dataclass
class TableSelection:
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

    def use(self, table: StoredTable, role: str, joining: Joining | None = None) -> None:
        """With `joining`, the planner has said how it stands to the other tables of its role."""
        options = TableOptions(**self.options)
        table = with_facts(replace(table, role=role, question=None), Path(), options)
        current = [each for each in with_role(self.tables, role) if each.id != table.id]
        if role == "orders" and joining not in ("alone", "beside"):
            self._use_export(table, current, joining)
        elif joining is None and (rivals := [t for t in current if t.id in self.came_together]):
            self.ask(table, sentences.which_of_two(table, rivals[0]))
        else:
            self._put(table, [] if role == "orders" and joining == "beside" else current)

    def set_aside(self, table: StoredTable) -> None:
        self.keep_unused(replace(table, is_declined=True))
        self.notices.append(sentences.set_aside(table))

    def keep_unused(self, table: StoredTable) -> None:
        self._set(replace(table, is_used=False, question=None))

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
            self.ask(table, sentences.how_to_join(table, first, found[first.id], columns, is_only))
            return
        self._put(table, [*outdated, *in_doubt] if joining == "replace" else outdated)
        for each in with_role(self.tables, "orders"):
            if each.id in found and (missing := found[each.id].missing):
                is_left_out = self.options.get("overlap") == "latest"
                self.notices.append(sentences.missing_rows(table, each, missing, is_left_out))

    def _export(self, table: StoredTable) -> Export:
        try:
            return read_export(table.source, TableOptions(**self.options))
        except InputError:  # the check of the tables says what is wrong with it
            return Export([], [])

    def _compared(self, earlier: StoredTable, table: StoredTable, new: Export) -> Comparison:
        if earlier.last and table.first and earlier.last < table.first:
            return Comparison(Relation.FURTHER)  # a year of weekly exports is not read again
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
        if found.relation == Relation.OTHER_FIGURES:
            return self.options.get("overlap") != "latest"
        return found.relation != Relation.FURTHER

    def _unshared_columns(
        self, earlier: StoredTable, table: StoredTable
    ) -> sentences.UnsharedColumns:
        ignored = set(map(plain, self.options.get("ignore_columns", ())))
        return sentences.UnsharedColumns(
            lacking=[t for t in earlier.titles if plain(t) not in plain_titles(table) | ignored],
            extra=[t for t in table.titles if plain(t) not in plain_titles(earlier) | ignored],
        )

    def ask(self, table: StoredTable, question: FileQuestion) -> None:
        self._set(replace(table, is_used=False, question=question))
        self.notices.append(sentences.in_question(table))

    def _put(self, table: StoredTable, replaced: list[StoredTable]) -> None:
        assert table.role
        for each in replaced:
            self._set(replace(each, is_used=False))
        kept = [each for each in with_role(self.tables, table.role) if each.id != table.id]
        self.tables = [each for each in self.tables if each.id != table.id]
        self.tables.append(replace(table, is_used=True, is_declined=False))
        self.notices.append(sentences.taken(table, replaced, kept))
        self.options.pop(sheet_option(table.role), None)
        if replaced and not kept:
            self._forget_columns(
                table, set().union(*map(plain_titles, replaced)) - plain_titles(table)
            )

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
            self.notices.append(sentences.forgotten(table, forgotten))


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


def plain_titles(table: StoredTable) -> set[str]:
    return set(map(plain, table.titles))
