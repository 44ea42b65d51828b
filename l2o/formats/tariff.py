"""A parcel or groupage carrier's tariff, and what it charges for each order."""

import re
import shlex
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from l2o.formats import columns
from l2o.formats.cells import is_nothing, says_no_figure
from l2o.formats.classes import listed_values
from l2o.formats.doubts import Doubt, Stakes
from l2o.formats.files import Note
from l2o.formats.layout import signs, words
from l2o.formats.layout.questions import ignoring
from l2o.formats.layout.rate_columns import is_extra_charge
from l2o.formats.layout.unit_checks import require_known_unit
from l2o.formats.profile import Column
from l2o.formats.table import Dialect, Table
from l2o.formats.units import KILOGRAM, unit_named
from l2o.model.errors import InputError
from l2o.model.numbers import LARGEST
from l2o.runtime.arrays import Floats

_PER_WEIGHT = re.compile(r"\b(?:(\d+) ?)?(kgs?|kilo|lbs?|t|tonne)\b")
_PER = re.compile(r"\b(?:per|pro|par|por|je)\b")
_DIVISOR = re.compile(r"divisor|volumetric|dim factor")
_DENSITY = re.compile(r"\bkg (?:per |pro )?(?:m ?3|cbm)\b")
_IMPERIAL = re.compile(r"\b(?:in ?3|cu ?in|cubic inch(?:es)?)\b")
# Divisors in cm³ per kg are in the thousands. Smaller ones are in some other unit.
LEAST_METRIC_DIVISOR = 1000
CUBIC_INCHES_A_POUND = 16.387064 / 0.45359237  # in cm³ per kg
# Volumetric weights and prices are rounded to so many decimals, which undoes floating-point error.
DECIMALS = 9


@dataclass(frozen=True)
class Band:
    """Weights are in kg, and the divisor is in cm³ per kg."""

    row: int
    edge: float  # its highest weight, or its lowest if the tariff goes by those
    price: float  # NaN if the band is not offered
    per_kg: float
    minimum: float | None
    divisor: float | None


@dataclass(frozen=True)
class Tariff:
    table: Table
    bands: dict[str, list[Band]]  # by class, lightest first. "" is for all other orders.
    is_by_lowest_weight: bool

    @property
    def source(self) -> str:
        return self.table.source

    @property
    def has_divisor(self) -> bool:
        return any(band.divisor for bands in self.bands.values() for band in bands)

    def prices(self, name: str, kg: Floats, litres: Floats) -> Floats:
        """By the bands of one class. It is NaN for an item that none is offered for."""
        bands = self.bands[name]
        edges = [band.edge for band in bands]
        tops = [*edges[1:], np.inf] if self.is_by_lowest_weight else edges
        prices = np.full(len(kg), np.nan)
        for band, top in zip(bands[::-1], tops[::-1], strict=True):
            volumetric = np.round(1000 * litres / (band.divisor or np.inf), DECIMALS)
            chargeable = np.maximum(kg, volumetric)
            is_within = chargeable < top if self.is_by_lowest_weight else chargeable <= top
            price = np.maximum(band.price + band.per_kg * chargeable, band.minimum or 0)
            prices[is_within] = price[is_within]
        return np.round(prices, DECIMALS)


def read_tariff(source: Any, dialect: Dialect, sheet: str | None, note: Note) -> Tariff:
    table = Table(source, "tariff", columns.TARIFF, dialect, note, sheet, hints=words.ANY)
    _claim_columns(table)
    table.load()
    is_by_lowest = "up_to" not in table.place_of and "from" in table.place_of
    edge_field = "from" if is_by_lowest else "up_to"
    edges = _figures(table, edge_field)
    # In "Weight (to)", that is no tonne.
    if edge_field in table.place_of and "(to)" not in table.titles[edge_field].lower():
        require_known_unit(table, table.columns[table.place_of[edge_field]])
        edges = table.in_unit(edge_field, edges, KILOGRAM)
    names = table.text("class") if "class" in table.place_of else [""] * len(table.rows)
    withdrawn = _not_offered(table, edge_field)
    bands = defaultdict(list)
    spelling: dict[str, str] = {}
    for row, name, edge, price, per_kg, minimum, divisor in zip(
        table.rows,
        names,
        edges,
        _figures(table, "price"),
        _rates_per_kg(table),
        _figures(table, "minimum"),
        _divisors(table),
        strict=True,
    ):
        if row in withdrawn:
            price = np.nan
        elif price is None and per_kg is None:
            raise InputError(
                f"{table.source}, row {row}: there is neither a price nor a price per kg. Give one."
            )
        open_end = 0.0 if is_by_lowest else np.inf
        band = Band(
            row=row,
            edge=open_end if edge is None else float(edge),
            price=float(price or 0),
            per_kg=per_kg or 0.0,
            minimum=None if minimum is None else float(minimum),
            divisor=divisor,
        )
        for each in listed_values("" if is_nothing(name) else name) or [""]:
            bands[spelling.setdefault(columns.label_key(each), each)].append(band)
    used = "; ".join(f"{field} from '{title}'" for field, title in table.titles.items())
    note(f"{table.source}: {used}.")
    in_order = {name: _in_order(table.source, each) for name, each in bands.items()}
    return Tariff(table, in_order, is_by_lowest)


