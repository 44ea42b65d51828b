"""The rows of a table under its header, from one file or several."""

import re
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Option
from l2o.formats.cells import figures
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.profile import Column
from l2o.formats.cells.totals import CELL_BREAK, says_total
from l2o.formats.files.access import OnNote
from l2o.formats.mapping import BASIS, STATUS, TABLES, UNUSED, ColumnMapping, TableMapping, of_table
from l2o.formats.options import Dialect, ReadingOptions
from l2o.formats.phrases import counted, first_few
from l2o.formats.questions import Choice, Question, Stakes, accepting, few_names
from l2o.formats.sheets.opening import Row
from l2o.formats.sheets.parts import Header, distinct_titles, texts_in
from l2o.formats.sheets.several_files import file_of, join_files
from l2o.formats.sheets.workbooks import SheetDetails

SAMPLE_ROWS = 400
ROWS_LISTED = 5
# The other tables are sampled whole, up to a limit, so that no row of prices goes unseen.
_LONG_TABLES = ("orders", "products")
MOST_SAMPLED = 20_000
TITLES_SHOWN = 40


def status_field(column: Column) -> str:
    return f"label status {column.index}"


def basis_field(column: Column) -> str:
    return f"label basis {column.index}"


def _replaced(at: int, changes: Mapping[str, str], row: Row) -> Row:
    number, cells = row
    if at >= len(cells) or not isinstance(text := cells[at], str):
        return row
    for old, new in changes.items():
        text = text.replace(old, new)
    return number, [*cells[:at], text, *cells[at + 1 :]]


def _add_text(texts: set[Any], cell: Any) -> None:
    texts.add("" if cell is None else str(cell))


