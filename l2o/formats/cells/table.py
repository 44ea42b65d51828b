"""A sheet's columns by meaning, under whatever header and title it has."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import partial
from itertools import chain, islice, pairwise, starmap
from typing import Any
from unicodedata import normalize

from l2o.core.errors import InputError
from l2o.core.model.numbers import LARGEST, Number
from l2o.formats.cells import figures
from l2o.formats.cells.claims import Claims
from l2o.formats.cells.columns import Vocabulary, label_key, plain
from l2o.formats.cells.dates import read_dates
from l2o.formats.cells.profile import Column, without_unit
from l2o.formats.cells.totals import CELL_BREAK, Figures, says_total, totals_among
from l2o.formats.cells.units import Unit, converted, ratio
from l2o.formats.files.access import OnNote
from l2o.formats.files.headers import Header, HeaderFinder, units_row
from l2o.formats.files.several import STRIDE, joined
from l2o.formats.files.sheets import open_sheets
from l2o.formats.files.workbooks import Marks
from l2o.formats.options import Dialect as Dialect
from l2o.formats.phrases import counted, first_few
from l2o.formats.questions import Question, Stakes

SAMPLE_ROWS = 400
TITLES_NOTED = 6
ROWS_LISTED = 5
HINT_ROWS = 2000
STATUS_FIELD = "label status "


class Table(Claims):
    """Find the columns with `find`, then `load` them."""

    def __init__(
        self,
        source: Any,
        role: str,
        vocabulary: Vocabulary,
        dialect: Dialect,
        note: OnNote,
        sheet: str | None = None,
        named: Iterable[str] = (),
        hints: re.Pattern[str] | None = None,
    ) -> None:
        """The header is known by `vocabulary`, by the titles that options have `named`, and by
        `hints` at further ones. A list of sources is read as one table."""
        self._dialect = dialect
        self.note = note
        finder = HeaderFinder(vocabulary, set(map(plain, named)), hints)
        headers = [
            each
            if isinstance(each, Header)
            else finder.in_likeliest_sheet(
                open_sheets(each, role, sheet, dialect.encoding, note), str(each), role
            )
            for each in (source if isinstance(source, list) else [source])
        ]
        ignored = set(map(plain, dialect.ignore_columns))
        header = joined(headers, ignored)
        self.all_titles = [title for each in headers for title in each.titles if title]
        self.files = [each.sheet.source for each in headers]
        self._body = header.body
        chosen = header.sheet
        self._separator = chosen.separator
        self._is_all_text = all(each.sheet.separator for each in headers)
        self._titles = list(header.titles)  # as the file has them
        self.marks = chosen.marks or Marks()
        columns = self._profiled(chosen.source, header.titles)
        super().__init__(chosen.source, header.titles, columns, vocabulary)
        self.ignored = {column.index for column in columns if plain(column.title) in ignored}
        self.questions: list[Question] = []
        self.fingerprints: list[int] = []  # of each row's texts, where there are several files
        self.rows: list[int] = []
        self.cells: dict[str, list[Any]] = {}
        self._marks: dict[int, set[str]] = {}  # by each file's first position
        self.says_total: set[int] = set()  # positions in `rows`

    def add_question(self, finding: str, stakes: Stakes = Stakes.COLUMNS) -> None:
        """One that only a change to the file settles."""
        self.questions.append(Question(finding, [], stakes=stakes))

    def note_unused(self) -> None:
        if titles := [f"'{title[:60]}'" for title in self.unused_titles()]:
            listed = first_few(titles, TITLES_NOTED)
            columns = f"columns {listed} are" if len(titles) > 1 else f"column {listed} is"
            self.note(f"{self.source}: the {columns} not used.")

    def _profiled(self, source: str, titles: list[str]) -> list[Column]:
        """The columns with their first cells. A row of units under the header is part of it."""
        width = len(titles)
        head = list(islice(self._body, SAMPLE_ROWS))
        rows = [[*row[:width], *[None] * (width - len(row))] for _, row in head]
        under = [""] * width
        if rows and (units := units_row(rows[0], titles)):
            self.note(f"{source}: row {head[0][0]} is read as the columns' units.")
            under = units
            head = head[1:]
            rows = rows[1:]
        self._body = chain(head, self._body)
        # A row of totals would pass for a very large order.
        rows = [row for row in rows if not says_total(CELL_BREAK.join(map(str, row)))] or rows
        return [
            Column(index, title, [row[index] for row in rows], under[index])
            for index, title in enumerate(titles)
        ]

    def derive(self, titles: list[str], cells_of: Callable[[Sequence[Any]], Sequence[Any]]) -> None:
        """Add columns that are computed from each row. One that is there has its blanks filled."""
        width = len(self.header)
        known = {plain(title): at for at, title in enumerate(self.header)}
        added = [title for title in titles if plain(title) not in known]
        self.header = [*self.header, *added]
        places = [known.get(plain(title)) or self.header.index(title) for title in titles]

        def widened(row: Sequence[Any]) -> list[Any]:
            cells = [*row[:width], *[None] * (width + len(added) - len(row[:width]))]
            for place, cell in zip(places, cells_of(cells), strict=True):
                cells[place] = cell if figures.is_blank(cells[place]) else cells[place]
            return cells + list(row[width:])

        rows = map(widened, zip(*(column.sample for column in self.columns), strict=True))
        samples = list(zip(*rows, strict=True)) or [()] * len(self.header)
        for place in sorted(places):
            under = self.columns[place].under_title if place < width else ""
            column = Column(place, self.header[place], list(samples[place]), under)
            self.columns[place : place + 1] = [column]
        self._body = ((number, widened(row)) for number, row in self._body)
        self._is_all_text = False

    @property
    def has_rows(self) -> bool:
        return any(column.sample for column in self.columns)

    def load(self, may_be_empty: bool = False) -> None:
        self.cells = {field: [] for field in self.place_of}
        targets = [(self.cells[field].append, column) for field, column in self.place_of.items()]
        width = len(self.header)
        # A row's status can change from one export to the next.
        states = [at for name, at in self.place_of.items() if name.startswith(STATUS_FIELD)]
        texts = [c.index for c in self.columns if c.is_text and c.index not in states]
        for number, row in self._body:
            if len(row) != width:
                if self._separator and not all(map(figures.is_blank, row[width:])):
                    raise InputError(
                        f"{self.source}: row {number} has {len(row)} cells and the header has "
                        f"{width}. Put quotes around cells that hold {self._separator!r}."
                    )
                row = [*row, *[None] * (width - len(row))]
            text = CELL_BREAK.join(
                row
                if self._is_all_text and None not in row
                else [c for c in row if isinstance(c, str)]
            )
            if text[:1] == self.header[0][:1] and list(row[: len(self._titles)]) == self._titles:
                continue  # exports that were pasted together repeat their header
            if says_total(text):
                self.says_total.add(len(self.rows))
            self.rows.append(number)
            if len(self.files) > 1:
                self.fingerprints.append(hash(tuple(label_key(str(row[at] or "")) for at in texts)))
            for append, column in targets:
                append(row[column])
        if not (self.rows or may_be_empty):
            raise InputError(
                f"{self.source}: there are no rows under the header. Check the export."
            )
        self._check_marks()

    def _check_marks(self) -> None:
        for field, column in self.cells.items() if self.marks.uncalculated else ():
            if places := [cell for cell in column if isinstance(cell, figures.Uncalculated)]:
                cells = first_few(places, 1, ", and {:,} more,")
                raise InputError(
                    f"{self.place(field)}: the formula in cell {cells} was saved without "
                    "its result. Open the workbook in a spreadsheet program, and save it again."
                )
        rows = enumerate(self.rows) if self.marks.hidden_rows else ()
        if hidden := [at for at, row in rows if row in self.marks.hidden_rows]:
            self.note(
                f"{self.source}: the sheet hides {self.listed(hidden)}. Hidden rows are used like "
                "the others, so delete any that should not count."
            )

    def merged_rows(self, field: str) -> list[int]:
        """The positions of the rows whose cell in this field is merged with the one above."""
        column = self.place_of[field]
        spans = [
            m
            for m in self.marks.merges
            if m.left <= column <= m.right and m.top + 1 >= self.rows[0]
        ]
        below = {row + 1 for merge in spans for row in range(merge.top + 1, merge.bottom + 1)}
        return [at for at, row in enumerate(self.rows) if row in below] if below else []

    def drop_totals(self, field: str, note: OnNote) -> None:
        """Leave out the rows that say total and hold a sum of `field` over other rows."""
        if not self.says_total:
            return
        values = [float(min(max(value or 0, 0), LARGEST)) for value in self.numbers(field)]
        if totals := sorted(totals_among(Figures(values), self.says_total)):
            note(f"{self.source}: left out {self.listed(totals)} of totals.")
        for column in (self.rows, *self.cells.values()):
            for at in reversed(totals):
                del column[at]
        self.says_total.clear()

    def place(self, field: str) -> str:
        return f"{self.source}, column '{self.titles[field]}'"

    def numbers(self, field: str) -> list[Number | None]:
        column = self.cells[field]
        if (profile := self.columns[self.place_of[field]]).has_words:
            column = list(map(profile.without_words, column))
        if unit := profile.cell_unit:
            pairs = zip(column, map(without_unit, column), strict=True)
            column = [figure if found == unit else cell for cell, (figure, found) in pairs]
        # Each file has a decimal mark of its own.
        starts = [bisect_left(self.rows, number * STRIDE) for number in range(len(self.files) + 1)]
        numbers = []
        for part in starmap(slice, pairwise(starts)):
            mark = self.decimal_mark(field, column, part)
            numbers += figures.once_for_each_text(partial(figures.number, mark=mark), column[part])
        return numbers

    def decimal_mark(self, field: str, cells: list[Any], part: slice | None = None) -> str:
        """That of a field's `cells` in this part of the rows, which by default is all of them."""
        part = part or slice(0, len(cells))
        usual = None if self._separator == ";" else "."
        hint = self._decimal_hint(part)
        return figures.decimal_mark(cells[part], self.rows[part], self.place(field), hint, usual)

    def _decimal_hint(self, part: slice) -> str | None:
        """The user's word, or else the mark that the other figures in these rows show."""
        if given := self._dialect.decimal:
            return {"point": ".", "comma": ","}.get(given, given)
        others = (
            self.cells[other][part.start : min(part.stop, part.start + HINT_ROWS)]
            for other in self.cells
            if other not in ("date", "name", "depot", "id", "accepts")
            and not other.startswith("label ")
        )
        if part.start not in self._marks:  # a tariff asks for each of many columns
            self._marks[part.start] = figures.decimal_marks(chain.from_iterable(others))
        marks = self._marks[part.start]
        return min(marks) if len(marks) == 1 else None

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
                usual if figures.is_blank(cell) else value
                for cell, value, usual in zip(self.cells[field], values, default, strict=True)
            ]
        if bad := [
            at
            for at, value in enumerate(values)
            if value is None or not -LARGEST <= value <= LARGEST or not is_good(value)
        ]:
            raise InputError(
                f"{self.place(field)}: not {wish} in {self.listed(bad, field)}. Correct it there."
            )
        return values

    def unit_of(self, field: str) -> Unit | None:
        return self.columns[self.place_of[field]].unit

    def in_unit(self, field: str, values: list[Any], target: Unit) -> list[Any]:
        """The field's values in a metric `target`, which they are in unless the table says not."""
        unit = self.unit_of(field) or target
        if unit.kind != target.kind:
            raise InputError(
                f"{self.place(field)} is in {unit.name}, where a {target.kind} is needed. Give it "
                f"in {target.name}."
            )
        if unit != target:
            self.note(f"{self.place(field)}: converted from {unit.name} to {target.name}.")
        return converted(values, ratio(unit, target))

    def dates(self, field: str = "date") -> list[date | None]:
        return read_dates(
            self.cells[field],
            self.rows,
            self.place(field),
            self._dialect.date_order,
            self.marks.date_shift,
        )

    def text(self, field: str) -> list[str]:
        """Names that look the same are the same."""
        return figures.once_for_each_text(_plain_text, self.cells[field])

    def doubt_errors(self, field: str, positions: Iterable[int]) -> None:
        """For a column of names, in which an error would pass for one."""
        column = self.cells[field]
        errors = {cell for cell in set(column) if figures.is_error(cell)}
        if errors and (bad := [at for at in positions if column[at] in errors]):
            self.add_question(
                f"{self.place(field)}: an error is read as a name in {self.listed(bad, field)}. "
                "Correct it there."
            )

    def listed(self, positions: Sequence[int], field: str | None = None) -> str:
        """Such as "2 rows (4: 'n/a', 9: '')"."""
        shown = [
            str(self.rows[at]) + (f": {self.text_at(field, at)[:24]!r}" if field else "")
            for at in positions[:ROWS_LISTED]
        ]
        ending = ", ..." if len(positions) > ROWS_LISTED else ""
        return f"{counted(len(positions), 'row')} (row {', row '.join(shown)}{ending})"

    def text_at(self, field: str, position: int) -> str:
        cell = self.cells[field][position]
        return "" if cell is None else str(cell).strip()


def _plain_text(cell: Any) -> str:
    return normalize("NFC", "" if cell is None else str(cell)).replace("\u00a0", " ").strip()
