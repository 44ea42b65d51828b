"""What a file holds beside its table: remarks, other blocks and other sheets."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from l2o.formats.cells.columns import plain
from l2o.formats.cells.dates import could_be_date
from l2o.formats.cells.totals import CELL_BREAK, says_total
from l2o.formats.files.access import silent
from l2o.formats.guessing import words
from l2o.formats.guessing.headers import HEADER_WITHIN, sheet_choices
from l2o.formats.guessing.opening import (
    MOST_CELLS_IN_A_REMARK,
    figure_columns,
    filled_cells,
    is_another_header,
)
from l2o.formats.guessing.price_tables import could_change_prices
from l2o.formats.guessing.remarks import (
    GOODS_TABLES,
    LONGEST_QUOTE,
    MOST_QUOTED,
    Remark,
    gone_question,
    is_heading,
    is_stated,
    remarks_question,
    speaks_of_prices,
    speaks_of_units,
)
from l2o.formats.guessing.statuses import is_void
from l2o.formats.guessing.titles import currency_in, price_title
from l2o.formats.mapping import Area, TableMapping, letters, of_table
from l2o.formats.options import sheet_option
from l2o.formats.phrases import first_few
from l2o.formats.questions import Choice, Question, Stakes, accepting, few_names
from l2o.formats.sheets.opening import Row, Sheet, SomeSheets, open_sheets, sheet_names
from l2o.formats.sheets.parts import FilledRows, texts_in
from l2o.formats.sheets.sources import ORDER_ROWS_KEPT, Sources
from l2o.formats.sheets.workbooks import SheetDetails

YEARS = range(1990, 2100)
LEFT = "you left it unused"
CHOSEN = "you chose where the table is"


def place_of(sheet: Sheet, first: int | None = None, last: int | None = None) -> str:
    """How a mapping's `harmless` names a sheet, or rows of it."""
    rows = "" if first is None else f"row {first}" if last is None else f"rows {first} to {last}"
    return ", ".join(filter(None, (sheet.name and f"sheet '{sheet.name}'", rows)))


def _text(row: Row) -> str:
    return " ".join(filter(None, texts_in(row[1])))


def _has_figure(row: Row) -> bool:
    """Other than a date, a year or a total."""
    cells = [row[1][at] for at in figure_columns(row)]
    is_figure = any(not could_be_date(c) and str(c).strip() not in map(str, YEARS) for c in cells)
    return is_figure and not says_total(CELL_BREAK.join(texts_in(row[1])))


def _blocks(rows: Sequence[Row]) -> Iterator[list[Row]]:
    """The rows in runs. A run of several wide rows, with figures, is a table."""
    block: list[Row] = []
    numeric: set[int] = set()
    for row in rows:
        is_wide = filled_cells(row) > 1
        goes_on = block and is_wide and filled_cells(block[-1]) > 1 and row[0] <= block[-1][0] + 1
        if block and (not goes_on or is_another_header(row, numeric)):
            yield block
            block, numeric = [], set()
        block.append(row)
        numeric |= figure_columns(row)
    if block:
        yield block


def _is_table(block: list[Row]) -> bool:
    return len(block) > 1 and not _has_figure(block[0]) and any(map(_has_figure, block))


