"""The bands in each row of a tariff: one in a list of bands, and many in a matrix."""

import re
from collections.abc import Iterator, Mapping
from math import inf, nan
from statistics import median

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells import columns
from l2o.formats.cells.figures import is_nothing, says_no_figure
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import KILOGRAM, Unit, UnitKind, unit_in, unit_named
from l2o.formats.guessing import signs, words
from l2o.formats.guessing.unit_checks import require_known_unit
from l2o.formats.mapping import NONE
from l2o.formats.options import TableOptions
from l2o.formats.questions import Choice, Question, Stakes
from l2o.formats.rates.terms import DECIMALS, amounts, quoted_prices
from l2o.formats.sheets.table import Table
from l2o.formats.tariffs.matrix import TariffMatrix, tops
from l2o.formats.tariffs.tariff import Band

_PER_UNIT = re.compile(
    r"\b(?:(\d+) ?)?(kgs?|kilo|lbs?|t|tonne|cwt|pallets?|plt|palette|m3|cbm|ldm)\b"
)
_PER = re.compile(r"\b(?:per|pro|par|por|je|each)\b")
_DIVISOR = re.compile(r"divisor|volumetric|dim factor")
_DENSITY = re.compile(r"\bkg (?:per |pro )?(?:m ?3|cbm)\b")
_IMPERIAL = re.compile(r"\b(?:in ?3|cu ?in|cubic inch(?:es)?)\b")
_AMOUNT = "(?:weight|wgh|wgt|wt|kg|pallets)"
_LOWEST = re.compile(rf"^(?:min\w*|from) {_AMOUNT}|^{_AMOUNT} (?:min\w*|from|and above)\b")
_HIGHEST = re.compile(rf"^(?:max\w*|up to|to) {_AMOUNT}|^{_AMOUNT} (?:max\w*|to)\b|^pallets$")
_BY_DISTANCE = re.compile(r"(?:\b|(?<=\d))(?:km|mi|miles?)\b")
_BASE = re.compile(r"\b(?:base|fixed|flat)\b")
# Divisors in cm³ per kg are in the thousands. Smaller ones are in some other unit.
LEAST_METRIC_DIVISOR = 1000
CUBIC_INCHES_A_POUND = 16.387064 / 0.45359237  # in cm³ per kg
NO_MINIMUM = -1.0


def assign_bands(table: Table, named: Mapping[str, str], is_matrix: bool) -> None:
    def assign_first(field: str, found: list[Column]) -> None:
        if found and field not in named and field not in table.place_of:
            table.claim(field, found[0])

    for field, title in named.items():
        if field in columns.TARIFF and title.lower() != NONE:
            table.claim(field, table.column(title, table_option("tariff_columns", {field: title})))
    for column in (c for c in table.free if c.says(_BY_DISTANCE) and c.says(_PER)):
        raise InputError(
            f"{table.source}: '{column.title}' is a price by distance, which a tariff cannot hold. "
            "Multiply it by each lane's distance, and give that as a price per kg."
        )
    assign_first("divisor", [column for column in table.free if column.says(_DIVISOR)])
    figures = [column for column in table.free if not column.is_text]
    if not is_matrix:
        assign_first("from", [column for column in figures if column.says(_LOWEST)])
    assign_first("minimum", table.usual("minimum"))
    assign_first("minimum", [c for c in table.free if c.says(words.MINIMUM) and _is_charge(c)])
    if is_matrix:
        return
    # "Price per kg" would otherwise pass for a price in some unit.
    assign_first("per_kg", list(filter(_is_per_unit, table.free)))
    for field in ("up_to", "from", "price"):
        # Beside names of places, From and To are no weights.
        if field not in named and field not in table.place_of:
            assign_first(
                field, [c for c in table.usual(field) if field == "price" or not c.is_text]
            )
    assign_first(
        "up_to", [column for column in table.free if column.says(_HIGHEST) and not column.is_text]
    )
    assign_first(
        "price", [column for column in table.free if column.says(_BASE) and column.is_numeric]
    )
    if not {"price", "per_kg"} & table.place_of.keys():
        prices = [c for c in table.free if signs.is_price(c) and c.is_numeric]
        if len(prices) == 1:
            assign_first("price", prices)
    if not {"price", "per_kg"} & table.place_of.keys():
        raise InputError(
            f"{table.source}: there is no price column among: {table.listed_titles()}.",
            Remedy("Name it with {}.", table_option("tariff_columns", {"price": "TITLE"})),
        )


