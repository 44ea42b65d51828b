"""From a run's request to the tables that it reads, and to the command that repeats it."""

import shlex
from collections.abc import Sequence
from typing import Any

from l2o.app.service.reading import TableSource
from l2o.app.web.records import StoredTable, with_role
from l2o.app.web.requests import RunRequest
from l2o.formats.files.sheets import chosen_sheets
from l2o.formats.layout.reading import ReadingNeeds
from l2o.formats.questions import flags_for
from l2o.formats.workbook_roles import ROLES, sheet_option

FIXED = "fixed.csv"
# By kind of run, the fields of a request that it uses, beside those that all do.
_USED = {
    "plan": ("scale_demand", "booking", "current", "time_limit", "gap"),
    "schedule": (
        *("scale_demand", "start", "days", "commit", "holidays", "fixed", "time_limit", "gap"),
        *("wait", "hold_cost", "closed", "answers"),
    ),
    "dispatch": (
        *("start", "booking", "open_from", "answers"),
        *("holidays", "wait", "hold_cost", "closed"),
    ),
    "backtest": (
        "scale_demand",
        "current",
        "holidays",
        "time_limit",
        "wait",
        "hold_cost",
        "closed",
    ),
}
_OF_TABLES = ("scale_demand", "prices", "spot_prices")
_NO_FLAGS = {"kind", "name", "based_on", "open_from", "answers", *_OF_TABLES}


def used_fields(kind: str) -> set[str]:
    return {"kind", "name", "based_on", "currency", "prices", "spot_prices", *_USED[kind]}


def table_flags(tables: Sequence[StoredTable], options: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `l2o.read` for the history and its prices."""
    sources = {role: [table.source for table in with_role(tables, role)] for role in ROLES}
    flags: dict[str, Any] = {role: found[0] for role, found in sources.items() if found}
    if len(sources["orders"]) > 1:
        # How they overlap was settled when each was dropped.
        flags |= {"orders": sources["orders"], "overlap": "once"}
    return flags | options


def source_of(
    tables: Sequence[StoredTable], options: dict[str, Any], request: RunRequest
) -> TableSource:
    flags = table_flags(tables, options)
    flags |= request.model_dump(include=set(_OF_TABLES), exclude_defaults=True)
    if request.kind == "plan":
        return TableSource(None, flags, ReadingNeeds())
    flags.pop("prices_on", None)  # it is for a standing booking, and here each date pays its own
    if request.kind == "backtest":
        if request.wait is not None or "due_column" in flags:
            flags["count_empty_days"] = True
        return TableSource(None, flags, ReadingNeeds(is_priced_by_date=True))
    if request.kind == "dispatch":
        return TableSource(
            None, flags, ReadingNeeds(is_priced_by_date=True, prices_of=request.start)
        )
    return TableSource(None, flags, ReadingNeeds(before=request.start, is_priced_by_date=True))


def command_text(flags: dict[str, Any], request: RunRequest) -> str:
    given = request.model_dump(exclude_defaults=True, exclude=_NO_FLAGS)
    words = f"l2o {request.kind}"
    if request.kind == "backtest":
        given.pop("currency", None)
    for name in given.keys() & {"booking", "current"}:
        given[name] = ",".join(f"{offer}={units}" for offer, units in given[name].items())
    if request.kind == "plan" and "booking" in given:
        words = f"l2o evaluate {shlex.quote(given.pop('booking'))}"
        given = {name: each for name, each in given.items() if name not in ("current", "currency")}
    if "start" in given:
        given["date" if request.kind == "dispatch" else "from"] = given.pop("start")
    if "fixed" in given:
        given["fixed"] = FIXED
    options = {name: each for name, each in flags.items() if name not in ROLES}
    return " ".join(
        filter(None, [words, *_file_flags(flags), flags_for(options), flags_for(given)])
    )


def _file_flags(flags: dict[str, Any]) -> list[str]:
    parts = []
    for role in (role for role in ROLES if role in flags):
        sources = flags[role] if isinstance(flags[role], list) else [flags[role]]
        parts += [flags_for({role: str(source)}) for source in sources]
        # One flag names the sheet in all files. Where they differ, the reader finds each itself.
        sheets = {name for source in sources for name in chosen_sheets(source)}
        if len(sheets) == 1 and sheet_option(role) not in flags:
            parts.append(flags_for({sheet_option(role): sheets.pop()}))
    return parts