def _not_offered(table: Table, edge_field: str) -> set[int]:
    """The rows that say that they have no price. Any word or dash for a figure is doubted."""

    def doubt(field: str, positions: list[int], meaning: str) -> None:
        if positions:
            table.doubt(
                f"{table.place(field)}: no figure in {table.listed(positions, field)}, so "
                f"{meaning}."
            )

    if edge_field in table.place_of:
        endless = [at for at, text in enumerate(table.text(edge_field)) if says_no_figure(text)]
        doubt(edge_field, endless, "those bands have no end. If so, empty the cells")
    parts = {field: table.text(field) for field in ("price", "per_kg") if field in table.place_of}
    withdrawn = {
        at
        for at, texts in enumerate(zip(*parts.values(), strict=True))
        if any(map(says_no_figure, texts)) or (any(texts) and all(map(is_nothing, texts)))
    }
    for field, texts in parts.items():
        worded = {at for at, text in enumerate(texts) if text and is_nothing(text)}
        doubt(
            field,
            sorted(worded & withdrawn),
            "those bands are not offered. If that part is free, write 0",
        )
        doubt(field, sorted(worded - withdrawn), "that part of the price is free. If so, write 0")
    return {table.rows[at] for at in withdrawn}


def _claim_columns(table: Table) -> None:
    for column in [column for column in table.free if column.says(_DIVISOR)][:1]:
        table.claim("divisor", column)
    table.find("minimum")
    # "Price per kg" would otherwise pass for a price in some unit.
    for column in list(filter(_is_per_weight, table.free))[:1]:
        table.claim("per_kg", column)
    for field in ("up_to", "from", "price", "class"):
        table.find(field)
    texts = [column for column in table.free if column.is_text and column.says(words.CLASS)]
    if "class" not in table.place_of and len(texts) == 1:
        table.claim("class", texts[0])
    for column in table.free:
        if column.is_numeric:
            raise InputError(
                f"{table.source}: the column '{column.title}' is not known. A tariff has "
                f"{', '.join(columns.TARIFF)}. Rename it, or add --ignore-column "
                f"{shlex.quote(column.title)}."
            )
    table.note_unused()
    for column in filter(is_extra_charge, table.free):
        finding = (
            f"{table.source}: {column} is in no price. If it is paid on top, add it to the prices."
        )
        table.doubts.append(Doubt(finding, [], ignoring(column), Stakes.PRICES))
    if not {"price", "per_kg"} & table.place_of.keys():
        table.require("price")


def _is_per_weight(column: Column) -> bool:
    return column.says(_PER_WEIGHT) and (column.says(_PER) or signs.is_price(column))


def _figures(table: Table, field: str) -> list[Any]:
    """None for an empty cell, and for all if there is no such column."""
    if field not in table.place_of:
        return [None] * len(table.rows)
    values = table.numbers(field)
    if bad := [
        at
        for at, value in enumerate(values)
        if not is_nothing(table.text_at(field, at)) and (value is None or not 0 <= value <= LARGEST)
    ]:
        raise InputError(
            f"{table.place(field)}: not a number from 0 up in {table.listed(bad, field)}. Correct "
            "it, or leave it empty."
        )
    return values


def _rates_per_kg(table: Table) -> list[float | None]:
    """The header may say that they are per pound, per tonne or per 100 kg."""
    kg = 1.0
    if "per_kg" in table.place_of:
        per = _PER_WEIGHT.search(table.columns[table.place_of["per_kg"]].name)
        unit = unit_named(per[2]) if per else None
        assert per and unit
        kg = float(unit.factor) * (int(per[1] or 1) or 1)
    return [None if rate is None else float(rate) / kg for rate in _figures(table, "per_kg")]


def _divisors(table: Table) -> list[float | None]:
    given = [float(value) if value else None for value in _figures(table, "divisor")]
    if "divisor" not in table.place_of:
        return given
    column = table.columns[table.place_of["divisor"]]
    if column.says(_DENSITY):
        return [value and 1e6 / value for value in given]
    if column.says(_IMPERIAL):
        return [value and value * CUBIC_INCHES_A_POUND for value in given]
    if small := [at for at, value in enumerate(given) if value and value < LEAST_METRIC_DIVISOR]:
        raise InputError(
            f"{table.place('divisor')}: a divisor is in cm³ per kg, such as 5000, and is too small "
            f"for that in {table.listed(small, 'divisor')}. If it is in kg per m³ or in in³ per "
            "lb, say so in its header."
        )
    return given


def _in_order(source: str, bands: list[Band]) -> list[Band]:
    """A minimum or a divisor that is given once holds for all the bands of its class."""
    bands = sorted(bands, key=lambda band: band.edge)
    for lighter, heavier in pairwise(bands):
        if lighter.edge == heavier.edge:
            raise InputError(
                f"{source}: rows {lighter.row} and {heavier.row} are for the same weights and "
                "class. Keep one, or tell them apart in a column called class."
            )
    for field in ("minimum", "divisor"):
        given = [value for band in bands if (value := getattr(band, field)) is not None]
        if len(given) == 1:
            bands = [replace(band, **{field: given[0]}) for band in bands]
    return bands
