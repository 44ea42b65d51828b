"""Opens a workspace of the first format, which had one file for each role, and copies in runs."""

import json
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from l2o.app.web.files.names import digest_of, free_name
from l2o.app.web.files.selection import with_facts
from l2o.app.web.records import Run, Setup, StoredTable
from l2o.core.errors import InputError
from l2o.formats.files.access import silent
from l2o.formats.guessing.roles import in_one_workbook
from l2o.formats.options import TableOptions, sheet_option
from l2o.formats.sheets.opening import chosen_sheets, open_sheets

FIRST_FORMAT = "l2o-workspace/1"
Content = dict[str, Any]


def upgraded(folder: Path, setups: list[str], runs: list[str]) -> Iterator[Setup | Run]:
    """A file that only some run still has comes back to its set-up, as one that is not in use."""
    all_runs = list(map(json.loads, runs))
    for content in map(json.loads, setups):
        kept = _SetupTables(folder / "setups" / content["id"])
        used = kept.tables_of(content, kept.folder)
        for run in (each for each in all_runs if each["setup"] == content["id"]):
            tables = kept.tables_of(run, folder / "runs" / run["id"])
            yield Run(**run, tables=tables)
        ids = {table.id for table in used}
        earlier = [replace(t, is_used=False) for t in kept.tables.values() if t.id not in ids]
        yield Setup(**content, tables=[*reversed(earlier), *used])
    known = {json.loads(text)["id"] for text in setups}
    for run in (each for each in all_runs if each["setup"] not in known):
        del run["files"]
        yield Run(**run, tables=[])


class _SetupTables:
    """The tables of one set-up and its runs, each once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.tables: dict[tuple[str, tuple[str, ...], str], StoredTable] = {}
        self._names: dict[str, str] = {}  # by digest

    def tables_of(self, content: Content, place: Path) -> list[StoredTable]:
        """Takes the files, and the options that name their sheets, out of the record."""
        paths = {role: place / name for role, name in content.pop("files").items()}
        sources: dict[str, Any] = {role: path for role, path in paths.items() if path.is_file()}
        options = TableOptions(**content["options"])
        with suppress(InputError):
            sources = in_one_workbook(sources, options)
        found = []
        for role, source in sources.items():
            sheets = chosen_sheets(source)
            with suppress(InputError):
                if wanted := content["options"].get(sheet_option(role)):
                    opened = open_sheets(source, role, wanted, options.encoding, silent)
                    sheets = tuple(filter(None, (each.name for each in opened)))
                    del content["options"][sheet_option(role)]
            found.append(self._table(Path(source), sheets, role, options))
        return found

    def _table(
        self, path: Path, sheets: tuple[str, ...], role: str, options: TableOptions
    ) -> StoredTable:
        digest = digest_of(path)
        if path.parent == self.folder:
            self._names[digest] = path.name
        elif digest not in self._names:
            self._names[digest] = free_name(self.folder, path.name)
            shutil.copyfile(path, self.folder / self._names[digest])
        if (key := (digest, sheets, role)) not in self.tables:
            table = StoredTable(self._names[digest], path.name, digest, sheets, role, is_used=True)
            self.tables[key] = with_facts(table, self.folder, options)
        return self.tables[key]
