"""From a run's request to the tables that it reads, and to the command that repeats it."""

import shlex
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from l2o.formats.doubts import flags_for
from l2o.formats.layout.reading import Needs
from l2o.model.errors import InputError
from l2o.service.reading import Source
from l2o.web.requests import RunRequest

FIXED = "fixed.csv"
# By kind of run, the fields of a request that it uses, beside those that all do.
_USED = {
    "plan": ("booking", "current", "time_limit", "gap"),
    "schedule": ("start", "days", "commit", "holidays", "fixed", "time_limit", "gap"),
    "dispatch": ("start", "booking"),
    "backtest": ("current", "holidays", "time_limit"),
}
_WAITING = ("wait", "hold_cost", "closed")
_OF_TABLES = ("scale_demand", "prices", "spot_prices")
_OF_THE_HISTORY = ("placed_column", "cancelled_column", "start", "end", "weekday")


@dataclass(frozen=True)
class Command:
    source: Source
    text: str


def used_fields(kind: str) -> set[str]:
    return {"kind", "name", "currency", *_OF_TABLES, *_USED[kind], *_WAITING * (kind != "plan")}


def command_of(files: dict[str, str], options: dict[str, Any], request: RunRequest) -> Command:
    given = request.model_dump(exclude_defaults=True, exclude={"kind", "name"})
    tables: dict[str, Any] = {role: name for role, name in files.items() if role != "open"}
    tables |= options | {name: given.pop(name) for name in _OF_TABLES if name in given}
    needs = Needs(before=request.start)
    words = f"l2o {request.kind}"
    if request.kind == "dispatch":
        tables = _of_open_orders(tables, files, request)
        needs = Needs(before=request.start and request.start + timedelta(1))
    if request.kind == "backtest":
        given.pop("currency", None)
        if "wait" in given or "due_column" in tables:
            tables["count_empty_days"] = True
    for name in given.keys() & {"booking", "current"}:
        given[name] = ",".join(f"{offer}={units}" for offer, units in given[name].items())
    if request.kind == "plan" and "booking" in given:
        words = f"l2o evaluate {shlex.quote(given.pop('booking'))}"
        given = {name: each for name, each in given.items() if name not in ("current", "currency")}
    if "start" in given:
        given["date" if request.kind == "dispatch" else "from"] = given.pop("start")
    if "fixed" in given:
        given["fixed"] = FIXED
    text = " ".join(filter(None, [words, flags_for(tables), flags_for(given)]))
    return Command(Source(None, tables, needs), text)


def _of_open_orders(
    tables: dict[str, Any], files: dict[str, str], request: RunRequest
) -> dict[str, Any]:
    """Without a file of them, the open orders are those of the export that are ready that day."""
    if "open" in files:
        kept = {name: each for name, each in tables.items() if name not in _OF_THE_HISTORY}
        if "rates" not in kept:
            raise InputError("Open orders in a file of their own need the rate card in one too.")
        return {name: each for name, each in kept.items() if name != "sheet"} | {
            "orders": files["open"]
        }
    if request.start is None:
        raise InputError("A dispatch needs its date, or a file of the open orders.")
    return tables | {"start": str(request.start), "end": str(request.start)}
