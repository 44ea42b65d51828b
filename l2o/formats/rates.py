"""The rate card, and the optional tables of spot prices and delivered capacity by date."""

import shlex
from collections import defaultdict
from collections.abc import Callable, Container
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from l2o.formats import columns
from l2o.formats.cells import is_nothing, says_no_figure, says_no_limit
from l2o.formats.classes import listed_values
from l2o.formats.doubts import Doubt, UnsettledError
from l2o.formats.files import Note
from l2o.formats.layout.measures import SIDES, Pair
from l2o.formats.layout.questions import missing
from l2o.formats.layout.rate_columns import is_extra_charge
from l2o.formats.layout.reading import Layout
from l2o.formats.layout.signs import could_be_day_price
from l2o.formats.layout.unit_checks import require_known_unit
from l2o.formats.layout.void_rows import doubt_void_rows
from l2o.formats.options import NONE, TableOptions
from l2o.formats.orders import volume_of
from l2o.formats.selection import Selection
from l2o.formats.table import Table
from l2o.formats.totals import is_name_of_totals
from l2o.formats.units import converted
from l2o.model.errors import InputError, suggest
from l2o.model.instance import Offer, Spot
from l2o.model.numbers import LARGEST, MOST_UNITS, Number, exact
from l2o.model.validation import validate

MOST_KINDS = 10_000
MOST_LISTED_UNITS = 10_000
_OF_A_KIND = ("name", "capacity", "max_weight", "limits", "accepts")
# An unknown column stops the run if its name is this like that of a field that is missing. Cards
# have long had columns such as "fuel cost", so the fields for freight rules need a closer match.
LIKENESS = 0.72
FREIGHT_LIKENESS = 0.86
_WHOLE = ("count", "spot_count", "min_count", "min_if_booked", "unit")
NOT_OFFERED = "not offered"
FilledCells = dict[str, Any]  # of one row, by field


@dataclass
class RateCard:
    offers: list[Offer]
    spot: dict[str, Spot]
    kinds: dict[str, Spot]  # each row's name, limits and classes, at no price


def records(table: Table, required: tuple[str, ...], note: Note) -> list[tuple[str, FilledCells]]:
    """Each row's place and filled cells.

    Anything that is not what its column needs stops the run.
    """
    for field in required:
        table.require(field)
    for field in table.vocabulary:
        if field not in required:
            table.find(field)
    return _claimed_records(table, required, note)


def _claimed_records(
    table: Table,
    required: tuple[str, ...],
    note: Note,
    dismissed: Container[str] = (),
    selection: Selection | None = None,
) -> list[tuple[str, FilledCells]]:
    absent = [f for f in table.vocabulary if f not in table.place_of and f not in dismissed]
    for title in (column.title for column in table.free if not is_extra_charge(column)):
        spelling = columns.plain(title).replace(" ", "_")
        near = [
            field
            for field in get_close_matches(spelling, absent, len(absent) or 1, LIKENESS)
            if field not in columns.FREIGHT
            or get_close_matches(spelling, [field], 1, FREIGHT_LIKENESS)
        ]
        if near:
            raise InputError(
                f"{table.source}: the column '{title}' is not known. Did you mean '{near[0]}'? "
                f"Rename it{_flag_for(table, near[0], title)}."
            )
    table.load()
    kept = _rows_that_count(table, required, selection, note)
    table.note_unused()
    for field in {"name", "accepts"} & table.place_of.keys():
        table.doubt_errors(field, kept)
    readers: dict[str, Callable[[], list[Any]]] = {
        "name": lambda: table.text("name"),
        "accepts": lambda: table.text("accepts"),
        "date": table.dates,
    }
    values: dict[str, Any] = {
        f: readers[f]() if f in readers else table.numbers(f)
        for f in table.place_of
        if not f.startswith("label ")
    }
    found = []
    for at in kept:
        row = table.rows[at]
        if at in table.says_total and is_name_of_totals(values["name"][at]):
            note(f"{table.source}: left out row {row}, of totals.")
            continue
        record: FilledCells = {}
        for field, column in values.items():
            text = table.text_at(field, at)
            value = column[at]
            if field == "accepts" and text.lower() == NONE:
                record[field] = []
                continue
            is_price = field.endswith("cost")
            if (
                field not in required
                and is_nothing(text)
                and not (is_price and says_no_limit(text))
            ):
                record |= _without_figure(table, field, at, note)
                continue
            if wish := _fault(field, value):
                raise InputError(
                    f"{table.place(field)}, row {row}: {text[:40]!r} is not {wish}. Mend it there."
                )
            record[field] = _typed(field, value)
        found.append((f"{table.source}, row {row}", record))
    return found


