"""Where the blocks of a tariff's sheet are: one under another, or side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.areas import Area
from l2o.formats.cells.columns import plain
from l2o.formats.guessing import words
from l2o.formats.guessing.headers import is_units_row
from l2o.formats.guessing.opening import figure_columns, filled_cells
from l2o.formats.guessing.tariffs.rows import (
    ROWS_SAMPLED,
    filled_columns,
    has_only_bands,
    is_caption,
    is_data,
    is_lower_row,
    is_remark,
    is_upper_row,
    starts_a_block,
)
from l2o.formats.mapping import Block, Part, TableMapping
from l2o.formats.sheets.opening import Row, Sheet
from l2o.formats.sheets.parts import rows_within, texts_in


@dataclass(frozen=True)
class FoundBlock:
    """Attributes:
    captions: The rows between it and the block above.
    stated: What the user has said of it, or else of the whole tariff.
    """

    sheet: Sheet
    area: Area
    header_rows: int = 1
    captions: Sequence[Row] = ()
    has_units_row: bool = False
    stated: Block = Block()  # noqa: RUF009

    @property
    def part(self) -> Part:
        own = self.stated.model_dump(exclude_none=True)
        found = {"header_rows": self.header_rows, "has_units_row": self.has_units_row}
        return Part(cells=str(self.area), **(found | own))


def _stacked(sheet: Sheet, rows: list[Row], header_rows: int | None) -> Iterator[FoundBlock]:
    start = 0
    while start < len(rows):
        top = next((at for at in range(start, len(rows)) if not is_caption(rows, at)), None)
        if top is None or top + 1 >= len(rows):
            return
        count = 1
        if top > start and is_upper_row(rows[top - 1], rows[top]):
            top, count = top - 1, 2
        elif is_lower_row(rows[top], rows[top + 1]) or (
            not figure_columns(rows[top + 1])
            and figure_columns(rows[min(top + 2, len(rows) - 1)])
            and is_upper_row(rows[top], rows[top + 1])
        ):
            count = 2
        # The bands can stand under two rows of other titles.
        below = rows[top + count : top + count + 1]
        count += any(count > 1 and has_only_bands(row, rows[top]) for row in below)
        count = 0 if is_data(rows[top], rows[top + 1]) else count
        has_units = is_units_row(rows[top + 1][1], texts_in(rows[top][1]))
        count = 1 if has_units else count
        body = top + (count if header_rows is None else header_rows) + has_units
        end = _end(rows, top, body)
        bottom = rows[end - 1][0] if end < len(rows) else None
        yield FoundBlock(
            sheet, Area(sheet.name, rows[top][0], bottom=bottom), count, rows[start:top], has_units
        )
        start = end


def _end(rows: list[Row], top: int, body: int) -> int:
    """The index of the first row after the block."""
    numeric: set[int] = set()
    end = len(rows)
    width = max(map(filled_cells, rows[top : body + 1]))
    for at in range(body, len(rows)):
        row = rows[at]
        is_apart = row[0] > rows[at - 1][0] + 1 or filled_cells(rows[at - 1]) == 1
        # Most rows start like no header, and have figures where the others do.
        is_usual = not is_apart and numeric and row[1][0] != rows[top][1][0]
        if is_usual and figure_columns((0, row[1][max(numeric) : max(numeric) + 1])):
            continue
        if body == top and not is_apart and figure_columns(row):
            numeric |= figure_columns(row)  # there is no header that it could repeat
            continue
        if at > body and starts_a_block(
            row, rows[at - 1], rows[top], numeric, rows[at + 1 : at + 2]
        ):
            end = at
            break
        if at < body + ROWS_SAMPLED:
            numeric |= figure_columns(row)
    while end > body + 1 and is_remark(rows[end - 1], rows[end - 2], numeric, width):
        end -= 1
    return max(end, top + 1)


def _side_by_side(block: FoundBlock) -> list[FoundBlock]:
    """Split where the first title stands again, or after an empty column where a table starts."""
    if not block.header_rows:
        return [block]
    rows = list(rows_within(block.sheet, block.area))
    titles = [plain(cell) for cell in rows[block.header_rows - 1][1]]
    used = sorted({at for row in rows[:ROWS_SAMPLED] for at in filled_columns(row)})
    numeric = set().union(*map(figure_columns, rows[block.header_rows : ROWS_SAMPLED]))
    titles += [""] * (used[-1] + 1 - len(titles))
    starts = [used[0]]
    for before, at in pairwise(used[:-1]):
        is_again = block.header_rows == 1 and titles[at] and titles[at] == titles[used[0]]
        # "State" may also stand beside both the origin and the destination.
        is_again = is_again and (min(numeric, default=0) < at or titles[at + 1] == titles[used[1]])
        has_prices = any(starts[-1] <= each < at for each in numeric) or at not in numeric
        is_key = (
            at not in numeric
            or titles[at] in ("from", "von", "kg")
            or words.WEIGHT.search(titles[at])
        )
        is_after_gap = at > before + 1 and is_key and has_prices and at + 1 in used
        if (is_again or is_after_gap) and before > starts[-1]:
            starts.append(at)
    if len(starts) == 1:
        return [block]
    found = []
    for left, following in pairwise([*starts, used[-1] + 1]):
        right = max(at for at in used if at < following)
        captions = [(number, cells[left:following]) for number, cells in block.captions]
        area = replace(block.area, left=left, right=right)
        found.append(replace(block, area=area, captions=list(filter(filled_cells, captions))))
    return found


def blocks_in(sheet: Sheet, header_rows: int | None = None) -> list[FoundBlock]:
    """The sheet's rows must be filled ones, which can be gone through again."""
    stacked = _stacked(sheet, list(sheet.rows), header_rows)
    return [each for block in stacked for each in _side_by_side(block)]


