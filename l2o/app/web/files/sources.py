"""What the library is given to read a set-up's tables."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from l2o.app.service.reading import TableSource
from l2o.app.web.files.statements import about_open_list, of_open_list
from l2o.app.web.records import StoredTable, with_role
from l2o.app.web.wording import TARIFFS
from l2o.core.errors import InputError
from l2o.formats.areas import Area
from l2o.formats.cells.columns import plain
from l2o.formats.edits import Options, merged
from l2o.formats.further_tariffs import tariff_tables
from l2o.formats.mapping import OPEN, TABLES, TARIFF, of_table
from l2o.formats.options import sheet_option
from l2o.formats.questions import OpenQuestionsError
from l2o.formats.reading.tables import Tables
from l2o.formats.sheets.opening import chosen_sheets


def read_arguments(tables: Sequence[StoredTable], options: Options) -> Options:
    """The arguments of `l2o.read` for the history and its prices."""
    sources = {role: [table.source for table in with_role(tables, role)] for role in TABLES}
    arguments: Options = {role: found[0] for role, found in sources.items() if found}
    if len(sources["orders"]) > 1:
        # How they overlap was settled when each was dropped.
        arguments |= {"orders": sources["orders"], "overlap": "once"}
    tariffs = [next((each.source for each in with_role(tables, role)), None) for role in TARIFFS]
    if used := [at for at, each in enumerate(tariffs) if at and each]:
        arguments["tariff"] = tariffs[: used[-1] + 1]
    arguments |= options
    if only_open_orders_have(options.get("due_column"), tables):
        del arguments["due_column"]
    return arguments


def only_open_orders_have(title: str | None, tables: Sequence[StoredTable]) -> bool:
    """Whether the list of open orders has this column, and the history does not."""

    def has(role: str) -> bool:
        titles = (each for table in with_role(tables, role) for each in table.titles)
        return plain(title) in map(plain, titles)

    return bool(title) and has(OPEN) and not has("orders")


def source_of_list(listed: StoredTable, history: TableSource, options: Options) -> TableSource:
    """A list of open orders in place of the `history`. The `options` are the set-up's."""
    if "rates" not in history.flags:
        raise InputError("The rate card is missing. Add its file, or type it in.")
    due = {name: options[name] for name in options.keys() & {"due_column"}}
    flags = of_open_list(history.flags | due, listed.titles) | {"orders": listed.source}
    return replace(history, flags=flags).needing(may_be_empty=True)


@contextmanager
def asking_about_open_list() -> Iterator[None]:
    """For the reading of a `source_of_list`."""
    try:
        yield
    except OpenQuestionsError as error:
        raise OpenQuestionsError(*map(about_open_list, error.questions)) from None


def with_guesses(source: TableSource) -> Tables:
    """The tables under the usual reading of each open question."""
    return source.changed({"accept_guesses": True, "strict": False}).tables()


def _with_sheets_of_tariffs(tariffs: list[Any], options: Options) -> Options:
    for name, file in tariff_tables(tariffs).items():
        cells = [str(Area(each)) for each in chosen_sheets(file)]
        if cells and "cells" not in options.get("tables", {}).get(name, ()):
            options = merged(options, of_table(name, cells=cells))
    return options


def with_sheets_stated(flags: Mapping[str, Any]) -> Options:
    """The same arguments for a command, which is given whole files."""
    result = {role: flags[role] for role in TABLES if role in flags}
    options = {name: value for name, value in flags.items() if name not in TABLES}
    for role, given in list(result.items()):
        if role == TARIFF and isinstance(given, list):
            result[role] = list(map(str, given))
            options = _with_sheets_of_tariffs(given, options)
            continue
        files = given if isinstance(given, list) else [given]
        result[role] = list(map(str, files)) if role == "orders" else str(given)
        sheets = list(dict.fromkeys(sheet for file in files for sheet in chosen_sheets(file)))
        # One flag names the sheet in all files. Where they differ, the reader finds each.
        if len(sheets) == 1:
            result[sheet_option(role)] = sheets[0]
        elif sheets and len(files) == 1 and "cells" not in flags.get("tables", {}).get(role, ()):
            options = merged(options, of_table(role, cells=[str(Area(each)) for each in sheets]))
    return result | options
