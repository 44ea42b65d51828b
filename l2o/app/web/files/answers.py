"""The answers that a set-up's options hold, each as a sentence, and taking one back."""

import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from l2o.app.web.files.column_uses import use_name
from l2o.app.web.files.statements import Statement, statements_in, without_all
from l2o.app.web.wording import FILES, Page, as_typed, capitalized
from l2o.core.messages import table_option
from l2o.formats.edits import Options
from l2o.formats.guessing.statuses import is_void
from l2o.formats.mapping import OPEN, STATUS, UNUSED
from l2o.formats.phrases import counted, first_few
from l2o.formats.sheets.selection import IS, IS_NOT, Condition

LeftOut = Mapping[str, Mapping[Condition, int]]  # rows, by table and condition
VALUES_SHOWN = 6
LARGEST_DIVISOR = 1000
_CHECKSUM = re.compile(r" [0-9a-f]{8}$")
_SIGNS = {IS: "is", "<": "is below", "<=": "is at most", ">": "is above", ">=": "is at least"}
_OF_A_COLUMN = {
    "unit": "is in {}",
    "measures": "measures {}",
    "matches": "matches '{}'",
    "match_by": "is matched by {}",
    "vehicle": "has the prices of '{}'",
    "limit": "belongs to the limit '{}'",
    "per": "is per {}",
    "band": "has the prices of the band '{}'",
    "label": "has the prices of '{}'",
    "prevails": "holds where another column disagrees",
}
_MEANINGS = {
    "not_stackable": "means not stackable",
    "upright": "means upright",
    "both": "means upright and not stackable",
    "nothing": "changes nothing",
}
_OF_A_TARIFF = {
    "bands": "The bands go by {}",
    "prices_per": "Prices are per {}",
    "totals_up_to": "Prices are totals in the bands up to {}",
    "label": "All prices are for '{}'",
    "label_matches": "The zone of these prices matches '{}'",
    "adds": "These prices are {}added to the others",
    "fills_down": "An empty zone is {}that of the row above",
    "services": "Only these services are used: {}",
    "least_weights": "The least weight charged is {}",
}
_SETTINGS = {
    "size_unit": "The orders' sizes are in {}",
    "weight_unit": "The orders' weights are in {}",
    "capacity_unit": "The vehicles' capacities are in {}",
    "max_weight_unit": "The vehicles' payloads are in {}",
    "size_per": "The orders' sizes are per {}",
    "weight_per": "The orders' weights are per {}",
    "line_totals": "Sizes and weights are for the whole line",
    "keep_together": "The rows of one order stay in one vehicle",
    "split_oversize": "Orders that fit no vehicle are split",
    "skip_bad_rows": "Rows with a bad cell are left out",
    "count_empty_days": "Dates without orders count as empty days",
    "accept_guesses": "Open questions do not stop a run",
    "prices_on": "A standing booking has the prices of {}",
    "vehicle_cost": "A vehicle without a price costs {:g} a day",
    "fill_sides": "A piece with no sides is placed as: {}",
    "apart": "Goods travel apart by '{}'",
}


@dataclass(frozen=True)
class GivenAnswer:
    """An answer as the check lists it.

    Attributes:
        key: Names it in a request to take it back.
        detail: Where it applies, if the `text` does not say.
        preview: The table in whose preview it is changed. With None, it is taken back.
    """

    key: str
    text: str
    detail: str
    preview: str | None


def given_answers(options: Options, left_out: LeftOut) -> list[GivenAnswer]:
    found = list(statements_in(options))
    return [
        GivenAnswer(_key(each), *_worded(each, left_out), each.table if is_place else None)
        for each in found
        for is_place in [each.field == "cells"]
        if not any(_comes_with(each, other) for other in found if other.field == "condition")
    ]


def taken_back(options: Options, key: str) -> Options | None:
    """The options without this answer, so that its question returns. None if they lack it."""
    found = list(statements_in(options))
    if not (meant := next((each for each in found if _key(each) == key), None)):
        return None
    return without_all(options, [meant, *(each for each in found if _comes_with(each, meant))])


def _key(statement: Statement) -> str:
    content = repr((statement.options, statement.title))
    return f"{zlib.crc32(content.encode(errors='replace')):08x}"


def _comes_with(one: Statement, other: Statement) -> bool:
    """Whether the choice that states the `other` states this too."""
    if other.field == "condition":
        return (one.table, one.title, one.value) == (other.table, other.title, STATUS)
    is_of_all_prices = other.field in ("surcharge", "scale") and not other.title
    return is_of_all_prices and one.field == "accepted" and one.value.startswith(f"{other.table}:")


