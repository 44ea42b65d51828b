"""What a file holds beside its table: remarks, other blocks and other sheets."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from l2o.formats.areas import Area, letters
from l2o.formats.cells.totals import says_total
from l2o.formats.guessing.opening import (
    figure_columns,
    filled_cells,
    is_another_header,
    row_text,
)
from l2o.formats.guessing.other_sheets import account_for_sheets
from l2o.formats.guessing.price_tables import could_change_prices
from l2o.formats.guessing.remarks import (
    GOODS_TABLES,
    LONGEST_QUOTE,
    Remark,
    gone_question,
    is_heading,
    is_stated,
    remarks_question,
    speaks_of_prices,
    speaks_of_units,
)
from l2o.formats.guessing.statuses import is_void
from l2o.formats.guessing.surroundings import (
    CHOSEN,
    LEFT,
    Surroundings,
    has_figure,
    place_of,
)
from l2o.formats.guessing.titles import currency_in, price_title
from l2o.formats.mapping import TableMapping, of_table
from l2o.formats.questions import Choice, Question, Stakes, accepting, few_names
from l2o.formats.sheets.opening import Row, Sheet
from l2o.formats.sheets.parts import FilledRows, texts_in
from l2o.formats.sheets.sources import ORDER_ROWS_KEPT, Sources
from l2o.formats.sheets.workbooks import SheetDetails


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
    return len(block) > 1 and not has_figure(block[0]) and any(map(has_figure, block))


class Outside(Surroundings):
    """It accounts for the lines and blocks on the table's own sheets, and then for the others."""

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
                    remarks.append(Remark(row_text(row), place, f"row {row[0]}", sheet.source))
            account_for_sheets(self, self.sources.files(self.name)[file], sheets, used)
        self._ask_about_remarks(remarks)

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
                texts[f"row {row[0]}"] = row_text(row)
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
                yield Remark(row_text(row), place_of(sheet, row[0]), where, sheet.source)
            is_corner = self.name == "tariff" and row[0] == areas[0].top
            if is_priced and (is_corner or not (is_inside or has_figure(row))):
                texts[f"row {row[0]}"] = row_text(row)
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
            areas if self.stated.titles and len(sheet.rows.first) == ORDER_ROWS_KEPT else ()
        ):
            if (area.bottom or 0) >= sheet.rows.first[-1][0]:  # so what follows has not been seen
                self._ask_about_end(sheet, area, [])
        captions = {block[0][0] - 1 for block in blocks if _is_table(block)}
        for block in blocks:
            place = place_of(sheet, block[0][0], block[-1][0])
            above = next((area for area in areas if area.bottom == block[0][0] - 1), None)
            goes_on = above is not None and has_figure(block[0]) and filled_cells(block[0]) > 1
            if place in self.mapping.harmless:
                continue
            if goes_on or (self.name not in GOODS_TABLES and _is_table(block)):
                if self.stated.cells and self.is_chosen(place):
                    self.harmless[place] = CHOSEN
                elif above and goes_on:
                    self._ask_about_end(sheet, above, block)
                else:
                    self._ask_about_block(sheet, block, areas)
                continue
            for row in block:
                is_of_another = row[0] in captions and self.name not in GOODS_TABLES
                if is_of_another and not could_change_prices(row_text(row)):
                    self.harmless[place_of(sheet, row[0])] = "heads a table that is not read"
                elif self._could_matter(row):
                    yield row
                else:
                    self.harmless[place_of(sheet, row[0])] = "says nothing that the reading needs"

    def _could_matter(self, row: Row) -> bool:
        text = row_text(row)
        for label in filter(None, (part.label for part in self.mapping.found)):
            text = re.sub(re.escape(label), "", text, flags=re.IGNORECASE)
        if self.name in GOODS_TABLES or self._qualifies(text):
            return self._qualifies(text)
        return not (is_heading(text) or says_total(text)) or (
            has_figure(row) and filled_cells(row) > 1
        )

    def _ask_about_end(self, sheet: Sheet, area: Area, below: list[Row]) -> None:
        """The cells that a mapping keeps may end before this week's table does."""
        finding = f"{sheet.source}: the table is read as far as row {area.bottom}"
        finding += (
            f", and row {below[0][0]} goes on ('{row_text(below[0])[:LONGEST_QUOTE]}')."
            if below
            else "."
        )
        bottom = below[-1][0] if below and self.name not in GOODS_TABLES else None
        longer = str(replace(area, bottom=bottom))
        cells = [longer if Area.at(each).top == area.top else each for each in self.stated.cells]
        further = Choice("read the rows below it too", of_table(self.name, cells=cells or [longer]))
        kept = accepting(f"{self.name}: nothing below row {area.bottom}", "leave them unused")
        reasons = {place_of(sheet, below[0][0], below[-1][0]): LEFT} if below else {}
        self.ask(Question(finding, [further], kept, Stakes.ROWS), reasons)

    def _ask_about_block(self, sheet: Sheet, block: list[Row], areas: list[Area]) -> None:
        first, last = block[0][0], block[-1][0]
        assert isinstance(sheet.rows, FilledRows)
        is_last = last == sheet.rows.first[-1][0]
        other = str(Area(sheet.name, first, bottom=None if is_last else last))
        own = list(map(str, areas))
        others = [Choice("read that one instead", of_table(self.name, cells=[other]))]
        header = next(row for row in sheet.rows.first if areas[0].holds(row[0]))
        if row_text(header) == row_text(block[0]):
            others.append(
                Choice("read both as one table", of_table(self.name, cells=[*own, other]))
            )
        finding = (
            f"{sheet.source}: rows {first} to {last} hold another table "
            f"('{row_text(block[0])[:LONGEST_QUOTE]}'), which is not used."
        )
        kept = accepting(
            f"{self.name}: table under {few_names([row_text(block[0])])}", "leave it unused"
        )
        unread_in = self.name if len(others) == 1 else None  # unless it has the same titles
        question = Question(finding, others, kept, Stakes.ROWS, unread_in=unread_in)
        self.ask(question, {place_of(sheet, first, last): LEFT})

    def _ask_about_remarks(self, remarks: list[Remark]) -> None:
        stated = self.stated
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
            self.ask(remarks_question(self.name, new), {r.place: r.answered for r in new})
        elif question := gone_question(self.name, remarks, stated):
            self.ask(question, {})


def sheets_read(sources: Sources, mappings: dict[str, TableMapping]) -> set[tuple[Any, str | None]]:
    """Each sheet that a table is read from, with the real path of its workbook."""
    return {
        (os.path.realpath(sources.files(name)[part.file]), part.area.sheet)
        for name, mapping in mappings.items()
        for part in mapping.found
        if part.area.sheet
    }
