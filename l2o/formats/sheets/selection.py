"""Which rows of a table count, by conditions such as mode=road."""

import operator
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Option, Remedy, table_option
from l2o.core.model.dates import iso_date
from l2o.formats.cells import figures
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.files.access import OnNote
from l2o.formats.mapping import of_table
from l2o.formats.options import DEPOT, TableOptions, where_option
from l2o.formats.questions import Stakes
from l2o.formats.sheets.table import Table

IS = "="
IS_NOT = "!="
_SIGNS = re.compile(r"!=|<>|<=|>=|==|=|<|>")
_SAME = {"==": IS, "<>": IS_NOT}
_ORDERINGS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_STRAY = tuple("!~^$*%&|")
_DENIALS = ("un", "in", "de", "dis", "no", "non", "not", "nicht")
_DIGITS = re.compile("[0-9]+")
SHORTEST_WORD = 3  # shorter values are codes, such as DE and DK
STEM = 4  # words that share this many first letters may be two typos apart
CORRECT_ROWS = Remedy("Correct them.")
SKIP_BAD_ROWS = Remedy(
    "To leave them out, use {}.", table_option("skip_bad_rows", True), label="Leave those rows out"
)


@dataclass(frozen=True)
class Condition:
    title: str
    sign: str
    value: str


def condition(text: str, header: Sequence[str], option: Option) -> Condition:
    """A title may itself hold a sign, as in "Over > 30 kg=yes"."""
    for title in sorted(filter(None, header), key=len, reverse=True):
        rest = text.removeprefix(title).lstrip()
        if text.startswith(title) and (sign := _SIGNS.match(rest)):
            return Condition(title, _SAME.get(sign[0], sign[0]), rest[sign.end() :].strip())
    sign = _SIGNS.search(text)
    title = text[: sign.start()].strip() if sign else ""
    if not (sign and title) or title.endswith(_STRAY):
        raise InputError(
            f"{option} is '{text}'. Write a column, one of = != < <= > >=, and a value, in quotes, "
            "as in 'mode=road' or 'status!=Cancelled'."
        )
    return Condition(title, _SAME.get(sign[0], sign[0]), text[sign.end() :].strip())


def where_named(table: str) -> Option:
    """The option that gives conditions on this table's rows."""
    name = where_option(table)
    return table_option(name if name in TableOptions.model_fields else "tables")


def keeping(table: str, conditions: Sequence[str]) -> dict[str, Any]:
    """The options with which only the rows that meet these conditions count."""
    name = where_named(table).name
    return of_table(table, where=list(conditions)) if name == "tables" else {name: list(conditions)}


def lapsed_conditions(table: Table) -> list[str]:
    """Those of a saved mapping whose column this file no longer has."""
    saved = table.mapping.titles
    gone = set(map(plain, saved)) - set(map(plain, table.header))
    option = where_named(table.name)
    return [
        text for text in table.mapping.where if plain(condition(text, saved, option).title) in gone
    ]


def conditions_on(table: Table) -> list[Condition]:
    lapsed = lapsed_conditions(table)
    texts = (text for text in table.mapping.where if text not in lapsed)
    return [condition(text, table.header, where_named(table.name)) for text in texts]