class TableRows:
    """Opening it reads a sample of rows. `load` reads the cells of the columns that are claimed.

    Attributes:
        name: Which table it is, such as "rates".
        accepted: The names of the findings that the user has accepted.
        described: By their indexes, what the mapping says of the columns.
        place_of: By field, the index of the column that it has claimed.
        kept: The positions of the rows that count, once a reader has chosen them.
        skipped: Those of the rows that were left out for a bad cell.
        seen: The different cells of each column that is watched.
        compares_rows: Whether `load` keeps what `exact_repeats` needs.
    """

    def __init__(
        self,
        headers: Sequence[Header],
        name: str,
        mapping: TableMapping,
        dialect: Dialect,
        note: OnNote,
    ) -> None:
        """Several parts are read as one table."""
        self.name = name
        self.mapping = mapping
        self._dialect = dialect
        self.accepted = dialect.accepted if isinstance(dialect, ReadingOptions) else ()
        self.note = note
        self._headers = headers
        self._by_title = {plain(title): each for title, each in mapping.columns.items()}
        unused = [title for title, each in mapping.columns.items() if each.role == UNUSED]
        header = join_files(headers, set(map(plain, (*dialect.ignore_columns, *unused))))
        self.all_titles = [title for each in headers for title in each.titles if title]
        self.files = [each.sheet.source for each in headers]
        self.source = header.sheet.source
        self.details = header.sheet.details or SheetDetails()
        self._body = header.body
        self._separator = header.sheet.separator
        self._is_all_text = all(each.sheet.separator for each in headers)
        self._titles = list(header.titles)  # as the file has them
        self.described: dict[int, ColumnMapping] = {}
        self.columns = self._profiled(header)
        self.place_of: dict[str, int] = {}
        self.questions: list[Question] = []
        self.fingerprints: list[int] = []  # of each row's texts, where there are several files
        self.compares_rows = mapping.repeated_rows == "leave"
        self._hashes = array("q")
        self.rows: list[int] = []
        self.kept: Sequence[int] = ()
        self.skipped: set[int] = set()
        self.cells: dict[str, list[Any]] = {}
        self.seen: dict[int, set[Any]] = {}
        self.says_total: set[int] = set()  # positions in `rows`

    def _profiled(self, header: Header) -> list[Column]:
        """The columns with their first cells."""
        head = list(islice(self._body, SAMPLE_ROWS if self.name in _LONG_TABLES else MOST_SAMPLED))
        width = len(header.titles)
        if not (self._separator and width):  # in text, further cells are a fault of quoting
            width = max([width, *(len(row) for _, row in head)])
        headings = [*header.titles, *[""] * (width - len(header.titles))]
        titles = distinct_titles(headings)
        for at, title in enumerate(titles):
            if changes := self._stated(title).replace:
                replaced = partial(_replaced, at, changes)
                head, self._body = list(map(replaced, head)), map(replaced, self._body)
        self._body = chain(head, self._body)
        rows = [[*row[:width], *[None] * (width - len(row))] for _, row in head]
        # A row of totals would pass for a very large order.
        rows = [row for row in rows if not says_total(CELL_BREAK.join(map(str, row)))] or rows
        units = [*header.units, *[""] * width]
        return [
            self._column(at, title, [row[at] for row in rows], units[at], headings[at])
            for at, title in enumerate(titles)
        ]

    def _stated(self, title: str) -> ColumnMapping:
        stated = self.mapping.columns.get(title)
        if stated is None and self._by_title and not self._is_stated_elsewhere(title):
            stated = self._by_title.get(plain(title))
        return stated or ColumnMapping()

    def _column(self, at: int, title: str, sample: list[Any], under: str, heading: str) -> Column:
        self.described[at] = self._stated(title)
        return Column(at, title, sample, under, heading, self.described[at])

    def _is_stated_elsewhere(self, title: str) -> bool:
        """Titles that differ only in their signs, as "<30" and ">30" do, are not the same."""
        return sum(plain(each) == plain(title) for each in self._titles) > 1

    @property
    def header(self) -> list[str]:
        return [column.title for column in self.columns]

    @property
    def titles(self) -> Mapping[str, str]:
        return {field: self.columns[at].title for field, at in self.place_of.items()}

    @property
    def hidden_rows(self) -> list[Row]:
        """Of those that have been read."""
        return [row for header in self._headers for row in header.hidden]

    def of(self, column: Column) -> ColumnMapping:
        return self.described[column.index]

    def with_role(self, role: str) -> list[Column]:
        """In the order of the mapping."""
        order = {title: at for at, title in enumerate(self.mapping.columns)}
        found = [column for column in self.columns if role in self.of(column).roles]
        return sorted(found, key=lambda column: order.get(column.title, len(order)))

    def column(self, title: str, named_by: Option | None = None) -> Column:
        """The column with this title, which the user may have given in an option."""
        found = [column for column in self.columns if column.title == title]
        if not found:
            found = [c for c in self.columns if plain(title) in (plain(c.title), plain(c.heading))]
            found = found if plain(title) else []
        origin = f" ({named_by})" if named_by else ""
        if len(found) > 1:
            names = " or ".join(f"'{column.title}'" for column in found)
            raise InputError(
                f"{self.source}: two columns are called '{title}'{origin}. Name one as {names}."
            )
        if not found:
            nearest = suggest(title, (column.title for column in self.columns if column.heading))
            raise InputError(f"{self.source}: there is no column '{title}'{origin}. {nearest}")
        return found[0]

    def claim(self, field: str, column: Column) -> None:
        """After `load`, only a column that another field has claimed can be had."""
        if self.cells:
            self.cells[field] = next(
                self.cells[other] for other, at in self.place_of.items() if at == column.index
            )
        self.place_of[field] = column.index

    def claim_roles(self, roles: Iterable[str]) -> None:
        """Each role that a column has becomes a field. Statuses are claimed too."""
        for role in roles:
            found = self.with_role(role)
            if len(found) > 1:
                raise InputError(
                    f"{self.source}: both '{found[0].title}' and '{found[1].title}' are given as "
                    f"the {role}. Keep one."
                )
            if found:
                self.claim(role, found[0])
        for column in self.with_role(STATUS):
            self.claim(status_field(column), column)

    def listed_titles(self) -> str:
        """Whole titles. If there are too many, those of numbers and dates go first."""
        columns = [column for column in self.columns if column.heading or column.filled]
        if len(columns) > TITLES_SHOWN:
            columns.sort(key=lambda column: not (column.is_numeric or column.is_dates))
        return first_few([column.title[:60] for column in columns], TITLES_SHOWN, ", and {} more")

    def add_question(
        self, finding: str, topic: str, stakes: Stakes = Stakes.COLUMNS, stops: bool = True
    ) -> None:
        """For a finding that is either right as it is, or needs a change to the file.

        `topic` names it in the user's answer, so it must be the same in next week's file.
        """
        self.questions.append(
            Question(finding, [], accepting(f"{self.name}: {topic}"), stakes, stops)
        )

    def derive(
        self,
        titles: list[str],
        cells_of: Callable[[Sequence[Any]], Sequence[Any]],
        replaces: bool = False,
    ) -> None:
        """Add columns that are computed from each row.

        One that is there has only its blanks filled, unless this `replaces` its cells.
        """
        width = len(self.columns)
        known = {plain(column.heading): column.index for column in self.columns if column.heading}
        added = [title for title in titles if plain(title) not in known]
        header = [*self.header, *added]
        places = [known.get(plain(title)) or header.index(title) for title in titles]

        def widened(row: Sequence[Any]) -> list[Any]:
            cells = [*row[:width], *[None] * (width + len(added) - len(row[:width]))]
            for place, cell in zip(places, cells_of(cells), strict=True):
                cells[place] = cell if replaces or figures.is_blank(cells[place]) else cells[place]
            return cells + list(row[width:])

        rows = map(widened, zip(*(column.sample for column in self.columns), strict=True))
        samples = list(zip(*rows, strict=True)) or [()] * len(header)
        for place in sorted(places):
            under = self.columns[place].under_title if place < width else ""
            column = self._column(place, header[place], list(samples[place]), under, header[place])
            self.columns[place : place + 1] = [column]
        self._body = ((number, widened(row)) for number, row in self._body)
        self._is_all_text = False

    @property
    def has_rows(self) -> bool:
        return any(column.sample for column in self.columns)

    def load(self, may_be_empty: bool = False) -> None:
        for basis in self.with_role(BASIS):
            self.claim(basis_field(basis), basis)
        self.cells = {field: [] for field in self.place_of}
        targets: list[tuple[Callable[[Any], None], int]] = [
            (self.cells[field].append, column) for field, column in self.place_of.items()
        ]
        if self._is_all_text:
            targets += [(cells.add, column) for column, cells in self.seen.items()]
        else:
            targets += [(partial(_add_text, cells), column) for column, cells in self.seen.items()]
        width = len(self.columns)
        first_letter = "".join(self._titles[:1])[:1]
        # A row's status can change from one export to the next.
        states = [column.index for column in self.with_role(STATUS)]
        has_several_files = len(self.files) > 1
        compared = self.columns if has_several_files else ()
        texts = [c.index for c in compared if c.is_text and c.index not in states]
        above: Sequence[Any] = ()
        captions: dict[str, int] = {}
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
            if (
                text[:1] == first_letter
                and self._titles
                and list(row[: len(self._titles)]) == self._titles
            ):
                if len(filled := set(filter(None, texts_in(above)))) == 1:
                    captions.setdefault(filled.pop(), self.rows[-1])
                continue  # exports that were pasted together repeat their header
            above = row
            if says_total(text):
                self.says_total.add(len(self.rows))
            self.rows.append(number)
            if has_several_files:
                self.fingerprints.append(hash(tuple(label_key(str(row[at] or "")) for at in texts)))
            if self.compares_rows:
                self._hashes.append(hash((file_of(number), *row)))
            for append, column in targets:
                append(row[column])
        if not (self.rows or may_be_empty):
            raise InputError(
                f"{self.source}: there are no rows under the header. Check the export."
            )
        self.kept = range(len(self.rows))
        self._require_results()
        self._account_for_hidden_rows()
        self._ask_about_captions(captions)

    def exact_repeats(self) -> set[int]:
        """The positions of the rows that equal an earlier one of their file in every cell."""
        is_repeat = np.ones(len(self._hashes), bool)
        is_repeat[np.unique(self._hashes, return_index=True)[1]] = False
        return set(np.flatnonzero(is_repeat).tolist())

    def _ask_about_captions(self, captions: Mapping[str, int]) -> None:
        """A line above a repeated header may say that the rows under it are others, as returns."""
        if not captions or self.name not in TABLES:
            return
        text, number = next(iter(captions.items()))
        finding = (
            f"{self.source}: row {number} ('{text[:60]}') heads more rows under the same titles, "
            "and they count like those above it."
        )
        first = self.mapping.found[0].area
        cells = [str(replace(first, top=first.top or 1, bottom=number - 1))]
        above = Choice("read only the rows above it", of_table(self.name, cells=cells))
        names = few_names(re.sub("[0-9]+", "", each) for each in captions)
        kept = accepting(f"{self.name}: rows under {names}", "count them")
        others = [above] if len(self.files) == 1 else []
        self.questions.append(Question(finding, others, kept, Stakes.UNKNOWN))

    def _require_results(self) -> None:
        for field, column in self.cells.items() if self.details.uncalculated else ():
            if places := [cell for cell in column if isinstance(cell, figures.Uncalculated)]:
                cells = first_few(places, 1, ", and {:,} more,")
                raise InputError(
                    f"{self.place(field)}: the formula in cell {cells} was saved without "
                    "its result. Open the workbook in a spreadsheet program, and save it again."
                )

    def _account_for_hidden_rows(self) -> None:
        if not (hidden := self.hidden_rows):
            return
        starts = [
            f"row {n}: {', '.join(list(filter(None, texts_in(c)))[:2])[:30]}"
            for n, c in hidden[:ROWS_LISTED]
        ]
        ending = "; ..." if len(hidden) > ROWS_LISTED else ""
        shown = "; ".join(starts) + ending
        finding = f"{self.source}: the sheet hides {counted(len(hidden), 'row')} ({shown})"
        if self.mapping.hidden_rows:
            fate = "Left out" if self.mapping.hidden_rows == "leave" else "Used like the others"
            self.note(f"{finding}. {fate}.")
        elif self.name in TABLES:
            leave = Choice("leave hidden rows out", of_table(self.name, hidden_rows="leave"))
            count = Choice("use them like the others", of_table(self.name, hidden_rows="count"))
            self.questions.append(Question(f"{finding}.", [leave], count, Stakes.ROWS))
        else:
            self.note(
                f"{finding}. They are used like the others, so delete any that should not count."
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
