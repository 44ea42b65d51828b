"""The record of what a file holds beside its table."""

from dataclasses import dataclass, field
from typing import Any

from l2o.formats.cells.dates import could_be_date
from l2o.formats.cells.totals import CELL_BREAK, says_total
from l2o.formats.guessing.opening import (
    figure_columns,
)
from l2o.formats.mapping import TableMapping
from l2o.formats.options import sheet_option
from l2o.formats.questions import Question
from l2o.formats.sheets.opening import Row, Sheet
from l2o.formats.sheets.parts import texts_in
from l2o.formats.sheets.sources import Sources

YEARS = range(1990, 2100)
LEFT = "you left it unused"
CHOSEN = "you chose where the table is"


def place_of(sheet: Sheet, first: int | None = None, last: int | None = None) -> str:
    """How a mapping's `harmless` names a sheet, or rows of it."""
    rows = "" if first is None else f"row {first}" if last is None else f"rows {first} to {last}"
    return ", ".join(filter(None, (sheet.name and f"sheet '{sheet.name}'", rows)))


def has_figure(row: Row) -> bool:
    """Other than a date, a year or a total."""
    cells = [row[1][at] for at in figure_columns(row)]
    is_figure = any(not could_be_date(c) and str(c).strip() not in map(str, YEARS) for c in cells)
    return is_figure and not says_total(CELL_BREAK.join(texts_in(row[1])))


@dataclass
class Surroundings:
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
    def stated(self) -> TableMapping:
        return self.sources.options.stated(self.name)

    @property
    def is_placed(self) -> bool:
        """Whether the user has said where the table is."""
        return bool(self.stated.cells or getattr(self.sources.options, sheet_option(self.name)))

    def is_chosen(self, place: str) -> bool:
        """Whether the user had this before them when they said where the table is."""
        stated = self.stated
        return self.is_placed and (not stated.titles or place in stated.harmless)

    def ask(self, question: Question, reasons: dict[str, str]) -> None:
        """`reasons` say, by place, why each is harmless once the question is answered."""
        assert question.kept
        if question.kept.is_among(self.sources.options.accepted):
            self.harmless |= reasons
        else:
            self.questions.append(question)