class Selection:
    """Several values for one column are alternatives. All other conditions must hold together.

    Attributes:
        left_out: How many rows each condition with != has left out.
    """

    def __init__(self, table: Table) -> None:
        """It has the conditions of the table's mapping. Make it before the table is loaded."""
        self._table = table
        self._option = where_named(table.name)
        self._conditions: dict[str, list[Condition]] = defaultdict(list)  # by field
        self.left_out: dict[Condition, int] = {}
        for each in conditions_on(table):
            self.add(each)

    def add(self, wanted: Condition) -> None:
        depots = self._table.with_role(DEPOT) if wanted.title == DEPOT else []
        column = depots[0] if depots else self._table.column(wanted.title, self._option)
        field = f"label where {column.index}"
        self._table.claim(field, column)
        self._conditions[field].append(wanted)

    @property
    def fields(self) -> list[str]:
        return list(self._conditions)

    def rejected(self, exempt: Iterable[int], skips_bad: bool, note: OnNote | None) -> set[int]:
        """The positions of the rows that fail, except `exempt` ones.

        With a `note`, the values that conditions name are expected to be in the table.
        """
        table = self._table
        rejected: set[int] = set()
        undecided: dict[str, set[int]] = defaultdict(set)
        for field, conditions in self._conditions.items():
            for each in (each for each in conditions if each.sign in _ORDERINGS):
                values, bound = self._comparable(field, each)
                holds = _ORDERINGS[each.sign]
                undecided[field].update(at for at, value in enumerate(values) if value is None)
                rejected.update(
                    at
                    for at, value in enumerate(values)
                    if value is not None and not holds(value, bound)
                )
            if wanted := [self._equal(field, each, note) for each in conditions if each.sign == IS]:
                rejected.update(set(range(len(table.rows))).difference(*wanted))
            for each in (each for each in conditions if each.sign == IS_NOT):
                found = self._equal(field, each, note)
                self.left_out[each] = len(found)
                rejected.update(found)
        ignored = rejected.union(exempt)
        for field, positions in undecided.items():
            if bad := sorted(positions - ignored):
                finding = (
                    f"{table.place(field)}: {self._option} cannot compare "
                    f"{table.listed(bad, field)}."
                )
                if not skips_bad:
                    raise InputError(finding, CORRECT_ROWS, SKIP_BAD_ROWS)
                if note:
                    note(f"{finding} Skipped.")
                rejected.update(bad)
        return rejected.difference(exempt)

    def _comparable(self, field: str, wanted: Condition) -> tuple[Sequence[Any], Any]:
        if day := iso_date(wanted.value):
            return self._table.dates(field), day
        if (number := figures.number(wanted.value, ".")) is None or "," in wanted.value:
            raise InputError(
                f"{self._option}: '{wanted.title}' is compared with '{wanted.value}'. Give a "
                "number such as 1200.5, or a date such as 2026-03-01."
            )
        values = self._table.numbers(field)
        return [None if value is None else float(value) for value in values], float(number)

    def _equal(self, field: str, wanted: Condition, note: OnNote | None) -> set[int]:
        table = self._table
        texts = table.text(field)
        known = {text: label_key(text) for text in sorted(set(texts))}
        same = {text for text, key in known.items() if key == label_key(wanted.value)}
        found = {at for at, text in enumerate(texts) if text in same}
        column = table.columns[table.place_of[field]]
        is_date = iso_date(wanted.value) and column.could_be_dates
        is_figure = column.is_numeric and re.fullmatch(
            r"-?(0|[1-9][0-9]*)(\.[0-9]+)?", wanted.value
        )
        if is_date or (is_figure and not found):  # 5.0 is 5, and a timestamp is on its date
            values, bound = self._comparable(field, wanted)
            found |= {at for at, value in enumerate(values) if value == bound}
        if found or not note:
            return found
        finding = f"{table.source}: there is no {wanted.title} '{wanted.value}'"
        names = {key: text for text, key in known.items()}
        conditions = self._conditions[field]
        alternatives = {label_key(each.value) for each in conditions if each.sign == wanted.sign}
        unnamed = [text for key, text in names.items() if key not in alternatives]
        meant = next((text for text in unnamed if _is_misspelt(wanted.value, text)), None)
        if wanted.sign == IS and (meant or len(unnamed) == len(names)):
            hint = f"Did you mean '{meant}'?" if meant else suggest(wanted.value, unnamed)
            raise InputError(f"{finding}. {hint}")
        if any(plain(part) in map(plain, known) for part in re.split("[,;|]", wanted.value)[1:]):
            raise InputError(f"{finding}. Give {self._option} once for each value.")
        # A filter is kept from one export to the next, and not every week has such a row.
        if wanted.sign == IS:
            note(f"{finding}, so {self._option} keeps only the other values that it names.")
        elif meant:
            finding += f", so {self._option} leaves nothing out. Did you mean '{meant}'?"
            table.add_question(finding, f"{meant} counts", Stakes.ROWS)
        else:
            note(f"{finding}, so {self._option} leaves nothing out.")
        return found


def _is_misspelt(typed: str, present: str) -> bool:
    """Whether `typed` is a typo for `present`, or its beginning, and not another word."""
    typed, present = plain(typed), plain(present)
    if typed == present:
        return True
    shorter, longer = sorted((typed, present), key=len)
    is_opposite = longer.removesuffix(shorter).strip() in _DENIALS
    has_other_number = _DIGITS.findall(typed) != _DIGITS.findall(present)
    if is_opposite or has_other_number or len(shorter) < SHORTEST_WORD:
        return False
    if present.startswith(typed):
        return True
    edits = SequenceMatcher(None, typed, present).get_opcodes()
    typos = sum(max(b - a, d - c) for kind, a, b, c, d in edits if kind != "equal")
    has_same_letters = sorted(typed) == sorted(present)
    has_same_stem = typed[:STEM] == present[:STEM]
    return typos <= (2 if has_same_letters or has_same_stem else 1)
