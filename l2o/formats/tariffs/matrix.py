"""Tariffs with zones down the side and bands across, or the other way round."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from math import inf
from typing import Any

from l2o.formats.cells import columns, figures
from l2o.formats.cells.columns import candidates, plain
from l2o.formats.cells.units import Unit, UnitKind, unit_in, unit_named
from l2o.formats.guessing import words
from l2o.formats.guessing.headers import HEADER_WITHIN
from l2o.formats.sheets.opening import Row, Sheet
from l2o.formats.sheets.parts import Header

_FIGURE = r"([0-9]+(?:[.,][0-9]+)*)"
_UNIT = r"([^\W\d_]+[3³]?)?"
_UP_TO = r"up ?to|upto|to|until|max\.?|bis(?: zu)?|jusqu.[aà]|hasta|at[eé]|fino a|tot|<=?|≤|-"
_FROM = r"from|over|above|ab|[uü]ber|plus de|m[aá]s de|>=?|≥|\+"
_BAND = re.compile(
    rf"(?:(?P<word>[^\W\d_]+)[ _:-]+)??(?:(?:{_UP_TO})|(?P<from>{_FROM}))?[ _-]*"
    rf"(?:[0-9.,]+ ?[^\W\d_]* ?(?:-|–|to|bis|à|a) ?)?(?P<edge>{_FIGURE})[ _]?(?P<unit>{_UNIT})\.?"
    r" ?(?P<plus>\+|and (?:over|more|up)|or more)?"
)
_SAYS_BANDS = re.compile(r"\b(?:kgs?|lbs?|up to|bis|to|from|ab|von|bands?|ldm|cbm|m3)\b")


@dataclass(frozen=True)
class Edge:
    """Where a band ends, or where it starts."""

    figure: float
    is_start: bool
    unit: Unit | None


@dataclass(frozen=True)
class TariffMatrix:
    header: Header  # zones are always down the side here
    edges: dict[int, Edge]  # by column
    caption: str  # all other words above the prices


def edge_in(cell: Any) -> Edge | None:
    """Such as 3, "bis-30", "31-50 kg", "2 pallets" or "1000+"."""
    text = "" if cell is None else str(cell).strip().lower()
    if not (band := _BAND.fullmatch(text[:40])):
        return None
    named = [word for word in (band["word"], band["unit"]) if word]
    units = [unit_named(word, UnitKind.MASS) for word in named]
    if any(
        unit is None and not words.WEIGHT.search(w) for unit, w in zip(units, named, strict=True)
    ):
        return None
    digits = band["edge"]
    has_thousands = bool(re.fullmatch(r"[1-9][0-9]{0,2}([.,][0-9]{3})+", digits))
    figure = figures.number(re.sub("[.,]", "" if has_thousands else ".", digits), ".")
    if figure is None:
        return None
    return Edge(float(figure), bool(band["from"] or band["plus"]), next(filter(None, units), None))


def _rising(cells: Sequence[Any]) -> dict[int, Edge]:
    """The bands among these cells, if there are two or more and they are in order."""
    edges = {at: edge for at, cell in enumerate(cells) if (edge := edge_in(cell))}
    figures_given = [edge.figure for edge in edges.values()]
    if all(edge.unit for edge in edges.values()) and figures_given[:1] > figures_given[-1:]:
        edges = dict(reversed(edges.items()))  # with units, they can be no falling prices
    order = [(edge.figure, edge.is_start) for edge in edges.values()]
    return edges if len(edges) > 1 and all(a < b for a, b in pairwise(order)) else {}


def _text(cell: Any) -> str:
    is_whole = isinstance(cell, float) and cell.is_integer()
    return "" if cell is None else str(int(cell) if is_whole else cell).strip()


def _width(cells: Sequence[Any]) -> int:
    return sum(bool(_text(cell)) for cell in cells)


def _has_figures(cells: Sequence[Any]) -> bool:
    return any(figures.number(cell, mark) is not None for cell in cells for mark in ".,")


def find_matrix(sheet: Sheet, rows: list[Row]) -> TariffMatrix | None:
    """`rows` are the sheet's filled ones. A tariff with a row for each band is no matrix."""
    for at, (_, cells) in enumerate(rows[:HEADER_WITHIN]):
        if turned := _transposed(sheet, rows, at):
            return turned
        above = rows[at - 1][1] if at else []
        if edges := _rising(cells):
            titles = {_text(cell) for column, cell in enumerate(above) if column in edges}
            is_titled = len(titles - {""}) == len(edges)
            return None if is_titled else _across(sheet, rows, at, edges)
        if _has_figures(cells) and 1 < _width(cells) <= _width(above):
            return None
    return None


