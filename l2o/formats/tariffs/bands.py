"""The bands that a block's cells give: one for each row of a list, and many in a matrix."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from math import inf, nan
from typing import NamedTuple

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.formats.cells import figures
from l2o.formats.cells.bands import Edge, amount_named, edge_in
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import Unit, UnitKind
from l2o.formats.mapping import CONSIGNMENT, EACH_UNIT, of_column, of_table, stating
from l2o.formats.questions import Stakes
from l2o.formats.rates.surcharges import row_surcharges, table_factor
from l2o.formats.rates.terms import DECIMALS, amounts, quoted_prices
from l2o.formats.tariffs.blocks import TariffBlock, field_of, label_of
from l2o.formats.tariffs.tariff import Band, BandMeasure, ByKind

# Divisors in cm³ per kg are in the thousands. Smaller ones are in some other unit.
LEAST_METRIC_DIVISOR = 1000
CUBIC_INCHES_A_POUND = 16.387064 / 0.45359237  # in cm³ per kg
_FOR_A_WHOLE = (CONSIGNMENT, "shipment", "total", "flat", "fixed", "sendung", "pauschal")
NamedEdges = Mapping[tuple[str, str], Edge]  # by service and name


class Cell(NamedTuple):
    """One band as a row gives it, before the others of its zone are known.

    Attributes:
        low: Where it starts, if that is said.
        high: Likewise, where it ends.
        minimum: None if the row gives none.
    """

    band: Band
    low: float | None
    high: float | None
    minimum: float | None = None
    is_minimum: bool = False


class _Shape(NamedTuple):
    """What the cells of one band have in common, in base units.

    Attributes:
        terms: Each column with the amount that its price is for, which is 0 for a total, and that
            amount's kind if the bands measure something else.
    """

    low: float | None
    high: float | None
    step: float
    is_minimum: bool
    holds_top: bool
    other_tops: ByKind
    columns: Sequence[Column]
    terms: Sequence[tuple[Column, UnitKind | None, float]]


def is_amount_or_total(text: str) -> bool:
    name = plain(text).removeprefix("per ")
    return name in (*_FOR_A_WHOLE, EACH_UNIT) or amount_named(name) is not None


def row_edges(block: TariffBlock) -> list[Edge | None]:
    """Per row, its band by the columns of bands. It is None where a cell holds something else."""
    table = block.table
    edges: list[Edge | None] = [Edge()] * len(table.rows)
    for role in ("from", "up_to"):
        for number, column in enumerate(block.columns(role)):
            field = field_of(column)
            unit = column.unit_by(table.of(column))
            for at, figure in enumerate(table.numbers(field)):
                cell, known = table.cells[field][at], edges[at]
                if known and not figures.is_nothing(cell):
                    own = edge_in(cell)
                    if figure is not None and not (own and own.unit not in (None, unit)):
                        own = edge_in(float(figure))  # by the column's decimal mark
                    edges[at] = own and _joined(known, own, own.unit or unit, role, number > 0)
            if endless := [
                at for at in table.kept if figures.says_no_figure(table.cells[field][at])
            ]:
                finding = f"{table.place(field)}: no figure in {table.listed(endless, field)}, so"
                table.add_question(
                    f"{finding} those bands have no end. If so, empty the cells.",
                    f"open bands in {column.title}",
                )
    return edges


def _joined(known: Edge, own: Edge, unit: Unit | None, role: str, is_further: bool) -> Edge:
    if is_further:
        if role == "up_to" and unit and own.high is not None:
            return replace(known, others=(*known.others, (unit, own.high)))
        return known
    if role == "from" and own.low is None:
        return replace(own, low=own.high, high=None, unit=unit)
    return replace(own, low=known.low if own.low is None else own.low, unit=unit or known.unit)


def _with_steps_placed(edges: list[Edge | None], unit: Unit | None) -> list[Edge | None]:
    """A row of further steps between two rising bands starts where the first of them ends."""

    def factor(edge: Edge) -> float:
        own = edge.unit or unit
        return float(own.factor) if own else 1.0

    placed = list(edges)
    below = inf
    steps: dict[int, Edge] = {}
    for at, edge in enumerate(edges):
        if edge and edge.step:
            steps[at] = edge
        elif edge and edge.figure is not None:
            for row, step in steps.items() if edge.figure * factor(edge) > below else ():
                placed[row] = replace(step, low=below / factor(step))
            below, steps = inf if edge.high is None else edge.high * factor(edge), {}
    return placed


class BlockBands:
    """The figures of a block that has prices or surcharges."""

    def __init__(
        self, block: TariffBlock, measure: BandMeasure, unit: Unit | None, named: NamedEdges
    ) -> None:
        """`unit` is that of bands that name none."""
        self.block = block
        self._table = table = block.table
        self._measure = measure
        self._unit = unit
        self._factors = [each.booked for each in row_surcharges(block.terms)]
        self._edges = _with_steps_placed(row_edges(block), unit)
        self._named = named
        self._band_names = [block.texts(column) for column in block.columns("band_name")]
        self._units = [block.texts(column) for column in block.columns("per")]
        priced = [*block.columns("price"), *block.columns("extra")]
        self._written = {column: table.cells[field_of(column)] for column in priced}
        self._figures = {column: quoted_prices(table, field_of(column)) for column in priced}
        self._figures |= {c: amounts(table, field_of(c)) for c in block.columns("minimum")}
        self._own_edges = {column: self._own_edge(column) for column in priced}
        self._least = self._least_weights()
        self._shapes = cache(self._shapes_of)
        prices = block.columns("price")
        self._is_matrix = any(table.of(c).band or table.of(c).label for c in prices)
        self._question_odd_prices(prices)

    def _own_edge(self, column: Column) -> Edge | None:
        mapped = self._table.of(column)
        if mapped.band is None:
            return None
        if not (edge := edge_in(mapped.band)):
            raise InputError(
                f"{self._table.source}: '{mapped.band}', of '{column.title}', is no band. Write it "
                "as in 'to 50 kg', '51-100', 'from 1000' or 'further 0.5 kg'."
            )
        return edge

    def has_prices(self, at: int) -> bool:
        """Whether the row is more than a heading between others."""
        return self._edges[at] is not None or any(f[at] is not None for f in self._figures.values())

    def _question_odd_prices(self, prices: Sequence[Column]) -> None:
        table = self._table
        if self._is_matrix:
            zeros = sorted({at for c in prices for at in table.kept if self._figures[c][at] == 0})
            if zeros and not self.block.part.adds:
                table.add_question(
                    f"{table.source}: a price of 0 is read as not offered, in "
                    f"{table.listed(zeros)}. If it is offered, give its price.",
                    "0 is not offered",
                    Stakes.PRICES,
                )
            return
        texts = {column: table.text(field_of(column)) for column in prices}
        for at in table.kept if prices else ():
            is_empty = all(figures.is_blank(self._written[c][at]) for c in prices)
            if is_empty and self._edges[at] not in (None, Edge()):
                raise InputError(
                    f"{table.source}, row {table.rows[at]}: there is neither a price nor a price "
                    "per kg. Give one."
                )
        for column, own in texts.items():
            if worded := [at for at in table.kept if own[at] and figures.is_nothing(own[at])]:
                field = field_of(column)
                is_offered = self._is_offered(worded[0], prices)
                meaning = (
                    "that part of the price is free"
                    if is_offered
                    else "those bands are not offered"
                )
                table.add_question(
                    f"{table.place(field)}: no figure in {table.listed(worded, field)}, so "
                    f"{meaning}. For a part that is free, write 0.",
                    f"no figure in {column.title}",
                )

    def _is_offered(self, at: int, columns: Sequence[Column]) -> bool:
        given = [self._figures[column][at] for column in columns]
        if self._is_matrix and not self.block.part.adds:
            return any(given)
        cells = [self._written[column][at] for column in columns]
        is_refused = any(figures.says_no_figure(c) or figures.says_on_request(c) for c in cells)
        return not is_refused and any(each is not None for each in given)

    def _least_weights(self) -> list[ByKind]:
        table = self._table
        stated = tuple(map(_least_weight, table.mapping.least_weights))
        found: list[ByKind] = [stated] * len(table.rows)
        for column in (*self.block.columns("divisor"), *self.block.columns("least_weight")):
            given = amounts(table, field_of(column))
            if column in self.block.columns("divisor"):
                kind, weights = UnitKind.VOLUME, self._densities(column, given)
            else:
                kind, factor = _least_weight(f"1 kg per {table.of(column).per or 'm3'}")
                weights = [kg and kg * factor for kg in given]
            pairs = zip(found, weights, strict=True)
            found = [(*row, (kind, kg)) if kg else row for row, kg in pairs]
        return found

    def _densities(self, column: Column, divisors: list[float | None]) -> list[float | None]:
        """In kg per litre."""
        table, field = self._table, field_of(column)
        if plain(table.of(column).per) == "lb":
            divisors = [each and each * CUBIC_INCHES_A_POUND for each in divisors]
        elif small := [at for at, d in enumerate(divisors) if d and d < LEAST_METRIC_DIVISOR]:
            density = of_column("tariff", column.title, role="least_weight", per="m3")
            raise InputError(
                f"{table.place(field)}: a divisor is in cm³ per kg, such as 5000, and is too small "
                f"for that in {table.listed(small, field)}.",
                Remedy("If it is in kg per m³, use {}.", stating(density)),
                Remedy(
                    "If it is in in³ per lb, use {}.",
                    stating(of_column("tariff", column.title, per="lb")),
                ),
            )
        return [each and 1000 / each for each in divisors]

    def _row_edge(self, at: int) -> Edge | None:
        """None if it has a name that the lookup lacks, so that no consignment is in it."""
        table = self._table
        for names in self._band_names:
            name = label_key(names[at])
            service = label_key(self.block.keys[at].service)
            return self._named.get((service, name)) or self._named.get(("", name))
        if (edge := self._edges[at]) is None:
            field = field_of([*self.block.columns("up_to"), *self.block.columns("from")][0])
            rows = [r for r in self.block.keys if self._edges[r] is None and self.has_prices(r)]
            texts = dict.fromkeys(table.text_at(field, row) for row in rows)
            where = [f"{table.titles[field]}!={text}" for text in texts]
            raise InputError(
                f"{table.place(field)}: there is no band in {table.listed(rows, field)}. Write it "
                "as in 50, '51-100 kg', '1000+' or 'each further 0.5 kg'.",
                Remedy("To leave such rows out, use {}.", stating(of_table("tariff", where=where))),
            )
        return edge

    def cells(self, at: int, columns: Sequence[Column]) -> Iterator[Cell]:
        """Those of one row in columns that have the same label."""
        if (row_edge := self._row_edge(at)) is None:
            return
        labels = (label_of(self._table.of(columns[0])), (None, None))
        minimums = [
            c for c in self.block.columns("minimum") if label_of(self._table.of(c)) in labels
        ]
        given = [each for c in minimums if (each := self._figures[c][at]) is not None]
        is_freight = columns[0] in self._prices
        factor = self._factors[at]
        minimum = max(given) * factor if given and is_freight else None
        is_main = is_freight and not self.block.part.adds
        floor = (self._table.mapping.minimum or 0.0) * factor if is_main else 0.0
        least = self._least[at] if self._measure.kind == UnitKind.MASS else ()
        for shape in self._shapes(
            tuple(columns), row_edge, next((t[at] for t in self._units), None)
        ):
            price = each = 0.0
            rates = []
            for column, kind, amount in shape.terms:
                figure = (self._figures[column][at] or 0.0) * factor
                if not amount:
                    price += figure
                elif kind:
                    rates.append((kind, figure / amount))
                else:
                    each += figure / amount
            if (
                is_freight
                and not (self._is_matrix and price)
                and not self._is_offered(at, shape.columns)
            ):
                if shape.step or shape.is_minimum:
                    continue
                price = nan
            top = inf if shape.high is None else shape.high
            band = Band(
                top,
                shape.holds_top,
                price,
                each,
                minimum=floor,
                step=shape.step,
                least_weights=least,
                other_tops=shape.other_tops,
                other_rates=tuple(rates),
            )
            yield Cell(band, shape.low, shape.high, minimum, shape.is_minimum)

    def surcharge(self, at: int) -> Iterator[Cell]:
        """That of a row in a block with no prices."""
        if edge := self._row_edge(at):
            shape = self._shape(edge, (), None)
            share = (self._factors[at] - table_factor(self._table)) / (
                self._table.mapping.scale or 1
            )
            top = inf if shape.high is None else shape.high
            yield Cell(Band(top, shape.holds_top, 0.0, share=share), shape.low, shape.high)

    def _shapes_of(
        self, columns: Sequence[Column], row_edge: Edge, row_per: str | None
    ) -> list[_Shape]:
        by_edge: dict[Edge, list[Column]] = defaultdict(list)
        for column in columns:
            by_edge[self._own_edges[column] or row_edge].append(column)
        return [self._shape(edge, own, row_per) for edge, own in by_edge.items()]

    def _shape(self, edge: Edge, columns: Sequence[Column], row_per: str | None) -> _Shape:
        kind = self._measure.kind
        tops = {unit.kind: (unit, top) for unit, top in edge.others}
        unit, low, high = edge.unit, edge.low, edge.high
        if kind in tops and unit and high is not None:
            tops[unit.kind] = (unit, high)
            (unit, high), low = tops.pop(kind), None
        unit = unit if unit and unit.kind == kind else self._unit
        factor = float(unit.factor) if unit else 1.0
        terms: list[tuple[Column, UnitKind | None, float]] = []
        for column in columns:
            per = None if edge.is_minimum else self._per(column, edge, row_per)
            amount = amount_named(per) if per and per != EACH_UNIT and kind else None
            if edge.step:
                terms.append((column, None, 1.0))
            elif amount:
                terms.append(
                    (column, None if amount.kind == kind else amount.kind, float(amount.factor))
                )
            else:
                terms.append((column, None, factor if per else 0.0))
        return _Shape(
            low=low and round(low * factor, DECIMALS),
            high=high and round(high * factor, DECIMALS),
            step=(edge.step or 0.0) * factor,
            is_minimum=edge.is_minimum,
            holds_top=edge.holds_top,
            other_tops=tuple((k, top * float(u.factor)) for k, (u, top) in tops.items()),
            columns=columns,
            terms=terms,
        )

    def _per(self, column: Column, edge: Edge, row_per: str | None) -> str | None:
        """What a price is for, unless it is for the whole consignment."""
        part = self.block.part
        per = self._table.of(column).per or edge.per or row_per
        is_low = edge.high is not None and edge.high <= (part.totals_up_to or -1)
        is_low |= edge.high is None and (inf if edge.low is None else edge.low) < (
            part.totals_up_to or -1
        )
        if not per and not is_low and column in self._prices:
            per = part.prices_per
        if per and not is_amount_or_total(per):
            raise InputError(
                f"{self._table.source}: the prices in '{column.title}' are given as being per "
                f"'{per}'. Write consignment, kg, '100 kg', t, pallet, m3 or ldm."
            )
        name = (per or CONSIGNMENT).casefold().removeprefix("per ").strip("/ ")
        return None if name in _FOR_A_WHOLE else name

    @cached_property
    def _prices(self) -> set[Column]:
        return set(self.block.columns("price"))


def _least_weight(text: str) -> tuple[UnitKind, float]:
    """From "1650 kg per ldm", the kind and the kg for one of its base units."""
    weight, _, amount = text.replace("/", " per ").partition(" per ")
    kg, unit = amount_named(weight.strip()), amount_named(amount.strip())
    if not (kg and unit and kg.kind == UnitKind.MASS != unit.kind):
        raise InputError(
            f"The tariff's least weight '{text}' is not understood. Write it as in "
            "'1650 kg per ldm', '400 kg per pallet' or '250 kg per m3'."
        )
    return unit.kind, float(kg.factor / unit.factor)