def _rows_that_count(
    table: Table, required: tuple[str, ...], selection: Selection | None, note: Note
) -> list[int]:
    """Their positions. A row that only has a filled-down cell is no vehicle."""
    essential = {*required, "cost", "spot_cost", "spot_count"} & table.place_of.keys()
    positions = range(len(table.rows))
    if bare := [at for at in positions if not any(table.text_at(f, at) for f in essential)]:
        note(f"{table.source}: left out {table.listed(bare)} with no name, capacity or price.")
    left_out = set(bare) | (selection.rejected(bare, False, note) if selection else set())
    if not (kept := [at for at in positions if at not in left_out]):
        raise InputError(f"{table.source}: no row is left. Check the table, and --rates-where.")
    doubt_void_rows(table, kept, "rates_where")
    return kept


def _without_figure(table: Table, field: str, at: int, note: Note) -> FilledCells:
    """What stands for a cell that is empty, or that has a word or a dash for its figure."""
    if not (text := table.text_at(field, at)):
        return {}
    place = f"{table.place(field)}, row {table.rows[at]}: {text!r} is read as"
    if table.vocabulary is columns.SPOT_BY_DATE and says_no_figure(text):
        table.doubt(
            f"{place} none to be had on that date. To keep the rate card's figure, empty the cell."
        )
        return {NOT_OFFERED: True}
    if field in ("cost", "spot_cost"):
        note(f"{place} not offered.")
    elif says_no_figure(text) and field not in ("min_count", "min_if_booked", "unit"):
        meaning = "free of charge" if field.endswith("cost") else "no limit"
        table.doubt(f"{place} {meaning}. If so, empty the cell, and otherwise give a figure.")
    else:
        note(f"{place} an empty cell.")
    return {}


def _typed(field: str, value: Any) -> Any:
    if field == "accepts":
        return listed_values(value) or None
    return (
        int(value)
        if field in _WHOLE
        else float(value)
        if field.endswith("_cost") or field == "cost"
        else value
    )


def _flag_for(table: Table, field: str, title: str) -> str:
    if table.vocabulary is not columns.RATES:
        return ""
    return (
        f", or add --rates-column {field}={shlex.quote(title)}, or {field}=none to leave it unused"
    )


def _fault(field: str, value: Any) -> str | None:
    """What the field's value should be, if it is not."""
    if field in ("name", "date", "accepts"):
        return None if value else f"a {field}"
    if field in _WHOLE:
        is_whole = value is not None and 0 <= value <= MOST_UNITS and value == int(value)
        return None if is_whole else f"a whole number from 0 to {MOST_UNITS:,}"
    if field in ("capacity", "max_weight", *SIDES):
        return None if value is not None and 0 < value <= LARGEST else "a number above 0"
    return None if value is not None and 0 <= value <= LARGEST else "a number from 0 up"


def _convert(row: FilledCells, layout: Layout) -> None:
    """Put a vehicle's limits in the instance's units."""
    for limit, pair in (("capacity", layout.size), ("max_weight", layout.weight)):
        if pair and limit in row and (factor := pair.factor(pair.limit.unit)):
            row[limit] = converted([row[limit]], factor)[0]
            if limit == "capacity" and "loss_cost" in row:
                row["loss_cost"] /= float(factor)
    for further in (further for further in layout.limits if further.limit_field in row):
        factor = further.pair.factor(further.pair.limit.unit) if further.pair else None
        limits = row.setdefault("limits", {})
        limits[further.name] = converted([row.pop(further.limit_field)], factor)[0]


def read_rates(layout: Layout, options: TableOptions, has_spot_table: bool, note: Note) -> RateCard:
    table = layout.rates
    is_box = layout.size.limit.is_box
    required = ("name", *(SIDES if is_box else ["capacity"]))
    rows = _claimed_records(
        table, required, note, {"capacity", *options.rates_columns}, layout.rates_selection
    )
    for _, row in rows:
        if is_box:
            row["capacity"] = volume_of(*(row.pop(side) for side in SIDES))
        _convert(row, layout)
    if len(rows) > MOST_KINDS:
        raise InputError(
            f"{table.source}: a rate card may have {MOST_KINDS:,} rows at most. Is this the order "
            "table?"
        )
    card = RateCard([], {}, {})
    for place, row in rows:
        if row["name"] in card.kinds:
            raise InputError(
                f"{place}: the name '{row['name']}' is used twice. Give each row its own."
            )
        kind = {field: row[field] for field in _OF_A_KIND if field in row}
        card.kinds[row["name"]] = validate(Spot, kind | {"cost": 0}, place)
        if "cost" in row:
            card.offers.append(
                validate(Offer, {f: row[f] for f in row if not f.startswith("spot")}, place)
            )
        elif field := next(filter(row.get, ("min_count", "use_cost")), None):
            raise InputError(
                f"{place}: '{row['name']}' has a {field} but no cost. Give its contract cost, "
                "which may be 0."
            )
        elif "spot_cost" not in row and not has_spot_table:
            if "cost" not in table.place_of:
                raise no_cost(table)
            raise InputError(
                f"{place}: '{row['name']}' has neither a cost nor a spot_cost. Give one, or "
                "remove the row."
            )
        if "spot_cost" in row:
            card.spot[row["name"]] = validate(
                Spot, kind | {"cost": row["spot_cost"], "count": row.get("spot_count")}, place
            )
    return card


