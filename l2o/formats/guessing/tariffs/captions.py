"""The lines above and below the blocks of a tariff."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from l2o.formats.cells.bands import Edge
from l2o.formats.cells.figures import is_nothing
from l2o.formats.guessing.opening import filled_cells, row_text
from l2o.formats.guessing.surroundings import place_of
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.tariffs.areas import FoundBlock
from l2o.formats.guessing.tariffs.columns import GuessedBlock
from l2o.formats.guessing.tariffs.edges import edges_of
from l2o.formats.guessing.tariffs.remarks import Remark, remark_in
from l2o.formats.guessing.tariffs.signs import is_price
from l2o.formats.guessing.tariffs.titles import WEIGHT_OR_MEASURE
from l2o.formats.mapping import (
    TableMapping,
    of_table,
)
from l2o.formats.questions import (
    Choice,
    Question,
    Stakes,
    accepting,
)
from l2o.formats.sheets.opening import Row, Sheet


class Captions:
    """Reads them for each block.

    Attributes:
        harmless: By their places, those that need no further question.
        least_weights: Those that are stated, and those that the lines give.
    """

    def __init__(self, found: Sequence[FoundBlock], stated: TableMapping) -> None:
        self._found = found
        self._stated = stated
        self.harmless: dict[str, str] = {}
        self.least_weights = list(stated.least_weights)

    def on(self, block: GuessedBlock) -> list[Remark]:
        """Its own captions, and then the lines that are above or below all blocks of its sheet."""
        sheet = block.found.sheet
        found = [each for each in self._found if each.sheet is sheet]
        last = found[-1].area.bottom
        below = [
            row
            for row in sheet.rows
            if last is not None and row[0] > last and filled_cells(row) <= 2
        ]
        if any(WEIGHT_OR_MEASURE.search(column.heading) for column in block.prices):
            self.least_weights.append("1000 kg per m3")
        shared = [] if self._stated.cells else found[0].captions
        rows = [*reversed(block.found.captions), *shared, *below]
        return [self._remark(block, sheet, row) for row in rows]

    def _remark(self, block: GuessedBlock, sheet: Sheet, row: Row) -> Remark:
        text = row_text(row)
        remark = remark_in(text)
        place = place_of(sheet, row[0])
        is_label = block.fields.get("adds") and row in block.found.captions and "%" not in text
        if remark.least_weights and place not in self.harmless:
            is_new = not set(remark.least_weights) <= set(self._stated.least_weights)
            if not remark.is_understood or (self._stated.least_weights and is_new):
                block.table.questions.append(_least_weight_question(block.table, row, remark))
            elif is_new:
                self.least_weights += remark.least_weights
        if remark.minimum and place not in self.harmless and remark.minimum != self._stated.minimum:
            block.table.questions.append(_minimum_question(block.table, row, remark.minimum))
        if (
            remark.least_weights
            or remark.minimum
            or is_label
            or (remark.is_understood and (remark.per or remark.unit or remark.says_weight))
        ):
            self.harmless[place] = "says what the prices are for"
        return remark


def headings_in(block: GuessedBlock) -> dict[int, str]:
    """By their positions, the lines of text between its rows."""
    columns = block.table.columns
    rows = enumerate(zip(*(column.sample for column in columns), strict=True))
    sparse = ((at, row) for at, row in rows if any(map(is_nothing, row[:2])))
    filled = {at: [cell for cell in row if not is_nothing(cell)] for at, row in sparse}
    return {
        at: cells[0]
        for at, cells in filled.items()
        if len(cells) == 1 < len(columns) and isinstance(cells[0], str)
    }


def remarks_within(block: GuessedBlock, named: Mapping[str, Edge]) -> list[Remark]:
    """What its corner says of all prices, or one line between the rows of those under it."""
    edges = edges_of(block, named)
    found = []
    for at, text in headings_in(block).items():
        remark = remark_in(text)
        above = [edge for edge in edges[:at] if edge and edge.high]
        if remark.is_understood and remark.per and above and not remark.above:
            found.append(replace(remark, above=above[-1]))
    if len({remark.per for remark in found}) == len({remark.above for remark in found}) == 1:
        return found
    corner = block.table.columns[0]
    is_said = corner.is_text and is_price(corner) and corner not in block.prices
    return [remark_in(corner.heading)] if is_said else []


def _least_weight_question(table: GuessedTable, row: Row, remark: Remark) -> Question:
    text = row_text(row)[:100]
    kept = accepting(f"tariff: {text}", "leave it out")
    counted = of_table("tariff", least_weights=remark.least_weights) | dict(kept.options)
    finding = (
        f"{table.source}: row {row[0]} ('{text}') seems to give a least weight, which is not used."
    )
    return Question(
        finding,
        [Choice(f"charge at least {', '.join(remark.least_weights)}", counted)],
        kept,
        Stakes.UNKNOWN,
    )


def _minimum_question(table: GuessedTable, row: Row, minimum: float) -> Question:
    text = row_text(row)[:100]
    finding = (
        f"{table.source}: row {row[0]} ('{text}') seems to give a minimum charge, which is not "
        "used."
    )
    figure = f"{minimum:.15g}"
    counted = Choice(f"charge at least {figure}", of_table("tariff", minimum=figure))
    kept = accepting(f"tariff: {text}", "leave it out")
    return Question(finding, [counted], kept, Stakes.UNKNOWN)