def _worded(statement: Statement, left_out: LeftOut) -> tuple[str, str]:
    """Its text and its detail."""
    field, value, title = statement.field, statement.value, statement.title
    table = FILES.get(statement.table or "", "")
    where = f"In {table}" if table else ""
    if field == "condition":
        count = left_out.get(statement.table or "", {}).get(value)
        return _of_condition(value, count, where)
    if title:
        return _of_column(statement), where
    if field == "role":
        return f"No column is read as “{use_name('orders', value)}”", where
    if field == "accepted":
        return _of_accepted(value)
    if field == "adds" and statement.table == "lane_rates" and value:
        return "The rows of one lane and vehicle are added up", where
    if statement.block or field in _OF_A_TARIFF:
        text = _OF_A_TARIFF.get(field, f"{capitalized(field.replace('_', ' '))}: {{}}")
        shown = {True: "", False: "not "}[value] if isinstance(value, bool) else as_typed(value)
        return text.format(shown), f"{where}, at {statement.block}" if statement.block else where
    if table:
        return _of_table(field, value, table), ""
    if field in _SETTINGS:
        return _SETTINGS[field].format(value), ""
    return Page().words(table_option(field, value)).strip("“”"), ""


def _of_condition(found: Condition, count: int | None, where: str) -> tuple[str, str]:
    value = f"'{found.value}'" if found.value else "empty"
    if found.sign != IS_NOT:
        return f"Rows count if '{found.title}' {_SIGNS[found.sign]} {value}", where
    is_plain = found.value.isalpha() and is_void(found.value)
    is_adjective = found.value.lower().endswith(("ed", "void", "inactive"))
    kind = f"{found.value.lower() if is_adjective else value} row" if is_plain else "row"
    which = "" if is_plain else f" in which '{found.title}' is {value}"
    detail = f"{where}, by '{found.title}'" if is_plain else where
    if count:
        return f"{counted(count, kind)}{which} left out", detail
    none = ". There are none at present" if count == 0 else ""
    return capitalized(f"{kind}s{which} are left out"), detail + none


def _of_column(statement: Statement) -> str:
    field, value, title = statement.field, statement.value, f"'{statement.title}'"
    if field == "role":
        use = use_name(statement.table or "", value)
        return f"{title} is left unused" if value == UNUSED else f"{title} is read as “{use}”"
    if field == "scale":
        return f"{title} is {_scaled(value)}"
    if field == "scales":
        scaled = [f"with '{words}' is {_scaled(scale)}" for words, scale in value.items()]
        return f"By {title}, a price {first_few(scaled, VALUES_SHOWN)}"
    if field == "replace":
        changes = [f"'{old}' is read as '{new}'" for old, new in value.items()]
        return f"In {title}, {first_few(changes, VALUES_SHOWN)}"
    if field == "label" and statement.table in ("orders", OPEN):
        return f"Each of {title} is a standard {value}"
    if field == "means":
        meanings = [f"'{text}' {_MEANINGS[meaning]}" for text, meaning in value.items()]
        return f"In {title}, {first_few(meanings, VALUES_SHOWN)}"
    if field == "rounds_up":
        return f"Lines with no whole number in {title} are {'rounded up' if value else 'left out'}"
    if field == "counted":
        values = first_few([f"'{each}'" for each in value], VALUES_SHOWN, " or {} more", " or ")
        return f"Rows with {values} in {title} count"
    return f"{title} {_OF_A_COLUMN.get(field, field.replace('_', ' ') + ': {}').format(value)}"


def _of_table(field: str, value: Any, table: str) -> str:
    if field == "cells":
        return _of_place(value, table)
    if field == "hidden_rows":
        return f"Hidden rows of {table} {'are left out' if value == 'leave' else 'count'}"
    if field == "repeated_rows":
        return f"Repeated rows of {table} {'are left out' if value == 'leave' else 'count'}"
    if field == "surcharge":
        return f"{value:g}% is added to every price of {table}"
    return f"Every price of {table} is {_scaled(value)}"


def _of_place(place: Mapping[str, Any], table: str) -> str:
    cells = [
        f"the sheet '{each[:-1]}'" if each.endswith("!") else each + ("" if ":" in each else " on")
        for each in place.get("cells", ())
    ]
    parts = [f"l2o reads {table}" + (f" from {' and '.join(cells)}" if cells else "")]
    if (rows := place.get("header_rows", 1)) != 1:
        parts.append(f"with {counted(rows, 'row')} of titles")
    if place.get("runs") == "across":
        parts.append("running across")
    return ", ".join(parts)


def _of_accepted(name: str) -> tuple[str, str]:
    name = _CHECKSUM.sub("…", name)
    if name.startswith("sheet "):
        return f"The sheet '{name.removeprefix('sheet ')}' is left unused", ""
    table, _, topic = name.partition(": ")
    if table in FILES:
        return f"Right as it is: {topic}", f"In {FILES[table]}"
    return f"Right as it is: {name}", ""


def divisor_of(scale: float) -> int | None:
    """The whole number that this scale divides by, if there is one."""
    ratio = Fraction(scale).limit_denominator(LARGEST_DIVISOR)
    is_exact = abs(float(ratio) / scale - 1) < 1e-6
    return ratio.denominator if is_exact and ratio.numerator == 1 < ratio.denominator else None


def _scaled(scale: float) -> str:
    if divisor := divisor_of(scale):
        return f"divided by {divisor}"
    return "read as it is" if scale == 1 else f"multiplied by {scale:g}"