def find_blocks(sheets: Sequence[Sheet], stated: TableMapping) -> list[FoundBlock]:
    """Those that the user has named, or else all."""
    found = []
    for area in map(Area.at, stated.cells or [""]):
        own = [each for each in sheets if plain(each.name) == plain(area.sheet)] or sheets
        if area.top is None and stated.runs != "across":
            found += [block for sheet in own for block in blocks_in(sheet, stated.header_rows)]
        else:
            found.append(_stated_block(own[0], area, stated.header_rows))
    if not found:
        raise InputError(
            f"{sheets[0].source if sheets else 'The tariff'}: there is no table with rows under "
            "its titles. Check that it was saved."
        )
    for address in stated.blocks:
        if not any(_is_meant(Area.at(address), block.area) for block in found):
            places = ", ".join(str(block.area) for block in found)
            raise InputError(
                f"{found[0].sheet.source}: no block starts at {address}. They are at {places}."
            )
    return [replace(block, stated=_statement(stated, block.area)) for block in found]


def _is_meant(given: Area, area: Area) -> bool:
    is_on_sheet = not given.sheet or plain(given.sheet) == plain(area.sheet)
    return is_on_sheet and (given.top is None or (given.top, given.left) == (area.top, area.left))


def _statement(stated: TableMapping, area: Area) -> Block:
    fields = stated.model_dump(include=set(Block.model_fields), exclude_none=True)
    for address, block in stated.blocks.items():
        if _is_meant(Area.at(address), area):
            fields |= block.model_dump(exclude_none=True)
    return Block(**fields)


def _stated_block(sheet: Sheet, area: Area, header_rows: int | None) -> FoundBlock:
    rows = list(rows_within(sheet, area))
    if not rows:
        raise InputError(
            f"{sheet.source}: there is nothing in the cells {area}.",
            Remedy("Check {}.", table_option("tables")),
        )
    area = replace(area, sheet=sheet.name, top=rows[0][0])
    for block in blocks_in(sheet, header_rows):
        if block.area.top == area.top and block.area.left <= area.left <= (
            block.area.right or area.left
        ):
            ends = {
                end: getattr(area, end) or getattr(block.area, end) for end in ("bottom", "right")
            }
            return replace(block, area=replace(area, **ends))
    count = (
        header_rows if header_rows is not None else 1 + (len(rows) > 2 and is_lower_row(*rows[:2]))
    )
    end = _end(rows, 0, count)
    bottom = area.bottom or (rows[end - 1][0] if end < len(rows) else None)
    return FoundBlock(sheet, replace(area, bottom=bottom), count)