def no_cost(table: Table, more: str = "") -> UnsettledError:
    if any(is_extra_charge(column) for column in table.free):
        more += " A price by distance or time is not that of a vehicle's day."
    return missing(table, "cost", list(filter(could_be_day_price, table.free)), True, more)


def _known(place: str, name: str, names: list[str]) -> str:
    matches = (
        [name]
        if name in names
        else [known for known in names if known.casefold() == name.casefold()]
    )
    if len(matches) != 1:
        raise InputError(
            f"{place}: '{name}' is not offered on the rate card. {suggest(name, names)}"
        )
    return matches[0]


def read_spot(
    source: Any, card: RateCard, options: TableOptions, note: Note, doubts: list[Doubt]
) -> dict[date, dict[str, Spot]]:
    """What differs from the rate card on each date. An empty cell keeps the card's figure."""
    table = Table(source, "spot", columns.SPOT_BY_DATE, options, note, options.spot_sheet)
    market: dict[date, dict[str, Spot]] = defaultdict(dict)
    for place, row in records(table, ("date", "name"), note):
        name = _known(place, row["name"], list(card.kinds))
        usual = card.spot.get(name)
        if row.get(NOT_OFFERED):
            row["spot_count"] = 0
        cost = row.get(
            "spot_cost", usual.cost if usual else 0.0 if row.get("spot_count") == 0 else None
        )
        if cost is None:
            raise InputError(
                f"{place}: '{name}' has no spot_cost here or on the rate card. Give one."
            )
        if name in market[row["date"]]:
            raise InputError(f"{place}: '{name}' is listed twice for {row['date']}. Keep one row.")
        count = row.get("spot_count", usual.count if usual else None)
        market[row["date"]][name] = validate(
            Spot, dict(card.kinds[name]) | {"cost": cost, "count": count}, place
        )
    doubts += table.doubts
    return dict(market)


def _delivered_factor(table: Table, size: Pair) -> Decimal | None:
    """Delivered capacity is in the rate card's unit, unless its header names another."""
    column = table.columns[table.place_of["delivered"]]
    if size.unit:
        require_known_unit(table, column)
    unit = column.unit
    if not (unit and size.unit):
        return size.factor(size.limit.unit)
    if unit.kind != size.unit.kind or not (factor := size.factor(unit)):
        raise InputError(
            f"{table.place('delivered')} is in {unit.name}, which does not convert exactly to "
            f"the capacities' {size.unit.name}. Give it in that unit."
        )
    return factor


def read_delivered(
    source: Any, card: RateCard, size: Pair, options: TableOptions, note: Note
) -> dict[date, dict[str, list[Number]]]:
    """A row per booked unit and date.

    Without a unit column, a name's rows are its units 0, 1, 2.
    """
    table = Table(
        source, "delivered", columns.DELIVERED_BY_DATE, options, note, options.delivered_sheet
    )
    listed: dict[tuple[date, str], dict[int, Number]] = defaultdict(dict)
    for place, row in records(table, ("date", "name", "delivered"), note):
        name = _known(place, row["name"], [offer.name for offer in card.offers])
        units = listed[row["date"], name]
        capacity = card.kinds[name].capacity
        unit = row.get("unit", len(units))
        row["delivered"] = converted([row["delivered"]], _delivered_factor(table, size))[0]
        if unit in units or unit >= MOST_LISTED_UNITS:
            raise InputError(
                f"{place}: unit {unit} of '{name}' is listed twice, or is past "
                f"{MOST_LISTED_UNITS:,}. Mend it."
            )
        if exact(row["delivered"]) > exact(capacity):
            raise InputError(
                f"{place}: {row['delivered']} is above the capacity of one '{name}', {capacity}. "
                "Give a row per unit."
            )
        units[unit] = row["delivered"]
    delivered: dict[date, dict[str, list[Number]]] = defaultdict(dict)
    for (day, name), units in listed.items():
        full: Number = card.kinds[name].capacity
        delivered[day][name] = [units.get(unit, full) for unit in range(max(units) + 1)]
    return dict(delivered)
