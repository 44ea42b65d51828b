"""Where the blocks of a tariff's sheet are: one under another, or side by side."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells.columns import plain
from l2o.formats.guessing import words
from l2o.formats.guessing.headers import is_units_row
from l2o.formats.guessing.opening import figure_columns, filled_cells, is_another_header
from l2o.formats.guessing.tariffs.titles import price_heading
from l2o.formats.mapping import Area, Block, Part, TableMapping
from l2o.formats.sheets.opening import Row, Sheet
from l2o.formats.sheets.parts import rows_within, texts_in

ROWS_SAMPLED = 30
_WITH_CENTS = re.compile(r"\D{0,2}[1-9][0-9]*[.,](?!25|75|01|99|49)[0-9][1-9]\D{0,2}")
_REMARK = re.compile(r"#\s|//|\w+ ?:")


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


def row_text(row: Row) -> str:
    return " ".join(filter(None, texts_in(row[1])))


def _filled(row: Row) -> list[int]:
    return [at for at, text in enumerate(texts_in(row[1])) if text]


def band_columns(row: Row) -> list[int]:
    """Those with bands, if there are several and they are in order."""
    headings = {at: price_heading(text) for at, text in enumerate(texts_in(row[1])) if text}
    edges = {at: each.edge.figure for at, each in headings.items() if each.edge}
    ends = [figure for figure in edges.values() if figure is not None]
    is_worded = all(headings[at].is_worded for at in edges)
    return list(edges) if len(edges) > 1 and (is_worded or ends == sorted(ends)) else []


def _is_caption(rows: Sequence[Row], at: int) -> bool:
    """Whether the row is too narrow to head those under it."""
    width = filled_cells(rows[at])
    widest = max(map(filled_cells, rows[at : at + ROWS_SAMPLED // 3]))
    following = rows[at + 1 : at + 2]
    if width == 1:
        return widest > 1 or not any(map(figure_columns, following))
    if _REMARK.match(row_text(rows[at])):
        return True
    if following and filled_cells(following[0]) == 1 and not figure_columns(rows[at]):
        # A heading may stand between the titles and the first row.
        following = [
            r for r in rows[at + 2 : at + 3] if figure_columns(r) and filled_cells(r) == width
        ]
    if not following or filled_cells(following[0]) == 1:
        return True
    is_apart = rows[at + 1][0] > rows[at][0] + 1
    below = following[0]
    heads_a_header = not figure_columns(below) or _heads_bands(below)
    if 2 * width <= filled_cells(below) or (width < filled_cells(below) and heads_a_header):
        return not band_columns(rows[at])
    if figure_columns(rows[at]) and not band_columns(rows[at]):  # such as a line of "Fuel, 12"
        later = rows[at + 1 : at + ROWS_SAMPLED // 3]
        return any(filled_cells(row) > 1 and not figure_columns(row) for row in later)
    return (
        is_apart
        and heads_a_header
        and bool(rows[at + 2 : at + 3])
        and bool(figure_columns(rows[at + 2]))
    )


def _heads_bands(row: Row) -> bool:
    bands = band_columns(row)
    is_unbroken = bands and not any(bands[0] < at < bands[1] for at in _filled(row))
    return bool(is_unbroken) and _is_integral(row)


def _is_integral(row: Row) -> bool:
    texts = texts_in(row[1])
    return all(texts[at].removesuffix(".0").isdigit() for at in figure_columns(row))


def _is_data(row: Row) -> bool:
    """Whether it stands in place of a header. No band ends at the like of 6.95."""
    numeric = figure_columns(row)
    texts = texts_in(row[1])
    has_cents = any(_WITH_CENTS.fullmatch(texts[at]) for at in numeric)
    return has_cents and len(numeric) + 1 >= filled_cells(row)


def _is_upper_row(upper: Row, lower: Row) -> bool:
    """Whether its titles are needed, since those below it are missing or stand twice."""
    titles = texts_in(lower[1])
    is_twice = max(Counter(filter(None, titles)).values()) > 1
    is_side_by_side = titles.count(titles[_filled(lower)[0]]) > 1
    if upper[0] + 1 < lower[0] or (
        figure_columns(lower) and not band_columns(lower) and not is_twice
    ):
        return False
    fills = [at for at in _filled(upper) if at < _filled(lower)[0]]
    if is_twice and (not is_side_by_side or fills):
        return filled_cells(upper) > 1
    return bool(fills) and filled_cells(upper) > 1


def _is_lower_row(upper: Row, lower: Row) -> bool:
    """Whether the second row belongs to the header: as services, other titles, or ends of bands."""
    bands = band_columns(upper)
    numeric = figure_columns(lower)
    if not numeric:
        is_titles = bool(bands) and is_another_header(lower, set(bands))
        is_beside = bool(bands) and not _filled(upper)[0] < bands[0] and filled_cells(lower) > 1
        return (
            is_titles
            or is_beside
            or (_filled(lower)[0] > _filled(upper)[0] and _is_upper_row(upper, lower))
        )
    texts = texts_in(lower[1])
    if not bands or _filled(lower)[0] < bands[0]:
        return False
    is_repeated = len({texts[at] for at in numeric}) <= len(numeric) / 2
    return is_repeated or band_columns(lower) == bands


def _starts_a_block(
    row: Row, above: Row, header: Row, numeric: set[int], following: Sequence[Row]
) -> bool:
    if filled_cells(row) == 1 or not following:
        return False
    first = _filled(row)[0]
    corner = plain(row[1][first])
    is_apart = row[0] > above[0] + 1 or filled_cells(above) == 1
    is_titles = not figure_columns(row) or bool(band_columns(row))
    is_same_corner = first == _filled(header)[0] and corner == plain(header[1][first])
    if is_titles and is_same_corner and first not in figure_columns(row):
        return True
    if is_another_header(row, numeric) and (is_apart or figure_columns(following[0])):
        return True
    if not is_apart:
        return False
    if not figure_columns(row):
        return (
            bool(numeric) or bool(figure_columns(following[0])) or bool(words.PLACE.search(corner))
        )
    bands = band_columns(row)
    is_cornered = bool(bands) and (first == bands[0] or bool(words.PLACE.fullmatch(corner)))
    return is_cornered and bool(numeric) and (first not in numeric or first > _filled(header)[0])


def _stacked(sheet: Sheet, rows: list[Row], header_rows: int | None) -> Iterator[FoundBlock]:
    start = 0
    while start < len(rows):
        top = next((at for at in range(start, len(rows)) if not _is_caption(rows, at)), None)
        if top is None or top + 1 >= len(rows):
            return
        count = 1
        if top > start and _is_upper_row(rows[top - 1], rows[top]):
            top, count = top - 1, 2
        elif _is_lower_row(rows[top], rows[top + 1]) or (
            not figure_columns(rows[top + 1])
            and figure_columns(rows[min(top + 2, len(rows) - 1)])
            and _is_upper_row(rows[top], rows[top + 1])
        ):
            count = 2
        count = 0 if _is_data(rows[top]) else count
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
        if at > body and _starts_a_block(
            row, rows[at - 1], rows[top], numeric, rows[at + 1 : at + 2]
        ):
            end = at
            break
        if at < body + ROWS_SAMPLED:
            numeric |= figure_columns(row)
    while end > body + 1 and _is_remark(rows[end - 1], rows[end - 2], numeric, width):
        end -= 1
    return max(end, top + 1)


def _is_remark(row: Row, above: Row, numeric: set[int], width: int) -> bool:
    """For the last row of a block."""
    filled = filled_cells(row)
    is_apart = row[0] > above[0] + 1
    if filled == 1 < width:
        return is_apart or not figure_columns(row)
    name = plain(row_text(row))
    is_term = "%" in row_text(row) and len(figure_columns(row) & numeric) <= 1
    return filled <= 2 and (
        is_term or bool(words.SURCHARGE.search(name)) or (is_apart and filled < width)
    )


def _side_by_side(block: FoundBlock) -> list[FoundBlock]:
    """Split where the first title stands again, or after an empty column where a table starts."""
    if not block.header_rows:
        return [block]
    rows = list(rows_within(block.sheet, block.area))
    titles = [plain(cell) for cell in rows[block.header_rows - 1][1]]
    used = sorted({at for row in rows[:ROWS_SAMPLED] for at in _filled(row)})
    numeric = set().union(*map(figure_columns, rows[block.header_rows : ROWS_SAMPLED]))
    titles += [""] * (used[-1] + 1 - len(titles))
    starts = [used[0]]
    for before, at in pairwise(used[:-1]):
        is_again = block.header_rows == 1 and titles[at] and titles[at] == titles[used[0]]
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
        header_rows if header_rows is not None else 1 + (len(rows) > 2 and _is_lower_row(*rows[:2]))
    )
    end = _end(rows, 0, count)
    bottom = area.bottom or (rows[end - 1][0] if end < len(rows) else None)
    return FoundBlock(sheet, replace(area, bottom=bottom), count)