def _is_charge(column: Column) -> bool:
    """Whether a minimum is a charge, and not a minimum weight or order value."""
    is_bare = words.MINIMUM.fullmatch(column.name) or column.says(words.PART_LOAD)
    return not column.is_text and bool(is_bare or column.says(words.MONEY))


def _is_per_unit(column: Column) -> bool:
    return column.says(_PER_UNIT) and (column.says(_PER) or signs.is_price(column))


def _per(name: str) -> tuple[Unit, float] | None:
    """The unit that a price is for, and how many base units that is, as in "per 100 kg"."""
    per = _PER_UNIT.search(name)
    unit = unit_named("pallets" if per[2].startswith("p") else per[2]) if per else None
    return (unit, float(unit.factor) * (int(per[1] or 1) or 1)) if per and unit else None


def unit_of_bands(table: Table, matrix: TariffMatrix | None) -> Unit | None:
    """As far as the tariff itself says. A list of bands is in kg unless it says otherwise."""
    if matrix:
        stated = (edge.unit for edge in matrix.edges.values())
        said = _per(matrix.caption)
        by_name = KILOGRAM if words.WEIGHT.search(matrix.caption) else None
        return next(filter(None, stated), None) or (said[0] if said else by_name)
    field = "up_to" if "up_to" in table.place_of else "from"
    # In "Weight (to)", that is no tonne.
    if field in table.place_of and "(to)" not in table.titles[field].lower():
        require_known_unit(table, table.columns[table.place_of[field]])
        if unit := table.unit_of(field) or unit_in(table.titles[field]):
            return unit
    if "per_kg" in table.place_of and (per := _per(table.columns[table.place_of["per_kg"]].name)):
        return per[0] if per[0].kind != UnitKind.MASS else KILOGRAM
    return KILOGRAM


def _figures(table: Table, field: str) -> list[float | None]:
    return amounts(table, field) if field in table.place_of else [None] * len(table.rows)


def listed_bands(table: Table, options: TableOptions, unit: Unit | None) -> Iterator[list[Band]]:
    """Per row. A band that is known only by its start has that as its bottom, and no top yet."""
    factor = float(unit.factor) if unit else 1.0
    not_offered_rows = _not_offered(table)
    prices = _figures(table, "price")
    rates = _figures(table, "per_kg")
    minimums = _figures(table, "minimum")
    per = _per(table.columns[table.place_of["per_kg"]].name) if "per_kg" in table.place_of else None
    if "per_kg" not in table.place_of and _is_rate(table, options, prices, minimums):
        prices, rates = rates, prices
    for at, (low, high, divisor) in enumerate(
        zip(_figures(table, "from"), _figures(table, "up_to"), _divisors(table), strict=True)
    ):
        if at not in not_offered_rows and prices[at] is None and rates[at] is None:
            raise InputError(
                f"{table.source}, row {table.rows[at]}: there is neither a price nor a price per "
                "kg. Give one."
            )
        minimum = minimums[at]
        yield [
            Band(
                top=inf if high is None else round(high * factor, DECIMALS),
                holds_top=True,
                price=nan if at in not_offered_rows else prices[at] or 0.0,
                each=(rates[at] or 0.0) / (per[1] if per else factor),
                minimum=NO_MINIMUM if minimum is None else minimum,
                divisor=divisor or 0.0,
                bottom=round((low or 0.0) * factor, DECIMALS),
            )
        ]


def _is_rate(
    table: Table, options: TableOptions, prices: list[float | None], minimums: list[float | None]
) -> bool:
    """A price that is mostly below its own minimum can only be that of one unit."""
    if options.tariff_prices:
        return options.tariff_prices == "each"
    below = [a < b for a, b in zip(prices, minimums, strict=True) if a and b]
    if is_rate := 2 * sum(below) > len(prices):
        _question_prices(table, is_each=True, why="are mostly below the minimum")
    return is_rate