@dataclass
class Outside:
    """All that lies outside one table in its files.

    Attributes:
        mapping: The table's. Places that are already `harmless` in it have been understood.
        read_elsewhere: The paths and sheets that other tables are read from.
        year: The last one in the orders' first rows.
        has_bare_amounts: Whether the orders' size or weight has no unit.
        currencies: Where each one is named outside the table's columns of prices.
    """

    sources: Sources
    name: str
    mapping: TableMapping
    read_elsewhere: set[tuple[Any, str | None]]
    year: int | None
    has_bare_amounts: bool
    currencies: dict[str, str] = field(default_factory=dict)
    harmless: dict[str, str] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)

    @property
    def _stated(self) -> TableMapping:
        return self.sources.options.stated(self.name)

    @property
    def _is_placed(self) -> bool:
        """Whether the user has said where the table is."""
        return bool(self._stated.cells or getattr(self.sources.options, sheet_option(self.name)))

    def account(self) -> None:
        remarks: list[Remark] = []
        for file, sheets in enumerate(self.sources.sheets(self.name)):
            parts = [part for part in self.mapping.found if part.file == file]
            used = [s for s in sheets if any(part.area.sheet == s.name for part in parts)]
            for sheet in used:
                areas = [part.area for part in parts if part.area.sheet == sheet.name]
                remarks += self._remarks_of(sheet, areas)
                for row in self._remarks_beside(sheet, areas):
                    place = place_of(sheet, row[0])
                    remarks.append(Remark(_text(row), place, f"row {row[0]}", sheet.source))
            self._account_for_sheets(self.sources.files(self.name)[file], sheets, used)
        self._ask_about_remarks(remarks)

    def _is_chosen(self, place: str) -> bool:
        """Whether the user had this before them when they said where the table is."""
        stated = self._stated
        return self._is_placed and (not stated.titles or place in stated.harmless)

    def _remarks_of(self, sheet: Sheet, areas: list[Area]) -> Iterator[Remark]:
        """Those that could matter among the sheet's name and what only its formats show."""
        assert isinstance(sheet.rows, FilledRows)
        details = sheet.details or SheetDetails()
        parts = [part for part in self.mapping.found if part.area.sheet == sheet.name]
        is_label = any(part.label == sheet.name or part.adds for part in parts)
        texts = {"the sheet's name": sheet.name} if sheet.name and not is_label else {}
        for row in sheet.rows.first:
            is_inside = any(area.holds(row[0]) and row[0] != area.top for area in areas)
            if is_inside and len(self.mapping.titles) > 2 and filled_cells(row) == 1:
                texts[f"row {row[0]}"] = _text(row)
        for (row_number, column), text in details.notes.items():
            where = f"the note on cell {letters(column)}{row_number}"
            if self._could_matter((row_number, [text])) or is_void(text):
                yield Remark(text, f"{place_of(sheet)}, {where}", where, sheet.source)
        for text, (row_number, column) in details.printed.items():
            if any(area.holds(row_number) for area in areas):
                texts[f"the format of cell {letters(column)}{row_number}"] = text
        is_priced = self.name not in GOODS_TABLES
        for where, text in texts.items():
            if self._qualifies(text):
                yield Remark(text, f"{place_of(sheet)}, {where}", where, sheet.source)
        for at in sorted(details.hidden_columns) if is_priced else ():
            titles = next((texts_in(c) for n, c in sheet.rows.first if areas[0].holds(n)), [])
            if at < len(titles) and titles[at] in self.mapping.columns:
                where = f"the hiding of column {letters(at)}"
                yield Remark(titles[at], f"{place_of(sheet)}, {where}", where, sheet.source)
        for row in sheet.rows.first:
            is_inside = any(area.holds(row[0]) for area in areas)
            if is_inside and row[0] in details.struck_rows:
                where = f"the line through row {row[0]}"
                yield Remark(_text(row), place_of(sheet, row[0]), where, sheet.source)
            is_corner = self.name == "tariff" and row[0] == areas[0].top
            if is_priced and (is_corner or not (is_inside or _has_figure(row))):
                texts[f"row {row[0]}"] = _text(row)
        for where, text in texts.items() if is_priced else ():
            if code := currency_in(text):
                self.currencies.setdefault(code, where)

    def _qualifies(self, text: str) -> bool:
        """Whether a short text, such as the name of a sheet, says what the figures mean."""
        if self.name in GOODS_TABLES:
            return speaks_of_units(text, self.has_bare_amounts)
        pers = {column.per for column in self.mapping.columns.values()}
        pers |= {part.prices_per for part in self.mapping.found}
        if (said := price_title(text)).per and said.per in pers:
            text = said.rest
        return speaks_of_prices(text, self.year)

    def _remarks_beside(self, sheet: Sheet, areas: list[Area]) -> Iterator[Row]:
        """Those that could matter. Other blocks are asked about here."""
        assert isinstance(sheet.rows, FilledRows)
        rows = [row for row in sheet.rows.first if not any(area.holds(row[0]) for area in areas)]
        rows = [row for row in rows if place_of(sheet, row[0]) not in self.mapping.harmless]
        blocks = list(_blocks(rows))
        for area in (
            areas if self._stated.titles and len(sheet.rows.first) == ORDER_ROWS_KEPT else ()
        ):
            if (area.bottom or 0) >= sheet.rows.first[-1][0]:  # so what follows has not been seen
                self._ask_about_end(sheet, area, [])
        captions = {block[0][0] - 1 for block in blocks if _is_table(block)}
        for block in blocks:
            place = place_of(sheet, block[0][0], block[-1][0])
            above = next((area for area in areas if area.bottom == block[0][0] - 1), None)
            goes_on = above is not None and _has_figure(block[0]) and filled_cells(block[0]) > 1
            if place in self.mapping.harmless:
                continue
            if goes_on or (self.name not in GOODS_TABLES and _is_table(block)):
                if self._stated.cells and self._is_chosen(place):
                    self.harmless[place] = CHOSEN
                elif above and goes_on:
                    self._ask_about_end(sheet, above, block)
                else:
                    self._ask_about_block(sheet, block, areas)
                continue
            for row in block:
                is_of_another = row[0] in captions and self.name not in GOODS_TABLES
                if is_of_another and not could_change_prices(_text(row)):
                    self.harmless[place_of(sheet, row[0])] = "heads a table that is not read"
                elif self._could_matter(row):
                    yield row
                else:
                    self.harmless[place_of(sheet, row[0])] = "says nothing that the reading needs"

    def _could_matter(self, row: Row) -> bool:
        text = _text(row)
        for label in filter(None, (part.label for part in self.mapping.found)):
            text = re.sub(re.escape(label), "", text, flags=re.IGNORECASE)
        if self.name in GOODS_TABLES or self._qualifies(text):
            return self._qualifies(text)
        return not (is_heading(text) or says_total(text)) or (
            _has_figure(row) and filled_cells(row) > 1
        )

    def _ask_about_end(self, sheet: Sheet, area: Area, below: list[Row]) -> None:
        """The cells that a mapping keeps may end before this week's table does."""
        finding = f"{sheet.source}: the table is read as far as row {area.bottom}"
        finding += (
            f", and row {below[0][0]} goes on ('{_text(below[0])[:LONGEST_QUOTE]}')."
            if below
            else "."
        )
        bottom = below[-1][0] if below and self.name not in GOODS_TABLES else None
        longer = str(replace(area, bottom=bottom))
        cells = [longer if Area.at(each).top == area.top else each for each in self._stated.cells]
        further = Choice("read the rows below it too", of_table(self.name, cells=cells or [longer]))
        kept = accepting(f"{self.name}: nothing below row {area.bottom}", "leave them unused")
        reasons = {place_of(sheet, below[0][0], below[-1][0]): LEFT} if below else {}
        self._ask(Question(finding, [further], kept, Stakes.ROWS), reasons)

    def _ask_about_block(self, sheet: Sheet, block: list[Row], areas: list[Area]) -> None:
        first, last = block[0][0], block[-1][0]
        assert isinstance(sheet.rows, FilledRows)
        is_last = last == sheet.rows.first[-1][0]
        other = str(Area(sheet.name, first, bottom=None if is_last else last))
        own = list(map(str, areas))
        others = [Choice("read that one instead", of_table(self.name, cells=[other]))]
        header = next(row for row in sheet.rows.first if areas[0].holds(row[0]))
        if _text(header) == _text(block[0]):
            others.append(
                Choice("read both as one table", of_table(self.name, cells=[*own, other]))
            )
        finding = (
            f"{sheet.source}: rows {first} to {last} hold another table "
            f"('{_text(block[0])[:LONGEST_QUOTE]}'), which is not used."
        )
        kept = accepting(
            f"{self.name}: table under {few_names([_text(block[0])])}", "leave it unused"
        )
        self._ask(
            Question(finding, others, kept, Stakes.ROWS), {place_of(sheet, first, last): LEFT}
        )

    def _ask(self, question: Question, reasons: dict[str, str]) -> None:
        """`reasons` say, by place, why each is harmless once the question is answered."""
        assert question.kept
        if set(question.kept.options["accepted"]) <= set(self.sources.options.accepted):
            self.harmless |= reasons
        else:
            self.questions.append(question)

    def _ask_about_remarks(self, remarks: list[Remark]) -> None:
        stated = self._stated
        accepted = self.sources.options.accepted
        new = []
        for remark in remarks:
            is_seen = remark.answered in stated.harmless.values()
            is_seen |= f"{self.name}: {few_names([remark.text])}" in accepted
            if is_seen or is_stated(self.name, remark, stated):
                self.harmless[remark.place] = remark.answered
            else:
                new.append(remark)
        if new:
            self._ask(remarks_question(self.name, new), {r.place: r.answered for r in new})
        elif question := gone_question(self.name, remarks, stated):
            self._ask(question, {})

    def _account_for_sheets(self, source: Any, opened: list[Sheet], used: list[Sheet]) -> None:
        if not used[0].name:
            return
        names = [sheet.name for sheet in opened]
        if isinstance(source, SomeSheets):
            names += source.unclear if self.name == "rates" else ()
        elif len(opened) == len(used) and (self.name not in GOODS_TABLES or self._is_placed):
            names = [*sheet_names(source)]
        unread = []
        for name in dict.fromkeys(names):
            place = f"sheet '{name}'"
            is_read = name in (sheet.name for sheet in used) or place in self.mapping.harmless
            if is_read or (os.path.realpath(source), name) in self.read_elsewhere:
                continue
            if self._is_chosen(place) and not isinstance(source, SomeSheets):
                self.harmless[place] = CHOSEN
                continue
            sheet = next((each for each in opened if each.name == name), None) or _opened(
                source, name
            )
            if reason := self._why_sheet_is_harmless(sheet):
                self.harmless[place] = reason
            else:
                unread.append(sheet)
        if unread:
            self._ask_about_sheets(used, unread)

    def _why_sheet_is_harmless(self, sheet: Sheet) -> str | None:
        assert isinstance(sheet.rows, FilledRows)
        rows = sheet.rows.first
        if self.name in GOODS_TABLES:
            could_void = self.name == "orders" and words.VOID.search(plain(sheet.name))
            return (
                None
                if could_void or self._has_its_columns(sheet)
                else f"lacks the columns of the {self.name}"
            )
        if any(_has_figure(row) or could_change_prices(_text(row)) for row in rows):
            return None
        return "has no figures, and says nothing of prices" if rows else "is empty"

    def _has_its_columns(self, sheet: Sheet) -> bool:
        assert isinstance(sheet.rows, FilledRows)
        needed = ("date", "size", "length", "sku", "name", "cost", "capacity", "lane")
        columns = self.mapping.columns.items()
        titles = {plain(title) for title, each in columns if set(each.roles) & set(needed)}
        rows = sheet.rows.first
        return any(
            titles <= set(map(plain, cells))
            for _, cells in rows[: min(HEADER_WITHIN, len(rows) - 1)]
        )

    def _ask_about_sheets(self, used: list[Sheet], unread: list[Sheet]) -> None:
        names = [str(sheet.name) for sheet in unread]
        alike = [str(sheet.name) for sheet in unread if self._has_its_columns(sheet)]
        quotes = [f"'{s.name}' ('{_text(next(iter(s.rows)))[:LONGEST_QUOTE]}')" for s in unread]
        sheets, have = ("sheets", "are") if len(unread) > 1 else ("sheet", "is")
        finding = (
            f"{used[0].source} is read, and the {sheets} {first_few(quotes, MOST_QUOTED)} {have} "
            f"not. That could leave out {self.name if self.name in GOODS_TABLES else 'prices'}."
        )
        others = sheet_choices(self.name, [str(used[0].name), *alike]) if alike else []
        others = [each for each in others if used[0].name not in each.options.values()]
        reasons = {place_of(sheet): self._why_left(sheet) for sheet in unread}
        accepted = []
        for sheet in unread:
            reason = reasons[place_of(sheet)]
            is_changed = self._stated.harmless.get(place_of(sheet), reason) != reason
            accepted.append(
                f"sheet {sheet.name}" + (reason.removeprefix(LEFT) if is_changed else "")
            )
        kept = Choice("leave them unused", {"accepted": accepted})
        stakes = Stakes.ROWS if alike == names else Stakes.UNKNOWN
        self._ask(Question(finding, others, kept, stakes), reasons)

    def _why_left(self, sheet: Sheet) -> str:
        """It names the sheet's remarks on prices, so that a change in them is asked about."""
        assert isinstance(sheet.rows, FilledRows)
        rows = () if self.name in GOODS_TABLES else sheet.rows.first
        texts = [_text(row) for row in rows if filled_cells(row) <= MOST_CELLS_IN_A_REMARK]
        texts = list(filter(could_change_prices, texts))
        return f"{LEFT} with {few_names(texts)}" if texts else LEFT


def _opened(source: Any, name: str | None) -> Sheet:
    sheet = open_sheets(source, "table", name, None, silent)[0]
    return sheet._replace(rows=FilledRows(sheet.rows, ORDER_ROWS_KEPT))


def sheets_read(sources: Sources, mappings: dict[str, TableMapping]) -> set[tuple[Any, str | None]]:
    """Each sheet that a table is read from, with the real path of its workbook."""
    return {
        (os.path.realpath(sources.files(name)[part.file]), part.area.sheet)
        for name, mapping in mappings.items()
        for part in mapping.found
        if part.area.sheet
    }