def _across(sheet: Sheet, rows: list[Row], at: int, edges: dict[int, Edge]) -> TariffMatrix:
    """The titles of the other columns may be in the row below the bands, or in the one above."""
    titles = list(map(_text, rows[at][1]))
    below = rows[at + 1][1] if at + 1 < len(rows) else []
    is_second_header = not _has_figures(below[min(edges) :]) and not any(titles[: min(edges)][1:])
    is_second_header &= not any(figures.is_nothing(c) and _text(c) for c in below[min(edges) :])
    other = below if is_second_header else rows[at - 1][1] if at else []
    caption = [_text(cell) for _, cells in rows[: at + 1 + is_second_header] for cell in cells]
    for column, cell in enumerate(other[: min(edges)]):
        if is_second_header or not titles[column]:
            titles[column] = _text(cell) or titles[column]
    if not titles[0] and min(edges) == 1:
        titles[0] = "zone"
    body = iter(rows[at + 1 + is_second_header :])
    return TariffMatrix(Header(sheet, titles, body, (0, 0)), edges, plain(" ".join(caption)[:200]))


def _transposed(sheet: Sheet, rows: list[Row], at: int) -> TariffMatrix | None:
    """If this row names zones, beside one or two columns of bands."""
    titles = list(map(_text, rows[at][1]))
    sides = [column for column, title in enumerate(titles[:2]) if _names_bands(title)]
    side = sides[-1] if sides and sides[0] == 0 else 0
    zones = titles[side + 1 :]
    body = [cells for _, cells in rows[at + 1 :] if _has_figures(cells[side + 1 :])]
    is_unnamed = not titles[0] or bool(words.PLACE.search(plain(titles[0])))
    bands = [cells[side] for cells in body]
    # Under no telling title, bands are known by their words, or by zones that are no figures.
    is_worded = is_unnamed and not _has_figures(bands) and not _rising(zones)
    is_worded |= not titles[0] and not _has_figures(zones) and not _rising(zones)
    if not (sides[:1] == [0] or is_worded) or sum(map(bool, zones)) < 2 or _names_terms(zones):
        return None
    edges = _rising(bands)
    if len(edges) < len(bands) or not edges:
        return None
    is_start = bool(re.search(r"\b(?:from|ab|von)\b", plain(titles[side])))
    unit = unit_in(titles[side])
    edges = {
        n + 1: Edge(e.figure, e.is_start or is_start, e.unit or unit) for n, e in edges.items()
    }
    by_zone = list(zip_longest(titles, *body))[side + 1 :]
    source = f"{sheet.source}, with its columns as rows"
    turned = [(number, list(cells)) for number, cells in enumerate(by_zone, side + 2) if cells[0]]
    header = Header(
        sheet._replace(source=source, details=None),
        ["zone", *map(_text, bands)],
        iter(turned),
        (0, 0),
    )
    caption = [_text(cell) for _, cells in rows[: at + 1] for cell in cells]
    return TariffMatrix(header, edges, plain(" ".join(caption)[:200]))


def _names_bands(title: str) -> bool:
    name = plain(title)
    hints = (words.WEIGHT, words.PALLETS, words.VOLUME, _SAYS_BANDS)
    return (
        any(hint.search(name) for hint in hints)
        and not words.MONEY.search(name)
        and not edge_in(title)
    )


def _names_terms(titles: list[str]) -> bool:
    """Whether these are the columns of a tariff with a row for each band."""
    fields = (names for field, names in columns.TARIFF.items() if field != "class")
    is_known = any(candidates(titles, names, False) for names in fields)
    priced = [title for title in titles if words.MONEY.search(plain(title))]
    return (
        is_known
        or 0 < len(priced) < len(list(filter(None, titles)))
        or any(re.search(r"\b(?:per|pro|par)\b", plain(title)) for title in titles)
    )


@dataclass(frozen=True)
class Top:
    figure: float
    is_held: bool  # whether the band holds that very figure


def tops(edges: Sequence[Edge]) -> list[Top]:
    """A band that is known by its start ends where the next one starts."""
    return [
        Top(following.figure if following else inf, False)
        if edge.is_start
        else Top(edge.figure, True)
        for edge, following in zip_longest(edges, edges[1:])
    ]