def _question_prices(table: Table, is_each: bool, why: str) -> None:
    each = Choice("read each as that of one unit", {"tariff_prices": "each"})
    total = Choice("read each as that of the consignment", {"tariff_prices": "total"})
    meaning = "one unit of a consignment" if is_each else "a whole consignment"
    finding = f"{table.source}: the prices {why}, and each is read as that of {meaning}."
    kept, other = (each, total) if is_each else (total, each)
    table.questions.append(Question(finding, [other], kept, Stakes.PRICES))


def band_field(column: int) -> str:
    return f"band {column}"


def matrix_bands(
    table: Table, matrix: TariffMatrix, options: TableOptions, unit: Unit | None
) -> Iterator[list[Band]]:
    """Per row. An empty cell is a band that is not offered."""
    factor = float(unit.factor) if unit else 1.0
    ends = tops(list(matrix.edges.values()))
    first = next(iter(matrix.edges.values()))
    bottom = first.figure * factor if first.is_start else 0.0
    cells = list(
        zip(*(quoted_prices(table, band_field(column)) for column in matrix.edges), strict=True)
    )
    if zeros := [at for at, prices in enumerate(cells) if 0 in prices]:
        finding = f"{table.source}: a price of 0 is read as not offered, in {table.listed(zeros)}."
        table.add_question(f"{finding} Empty those cells, or give a price.", Stakes.PRICES)
    per = _per(matrix.caption[found.end() :]) if (found := _PER.search(matrix.caption)) else None
    is_each = _is_each(table, options, cells, is_said=bool(per))
    for prices, minimum, divisor in zip(
        cells, _figures(table, "minimum"), _divisors(table), strict=True
    ):
        yield [
            Band(
                top=round(end.figure * factor, DECIMALS),
                holds_top=end.is_held,
                price=nan if not price else 0.0 if is_each else price,
                each=price / (per[1] if per else factor) if price and is_each else 0.0,
                minimum=minimum or 0.0,
                divisor=divisor or 0.0,
                bottom=bottom,
            )
            for end, price in zip(ends, prices, strict=True)
        ]


def _is_each(
    table: Table, options: TableOptions, cells: list[tuple[float | None, ...]], is_said: bool
) -> bool:
    """A larger consignment never costs less, so prices that fall are those of one unit."""
    if options.tariff_prices or is_said:
        return options.tariff_prices != "total"
    rows = [row for each in cells if len(row := list(filter(None, each))) > 1]
    trend = median(row[-1] / row[0] for row in rows) if rows else 1
    if trend <= 1:
        _question_prices(table, trend < 1, "fall as the bands rise" if trend < 1 else "do not rise")
    return trend < 1


def _not_offered(table: Table) -> set[int]:
    """The positions of the rows with no price. A word or dash for a figure is questioned."""

    def question(field: str, positions: list[int], meaning: str) -> None:
        if positions:
            table.add_question(
                f"{table.place(field)}: no figure in {table.listed(positions, field)}, so "
                f"{meaning}."
            )

    edge_field = "up_to" if "up_to" in table.place_of else "from"
    if edge_field in table.place_of:
        endless = [at for at, text in enumerate(table.text(edge_field)) if says_no_figure(text)]
        question(edge_field, endless, "those bands have no end. If so, empty the cells")
    parts = {field: table.text(field) for field in ("price", "per_kg") if field in table.place_of}
    not_offered_rows = {
        at
        for at, texts in enumerate(zip(*parts.values(), strict=True))
        if any(map(says_no_figure, texts)) or (any(texts) and all(map(is_nothing, texts)))
    }
    for field, texts in parts.items():
        worded = {at for at, text in enumerate(texts) if text and is_nothing(text)}
        question(
            field,
            sorted(worded & not_offered_rows),
            "those bands are not offered. If that part is free, write 0",
        )
        question(
            field,
            sorted(worded - not_offered_rows),
            "that part of the price is free. If so, write 0",
        )
    return not_offered_rows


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
