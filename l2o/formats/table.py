"""A sheet's columns by meaning, under whatever header and title it has."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain, islice
from math import fsum, isclose
from typing import Any, Literal
from unicodedata import normalize

from l2o.formats import cells
from l2o.formats.columns import Vocabulary, candidates, named_column, plain
from l2o.formats.dates import read_dates
from l2o.formats.files import Note
from l2o.formats.sheets import Row, Sheet, open_sheets
from l2o.model.errors import InputError
from l2o.model.numbers import LARGEST, Number
from l2o.model.validation import Record

HEADER_WITHIN = 50
_TOTAL = re.compile(
    r"(?:^|\x1f)\W{0,4}(?:(?:grand|sub|daily|day|overall)[ -]?)?"
    r"(?:totals?|totale|totaal|sum|summe|gesamt\w{0,9}|zwischensumme)\b"
    r"|\btotal\W{0,2}(?:\x1f|$)",
    re.IGNORECASE,
)


class Dialect(Record):
    """What settles a table's doubts."""

    decimal: Literal["point", "comma", ".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    encoding: str | None = None


class Table:
    """Find the columns with `find`, then `load` them."""

    def __init__(
        self,
        source: Any,
        role: str,
        vocabulary: Vocabulary,
        dialect: Dialect,
        note: Note,
        sheet: str | None = None,
        named: Iterable[str] = (),
    ) -> None:
        self.vocabulary, self._dialect = vocabulary, dialect
        sheets = open_sheets(source, role, sheet, dialect.encoding, note)
        found = [(*self._header(each, set(map(plain, named))), each) for each in sheets]
        best = [each for each in found if each[0] == max(score for score, *_ in found)]
        if not best or not best[0][1]:
            raise InputError(
                f"{source if not sheets else sheets[0].source}: the table is empty. Check that it "
                "was saved."
            )
        if len(best) > 1:
            flag = "--sheet" if role == "orders" else f"--{role}-sheet"
            names = ", ".join(each[3].source.rpartition(", sheet ")[2] for each in best)
            raise InputError(
                f"{source}: the {role} could be on several sheets ({names}). Choose one with "
                f"{flag}."
            )
        _, self.header, self._body, chosen = best[0]
        self.source, self._separator = chosen.source, chosen.separator
        self.place_of: dict[str, int] = {}
        self.rows: list[int] = []
        self.cells: dict[str, list[Any]] = {}
        self.says_total: set[int] = set()  # positions in `rows`

    def _header(self, sheet: Sheet, named: set[str]) -> tuple[int, list[str], Iterator[Row]]:
        """The first of the opening rows that names the most known columns, and the rows after
        it."""
        filled = (row for row in sheet.rows if not all(map(cells.is_blank, row[1])))
        head = list(islice(filled, HEADER_WITHIN))
        titles = [["" if cell is None else str(cell).strip() for cell in row] for _, row in head]

        def score(row: list[str]) -> int:
            known = {c for names in self.vocabulary.values() for c in candidates(row, names, False)}
            return len(
                known | {column for column, title in enumerate(row) if plain(title) in named}
            )

        widest = max((sum(map(bool, row)) for row in titles), default=0)
        # A title such as "Date: March" is narrower than the table under it.
        scores = [(score(row), 2 * sum(map(bool, row)) > widest) for row in titles]
        if not head:
            return -1, [], filled
        index = scores.index(max(scores))
        return scores[index][0], titles[index], chain(head[index + 1 :], filled)

    def find(self, field: str, name: str | None = None, flag: str | None = None) -> bool:
        """Claim the column called `name`, or else the field's usual one.

        Only flagged fields match loosely.
        """
        if name is not None:
            self.place_of[field] = named_column(self.source, self.header, name, flag or field)
            return True
        free = [
            title if column not in self.place_of.values() else ""
            for column, title in enumerate(self.header)
        ]
        found = candidates(free, self.vocabulary[field], loosely=flag is not None)
        if len(found) > 1:
            titles = " or ".join(f"'{self.header[column]}'" for column in found[:6])
            mend = f"Choose one with {flag}." if flag else "Rename or remove one."
            raise InputError(f"{self.source}: the {field} could be in column {titles}. {mend}")
        if found:
            self.place_of[field] = found[0]
        return bool(found)

    def require(self, field: str, name: str | None = None, flag: str | None = None) -> None:
        if not self.find(field, name, flag):
            mend = f"Name it with {flag}." if flag else f"Add one called '{field}'."
            listed = ", ".join(filter(None, self.header))[:300]
            raise InputError(f"{self.source}: there is no {field} column among: {listed}. {mend}")

    @property
    def titles(self) -> Mapping[str, str]:
        return {field: self.header[column] for field, column in self.place_of.items()}

    def unused_titles(self) -> list[str]:
        return [
            title
            for column, title in enumerate(self.header)
            if title and column not in self.place_of.values()
        ]

    def load(self) -> None:
        self.cells = {field: [] for field in self.place_of}
        targets = [(self.cells[field].append, column) for field, column in self.place_of.items()]
        width = len(self.header)
        for number, row in self._body:
            if len(row) != width:
                if self._separator and not all(map(cells.is_blank, row[width:])):
                    raise InputError(
                        f"{self.source}: row {number} has {len(row)} cells and the header has "
                        f"{width}. "
                        f"Put quotes around cells that hold {self._separator!r}."
                    )
                row = [*row, *[None] * (width - len(row))]
            text = "\x1f".join(
                row
                if self._separator and None not in row
                else [c for c in row if isinstance(c, str)]
            )
            if text[:1] == self.header[0][:1] and list(row) == self.header:
                continue  # exports that were pasted together repeat their header
            lowered = text.lower()
            if ("tota" in lowered or "sum" in lowered or "gesamt" in lowered) and _TOTAL.search(
                text
            ):
                self.says_total.add(len(self.rows))
            self.rows.append(number)
            for append, column in targets:
                append(row[column])
        if not self.rows:
            raise InputError(
                f"{self.source}: there are no rows under the header. Check the export."
            )

    def drop_totals(self, field: str, note: Note) -> None:
        """Leave out the rows that say total and hold the sum of `field` over the other rows."""
        if not self.says_total:
            return
        values = [float(min(max(value or 0, 0), LARGEST)) for value in self.numbers(field)]
        whole = fsum(value for at, value in enumerate(values) if at not in self.says_total)
        if totals := sorted(
            at for at in self.says_total if whole and isclose(values[at], whole, rel_tol=1e-4)
        ):
            note(f"{self.source}: left out {self.listed(totals)} of totals.")
        for column in (self.rows, *self.cells.values()):
            for at in reversed(totals):
                del column[at]
        self.says_total.clear()

    def place(self, field: str) -> str:
        return f"{self.source}, column '{self.titles[field]}'"

    def numbers(self, field: str) -> list[Number | None]:
        column = self.cells[field]
        hint = {"point": ".", "comma": ","}.get(self._dialect.decimal or "", self._dialect.decimal)
        if not hint:
            others = (
                islice(self.cells[other], 2000)
                for other in self.cells
                if other not in ("date", "name", "depot")
            )
            marks = cells.decimal_marks(chain.from_iterable(others))
            hint = marks.pop() if len(marks) == 1 else None
        mark = cells.decimal_mark(
            column, self.rows, self.place(field), hint, None if self._separator == ";" else "."
        )
        return [cells.number(cell, mark) for cell in column]

    def checked_numbers(
        self,
        field: str,
        wish: str = "a number",
        is_good: Callable[[Any], bool] = lambda _: True,
        default: list[Any] | None = None,
    ) -> list[Any]:
        """A column in which every cell must be good.

        `default` stands in for blank cells, or for the column.
        """
        if default is not None and field not in self.place_of:
            return default
        values = self.numbers(field)
        if default is not None:
            values = [
                usual if cells.is_blank(cell) else value
                for cell, value, usual in zip(self.cells[field], values, default, strict=True)
            ]
        if bad := [
            at
            for at, value in enumerate(values)
            if value is None or not -LARGEST <= value <= LARGEST or not is_good(value)
        ]:
            raise InputError(
                f"{self.place(field)}: not {wish} in {self.listed(bad, field)}. Mend it there."
            )
        return values

    def dates(self) -> list[date | None]:
        return read_dates(
            self.cells["date"], self.rows, self.place("date"), self._dialect.date_order
        )

    def text(self, field: str) -> list[str]:
        """Names that look the same are the same."""
        texts = ("" if cell is None else str(cell) for cell in self.cells[field])
        return [normalize("NFC", text).replace("\u00a0", " ").strip() for text in texts]

    def listed(self, positions: Sequence[int], field: str | None = None) -> str:
        """Such as "2 rows (4: 'n/a', 9: '')"."""
        shown = [
            str(self.rows[at]) + (f": {self.text_at(field, at)[:24]!r}" if field else "")
            for at in positions[:5]
        ]
        count = f"{len(positions):,} rows" if len(positions) > 1 else "1 row"
        return f"{count} (row {', row '.join(shown)}{', ...' * (len(positions) > 5)})"

    def text_at(self, field: str, position: int) -> str:
        cell = self.cells[field][position]
        return "" if cell is None else str(cell).strip()
