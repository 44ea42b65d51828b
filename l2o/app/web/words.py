"""The library's findings in the page's words, which has settings and no flags."""

import re
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from l2o.app.service.checking import ROLES, UNITS, Check
from l2o.app.service.settings import LISTS, PAIRS, TABLE_FLAGS
from l2o.formats.options import TableOptions
from l2o.formats.questions import Choice, Question
from l2o.report.text import Rows, cell, columns_of

_FLAG = re.compile(r"(?<![\w'-])--([a-z][a-z-]+)(?: [A-Z]{4,}\b)?")
# The mends that need no value, and so can be a button.
_SWITCHES = {
    "skip_bad_rows": "leave those rows out",
    "split_oversize": "split them into full loads",
    "line_totals": "read sizes and weights as totals of the line",
}
_NAMES = {"from": "First date", "wait": "Days of slack", "closed": "Closed on", "end": "End"}
_NOT_SHOWN = ("strict", "period", "scale_demand", "price", "spot_price")


def label(name: str) -> str:
    return _NAMES.get(name) or name.replace("_", " ").replace("-", " ").capitalize()


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def worded(text: str) -> str:
    """A flag becomes the name of its setting."""
    text = text.replace("for l2o dispatch", "for the daily dispatch")
    return _FLAG.sub(lambda flag: f"“{label(flag[1])}”", re.sub(r"\badd (?=--)", "set ", text))


def on_storage(error: OSError) -> str:
    return (
        f"The folder cannot be written ({error.strerror}). If the disk is full, make some room "
        "and try again."
    )


def table(title: str, rows: Rows) -> dict[str, Any]:
    titles = columns_of(rows)
    cells = [[cell(row.get(name)) for name in titles] for row in rows]
    return {"title": title, "columns": [name.replace("_", " ") for name in titles], "rows": cells}


def settings() -> list[dict[str, Any]]:
    """Every option of reading tables, for the page to show as a field."""
    found = []
    for group, flags in TABLE_FLAGS.items():
        for name, flag in flags.items():
            option = (LISTS | PAIRS).get(name, name)
            # Sheets are chosen in the list of files.
            is_shown = name not in _NOT_SHOWN and not name.endswith("sheet")
            if option in TableOptions.model_fields and is_shown:
                kinds = {bool: "switch", float: "number", list[str]: "list"}
                kind = "pairs" if name in PAIRS else kinds.get(flag.kind, "text")
                help_text = flag.help.replace("; may be repeated", "")
                found.append(
                    {"group": group, "option": option, "label": label(name), "kind": kind}
                    | {"help": help_text}
                )
    return found


def _choices(choices: Iterable[Choice], kept: Choice | None = None) -> list[dict[str, Any]]:
    return [
        {
            "label": capitalized(each.label),
            "options": each.options,
            "is_current": each is kept,
        }
        for each in choices
    ]


def _question(doubt: Question) -> dict[str, Any]:
    return {"finding": worded(doubt.finding), "choices": _choices(doubt.choices, doubt.kept)}


def check_content(check: Check) -> dict[str, Any]:
    questions = list(check.questions)
    if check.error:
        named = {flag.replace("-", "_") for flag in _FLAG.findall(check.error)}
        mends = [Choice(text, {name: True}) for name, text in _SWITCHES.items() if name in named]
        questions.insert(0, Question(check.error, mends))
    suggested = {choice.flags for choice in check.suggestions}
    return {
        "is_ready": check.is_ready,
        "questions": list(map(_question, questions)),
        "suggestions": _choices(check.suggestions),
        "tables": {
            name: asdict(preview)
            | {"roles": ROLES[name], "units": UNITS[name], "is_read": check.is_ready}
            for name, preview in check.previews.items()
        },
        "facts": check.facts,
        "demand": {str(day): total for day, total in check.demand.items()},
        "unit": check.unit,
        "left_out": check.left_out,
        "notes": [worded(note) for note in check.notes if not any(f in note for f in suggested)],
        "card": table("", check.card),
        "offers": check.offers,
        "next_date": check.next_date and str(check.next_date),
    }
