"""The rows of a table under its header, from one file or several."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Option
from l2o.formats.cells import figures
from l2o.formats.cells.columns import Vocabulary, candidates, label_key, plain
from l2o.formats.cells.profile import Column
from l2o.formats.cells.totals import CELL_BREAK, says_total
from l2o.formats.files.access import OnNote
from l2o.formats.options import Dialect
from l2o.formats.phrases import counted, first_few
from l2o.formats.questions import Question, Stakes
from l2o.formats.sheets.headers import Header, HeaderFinder, units_row
from l2o.formats.sheets.opening import open_sheets
from l2o.formats.sheets.several_files import join_files
from l2o.formats.sheets.workbooks import SheetDetails

SAMPLE_ROWS = 400
TITLES_NOTED = 6
ROWS_LISTED = 5
STATUS_FIELD = "label status "
TITLES_SHOWN = 40


class ColumnAssignment:
    """Each field is assigned one column, by a title that the user gives or by its usual names."""

    def __init__(
        self, source: str, header: list[str], columns: list[Column], vocabulary: Vocabulary
    ) -> None:
        self.source = source
        self.header = header
        self.columns = columns
        self.vocabulary = vocabulary
        self.place_of: dict[str, int] = {}
        self.ignored: set[int] = set()  # the columns that the user wants left alone

    @property
    def free(self) -> list[Column]:
        """The titled columns that are assigned to no field."""
        taken = self.ignored.union(self.place_of.values())
        return [column for column in self.columns if column.title and column.index not in taken]

    def usual(self, field: str, loosely: bool = False) -> list[Column]:
        """The free columns that have the surest of the field's usual names."""
        free = self.free
        found = candidates([column.title for column in free], self.vocabulary[field], loosely)
        return [free[place] for place in found]

    def column(self, title: str, named_by: Option | None = None) -> Column:
        """The column with this title, which the user may have given in an option."""
        header = list(enumerate(self.header))
        found = [index for index, each in header if each == title]
        found = found or [index for index, each in header if plain(each) == plain(title)]
        if len(found) > 1:
            raise InputError(f"{self.source}: two columns are called '{title}'. Rename one.")
        if not found:
            origin = f" ({named_by})" if named_by else ""
            nearest = suggest(title, filter(None, self.header))
            raise InputError(f"{self.source}: there is no column '{title}'{origin}. {nearest}")
        return self.columns[found[0]]

    def claim(self, field: str, column: Column) -> None:
        self.place_of[field] = column.index

    def listed_titles(self) -> str:
        """Whole titles. If there are too many, those of numbers and dates go first."""
        columns = [column for column in self.columns if column.title]
        if len(columns) > TITLES_SHOWN:
            columns.sort(key=lambda column: not (column.is_numeric or column.is_dates))
        return first_few([column.title[:60] for column in columns], TITLES_SHOWN, ", and {} more")

    def find(self, field: str) -> bool:
        """Assign the column that has one of the field's usual names, if there is one."""
        found = self.usual(field)
        if len(found) > 1:
            titles = " or ".join(f"'{column.title}'" for column in found[:6])
            raise InputError(
                f"{self.source}: the {field} could be in column {titles}. Rename or remove one."
            )
        if found:
            self.claim(field, found[0])
        return bool(found)

    def require(self, field: str) -> None:
        if not self.find(field):
            raise InputError(
                f"{self.source}: there is no {field} column among: {self.listed_titles()}. "
                f"Add one called '{field}'."
            )

    @property
    def titles(self) -> Mapping[str, str]:
        return {field: self.header[column] for field, column in self.place_of.items()}

    def unused_titles(self) -> list[str]:
        return [column.title for column in self.free]


class TableRows(ColumnAssignment):
    """Opening it reads a sample of rows. `load` reads the cells of the assigned columns."""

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
        header = join_files(headers, ignored)
        self.all_titles = [title for each in headers for title in each.titles if title]
        self.files = [each.sheet.source for each in headers]
        self._body = header.body
        chosen = header.sheet
        self._separator = chosen.separator
        self._is_all_text = all(each.sheet.separator for each in headers)
        self._titles = list(header.titles)  # as the file has them
        self.details = chosen.details or SheetDetails()
        columns = self._profiled(chosen.source, header.titles)
        super().__init__(chosen.source, header.titles, columns, vocabulary)
        self.ignored = {column.index for column in columns if plain(column.title) in ignored}
        self.questions: list[Question] = []
        self.fingerprints: list[int] = []  # of each row's texts, where there are several files
        self.rows: list[int] = []
        self.cells: dict[str, list[Any]] = {}
        self.says_total: set[int] = set()  # positions in `rows`

    def add_question(self, finding: str, stakes: Stakes = Stakes.COLUMNS) -> None:
        """Add a question with no choices, which only a change to the file can answer."""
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
        self._check_sheet_details()

    def _check_sheet_details(self) -> None:
        for field, column in self.cells.items() if self.details.uncalculated else ():
            if places := [cell for cell in column if isinstance(cell, figures.Uncalculated)]:
                cells = first_few(places, 1, ", and {:,} more,")
                raise InputError(
                    f"{self.place(field)}: the formula in cell {cells} was saved without "
                    "its result. Open the workbook in a spreadsheet program, and save it again."
                )
        rows = enumerate(self.rows) if self.details.hidden_rows else ()
        if hidden := [at for at, row in rows if row in self.details.hidden_rows]:
            self.note(
                f"{self.source}: the sheet hides {self.listed(hidden)}. Hidden rows are used like "
                "the others, so delete any that should not count."
            )

    def merged_rows(self, field: str) -> list[int]:
        """The positions of the rows whose cell in this field is merged with the one above."""
        column = self.place_of[field]
        spans = [
            m
            for m in self.details.merges
            if m.left <= column <= m.right and m.top + 1 >= self.rows[0]
        ]
        below = {row + 1 for merge in spans for row in range(merge.top + 1, merge.bottom + 1)}
        return [at for at, row in enumerate(self.rows) if row in below] if below else []

    def place(self, field: str) -> str:
        return f"{self.source}, column '{self.titles[field]}'"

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
