"""From a tariff's rows to each zone's and carrier's bands, in order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from math import inf, isnan
from typing import NamedTuple

from l2o.core.messages import Message, Remedy
from l2o.formats.cells.bands import bands_in_names
from l2o.formats.cells.profile import Column
from l2o.formats.mapping import of_column
from l2o.formats.questions import MOST_CHOICES, Choice, OpenQuestionsError, Question
from l2o.formats.rates.terms import DECIMALS
from l2o.formats.sheets.selection import keeping, where_named
from l2o.formats.tariffs.bands import BlockBands, Cell
from l2o.formats.tariffs.tariff import Band, Scale


class Line(NamedTuple):
    """The cells of one row that are for one zone and service. With no columns it is a surcharge."""

    source: BlockBands
    at: int
    columns: Sequence[Column]
    service: str

    @property
    def cells(self) -> Iterator[Cell]:
        source = self.source
        return source.cells(self.at, self.columns) if self.columns else source.surcharge(self.at)


def scales_of(lines: Iterable[Line], gap: float, is_freight: bool) -> list[Scale]:
    """Those of one zone. A band that starts within `gap` of the one below leaves no gap."""
    by_service: dict[str, list[Line]] = defaultdict(list)
    for line in lines:
        by_service[line.service].append(line)
    found = [
        (service, bands)
        for service, own in by_service.items()
        for cells in _without_repeats(own)
        if (bands := _in_order(cells if is_freight else _from_nothing(cells), gap))
    ]
    # A consignment that is too small for every service is charged by the lowest band.
    lowest = min((bands[0].bottom for _, bands in found), default=0.0)
    starts = {}
    for service, bands in found if is_freight and lowest else ():
        if bands[0].bottom == lowest:
            bands[0] = bands[0]._replace(bottom=0.0)
            starts[service] = lowest if bands[0].each and not bands[0].minimum else 0.0
    for service, bands in found if is_freight else ():
        if by_service[service][0].source.block.table.mapping.next_band:
            _cap_by_higher_bands(bands)
    return [Scale(service, bands, start=starts.get(service, 0.0)) for service, bands in found]


def _from_nothing(cells: list[Cell]) -> list[Cell]:
    """A charge that is only for consignments "over 30 kg" adds nothing to lighter ones."""
    if len(cells) != 1:
        return cells
    first = cells[0]
    if first.high is not None or not first.low or first.band.step:
        return cells
    return [Cell(Band(first.low, not first.holds_bottom, 0.0), None, first.low), first]


def _cap_by_higher_bands(bands: list[Band]) -> None:
    """With rates that fall, 95 kg can cost more than 100 kg, and is then charged as that."""
    least = inf
    for at in reversed(range(len(bands))):
        band = bands[at]
        bands[at] = band._replace(maximum=min(band.maximum, least))
        if isnan(band.price) and least < inf:
            bands[at] = Band(band.top, band.holds_top, least, bottom=band.bottom)
        start = max(band.bottom, bands[at - 1].top if at else 0.0)
        if not (band.step or band.other_rates or isnan(band.price)):
            least = min(least, max(band.price + band.each * start, band.minimum))


def _place(cell: Cell) -> tuple[float, int]:
    if cell.is_minimum:
        return -inf, 0
    if cell.band.step:
        return inf if cell.low is None else cell.low, 1
    if cell.high is not None:
        return cell.high, 0
    return (inf, 0) if cell.low is None else (cell.low, 1)


def _without_repeats(lines: list[Line]) -> list[list[Cell]]:
    """One carrier may quote for the same weights several times, and the cheapest then counts."""
    if len(lines) == 1:  # a row of a matrix, which seldom has two columns for one band
        cells = sorted(lines[0].cells, key=_place)
        if len({cell.band.top for cell in cells}) == len(cells):
            return [cells]
    quoted: dict[tuple[float, int], list[tuple[Cell, Line]]] = defaultdict(list)
    for line in lines:
        for cell in line.cells:
            earlier = quoted[_place(cell)]
            if earlier and isnan(earlier[0][0].band.price):
                earlier.clear()
            if earlier and (isnan(cell.band.price) or any(cell == other for other, _ in earlier)):
                continue
            if earlier and not line.source.block.columns("carrier"):
                raise _twice(earlier[0][1], line)
            earlier.append((cell, line))
    ranks = zip_longest(*(quoted[place] for place in sorted(quoted)))
    return [[each[0] for each in rank if each] for rank in ranks]


def _twice(first: Line, second: Line) -> OpenQuestionsError:
    table, other = first.source.block.table, second.source.block.table
    elsewhere = "" if other.source == table.source else f" of {other.source}"
    finding = (
        f"{table.source}: rows {table.rows[first.at]} and {other.rows[second.at]}{elsewhere} are "
        "for the same weights and zone, and their prices differ. Keep one, or tell them apart in "
        "a column called service."
    )
    choices: list[Choice] = []
    columns = sorted(table.columns, key=lambda column: (not column.is_text, len(column.values)))
    for column in columns if other is table else ():
        texts = [
            str(cell).strip() for at in (first.at, second.at) for cell in column.sample[at : at + 1]
        ]
        is_key = not set(table.of(column).roles) & {"price", "minimum", "extra"}
        if is_key and len(set(texts)) > 1 and not choices:
            others = [str(cell).strip() for cell in column.filled if column.is_text]
            choices = [
                Choice(f"use only '{text}'", keeping("tariff", [f"{column.title}={text}"]))
                for text in list(dict.fromkeys([*texts, *others]))[: MOST_CHOICES - 1]
            ]
            if not table.of(column).role and bands_in_names(column.sample):
                as_bands = of_column("tariff", column.title, role="up_to")
                choices.insert(0, Choice(f"read the bands from '{column.title}'", as_bands))
            elif not table.of(column).role:
                cheapest = of_column("tariff", column.title, role="carrier")
                choices.append(Choice("take the cheapest", cheapest))
    if not (table.with_role("up_to") or table.with_role("from")):  # they may not be understood
        choices[:0] = [
            Choice(f"read the bands from {c}", of_column("tariff", c.title, role="up_to"))
            for c in table.columns
            if c.is_text and not table.of(c).role and not bands_in_names(c.sample)
            if all(any(map(str.isdigit, text)) for text in c.values)
        ]
    remedy = Remedy("Rows can be chosen with {}.", where_named("tariff"))
    return OpenQuestionsError(Question(Message(finding, remedy), choices))


def _in_order(cells: list[Cell], gap: float) -> list[Band]:
    """A minimum or a least weight that is given once holds for all the bands of its zone."""
    floor = max((cell.band.price for cell in cells if cell.is_minimum), default=0.0)
    cells = [cell for cell in cells if not cell.is_minimum]
    minimums = [cell.minimum for cell in cells if cell.minimum is not None]
    weights = [cell.band.least_weights for cell in cells if cell.band.least_weights]
    bands: list[Band] = []
    for cell, following in zip_longest(cells, cells[1:]):
        below = bands[-1].top if bands else 0.0
        band = cell.band
        if minimums or weights or floor or cell.low:
            minimum = minimums[0] if len(minimums) == 1 else cell.minimum or 0.0
            band = band._replace(
                minimum=max(minimum, floor, band.minimum),
                least_weights=weights[0] if len(weights) == 1 else band.least_weights,
                bottom=cell.low if cell.low and cell.low > below + gap else 0.0,
            )
        if band.step:
            _add_steps(bands, _ending_before(following, band))
        elif cell.high is None and following and following.low is not None:
            bands.append(band._replace(top=following.low, holds_top=not following.holds_bottom))
        else:
            bands.append(band)
    return bands


def _ending_before(following: Cell | None, steps: Band) -> Band:
    """A band that is known only by its end takes the place of the last step."""
    if following and following.low is not None:
        return steps._replace(top=following.low, holds_top=not following.holds_bottom)
    if following and following.high is not None:
        return steps._replace(top=round(following.high - steps.step, DECIMALS))
    return steps


def _add_steps(bands: list[Band], steps: Band) -> None:
    """They go on from the last band that is offered. One with no end of its own is one step."""
    if not bands:
        bands.append(steps._replace(top=0.0, each=0.0, step=0.0))
    while bands and isnan(bands[-1].price):
        bands.pop()
    if bands:
        if bands[-1].top == inf:
            bands[-1] = bands[-1]._replace(top=steps.step)
        last = bands[-1]
        if steps.top > last.top:
            bands.append(steps._replace(price=last.price + last.each * last.top, bottom=last.top))
