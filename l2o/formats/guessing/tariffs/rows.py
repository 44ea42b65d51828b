"""What a row of a tariff's sheet is: a caption, a row of titles, or one of prices."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from l2o.formats.cells.columns import plain
from l2o.formats.cells.figures import number
from l2o.formats.guessing import words
from l2o.formats.guessing.opening import figure_columns, filled_cells, is_another_header, row_text
from l2o.formats.guessing.tariffs.titles import price_heading
from l2o.formats.sheets.opening import Row
from l2o.formats.sheets.parts import texts_in

ROWS_SAMPLED = 30
_WITH_CENTS = re.compile(r"\D{0,2}[1-9][0-9]*[.,](?!25|75|01|99|49)[0-9][1-9]\D{0,2}")
_CODE = re.compile("[A-Z]{1,2}[0-9]{0,3}[A-Z]?")
_REMARK = re.compile(r"#\s|//|\w+ ?:")


def filled_columns(row: Row) -> list[int]:
    """The indexes of its cells that are not empty."""
    return [at for at, text in enumerate(texts_in(row[1])) if text]


def band_columns(row: Row) -> list[int]:
    """Those with bands, if there are several and they are in order."""
    headings = {at: price_heading(text) for at, text in enumerate(texts_in(row[1])) if text}
    edges = {at: each.edge.figure for at, each in headings.items() if each.edge}
    ends = [figure for figure in edges.values() if figure is not None]
    is_worded = all(headings[at].is_worded for at in edges)
    return list(edges) if len(edges) > 1 and (is_worded or ends == sorted(ends)) else []


def has_only_bands(row: Row, header: Row) -> bool:
    """With their units. Its other cells are empty, or are merged with the header's."""
    pairs = zip_longest(texts_in(row[1]), texts_in(header[1]))
    own = [text for text, title in pairs if text and text != title]
    return len(own) > 1 and all(price_heading(text).unit for text in own)


def is_caption(rows: Sequence[Row], at: int) -> bool:
    """Whether the row is too narrow to head those under it."""
    width = filled_cells(rows[at])
    widest = max(map(filled_cells, rows[at : at + ROWS_SAMPLED // 3]))
    following = rows[at + 1 : at + 2]
    if width == 1:
        return widest > 1 or not any(map(figure_columns, following))
    if _REMARK.match(row_text(rows[at])):
        return True
    if following and filled_cells(following[0]) == 1 and not figure_columns(rows[at]):
        if figure_columns(following[0]) and width == max(filled_columns(following[0])) + 1 > 2:
            return False  # a first row whose price holds for all zones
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
    is_unbroken = bands and not any(bands[0] < at < bands[1] for at in filled_columns(row))
    return bool(is_unbroken) and _is_integral(row)


def _is_integral(row: Row) -> bool:
    texts = texts_in(row[1])
    return all(texts[at].removesuffix(".0").isdigit() for at in figure_columns(row))


def is_data(row: Row, below: Row) -> bool:
    """Whether it stands in place of a header. No band ends at the like of 6.95."""
    numeric = figure_columns(row)
    texts = texts_in(row[1])
    has_cents = any(_WITH_CENTS.fullmatch(texts[at]) for at in numeric)
    # Or it has the zone of the row below, and figures where that has them.
    has_its_zone = 0 not in numeric and texts[0] != "" and texts[0] == texts_in(below[1])[0]
    is_like_below = has_its_zone and bool(numeric) and numeric == figure_columns(below)
    # Or it has figures alone, and they fall, as neither bands nor zones do.
    figures = [number(texts[at], ".") or 0 for at in sorted(numeric)]
    falls = 0 in numeric and figures != sorted(figures)
    return (has_cents or is_like_below or falls) and len(numeric) + 1 >= filled_cells(row)


def is_upper_row(upper: Row, lower: Row) -> bool:
    """Whether its titles are needed, since those below it are missing or stand twice."""
    titles = texts_in(lower[1])
    is_twice = max(Counter(filter(None, titles)).values()) > 1
    is_side_by_side = titles.count(titles[filled_columns(lower)[0]]) > 1
    if upper[0] + 1 < lower[0] or (
        figure_columns(lower) and not band_columns(lower) and not is_twice
    ):
        return False
    fills = [at for at in filled_columns(upper) if at < filled_columns(lower)[0]]
    if is_twice and (not is_side_by_side or fills):
        return filled_cells(upper) > 1
    return bool(fills) and filled_cells(upper) > 1


def is_lower_row(upper: Row, lower: Row) -> bool:
    """Whether the second row belongs to the header: as services, other titles, or ends of bands."""
    bands = band_columns(upper)
    numeric = figure_columns(lower)
    if not numeric:
        is_titles = bool(bands) and is_another_header(lower, set(bands))
        is_beside = (
            bool(bands) and not filled_columns(upper)[0] < bands[0] and filled_cells(lower) > 1
        )
        return (
            is_titles
            or is_beside
            or (filled_columns(lower)[0] > filled_columns(upper)[0] and is_upper_row(upper, lower))
        )
    texts = texts_in(lower[1])
    if not bands or filled_columns(lower)[0] < bands[0]:
        return False
    is_repeated = len({texts[at] for at in numeric}) <= len(numeric) / 2
    return is_repeated or band_columns(lower) == bands


def _has_codes(row: Row, numeric: set[int]) -> bool:
    texts = texts_in(row[1])
    return len(numeric) == 1 and all(
        _CODE.fullmatch(t) for at, t in enumerate(texts) if at in numeric
    )


def starts_a_block(
    row: Row, above: Row, header: Row, numeric: set[int], following: Sequence[Row]
) -> bool:
    """Whether it is a new header, in a block that has this `header` and `numeric` columns."""
    if filled_cells(row) == 1 or not following:
        return False
    first = filled_columns(row)[0]
    corner = plain(row[1][first])
    is_apart = row[0] > above[0] + 1 or filled_cells(above) == 1
    is_titles = not figure_columns(row) or bool(band_columns(row))
    is_same_corner = first == filled_columns(header)[0] and corner == plain(header[1][first])
    if is_titles and is_same_corner and first not in figure_columns(row):
        return True
    # A code such as "A75" among postcodes is no title, if the row's other cells go on as above.
    repeated = [a and a == b for a, b in zip(texts_in(row[1]), texts_in(above[1]), strict=False)]
    goes_on = not is_apart and (any(repeated) or _has_codes(row, numeric))
    if is_another_header(row, numeric) and (is_apart or figure_columns(following[0])):
        return not goes_on
    if not is_apart:
        return False
    if not figure_columns(row):
        return (
            bool(numeric) or bool(figure_columns(following[0])) or bool(words.PLACE.search(corner))
        )
    bands = band_columns(row)
    is_cornered = bool(bands) and (first == bands[0] or bool(words.PLACE.fullmatch(corner)))
    return (
        is_cornered
        and bool(numeric)
        and (first not in numeric or first > filled_columns(header)[0])
    )


def is_remark(row: Row, above: Row, numeric: set[int], width: int) -> bool:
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
