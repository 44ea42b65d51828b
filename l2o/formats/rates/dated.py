"""The optional tables of spot prices and of delivered capacity, by date."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from l2o.core.errors import InputError, suggest
from l2o.core.model.instance import Spot
from l2o.core.model.numbers import Number, exact
from l2o.core.model.validation import validate
from l2o.formats.cells.units import converted
from l2o.formats.files.access import OnNote
from l2o.formats.layout.measures import Pair
from l2o.formats.mapping import ROLES, STATUS, UNUSED
from l2o.formats.options import TableOptions
from l2o.formats.rates.card import RateCard
from l2o.formats.rates.records import NOT_OFFERED, FilledCells, records
from l2o.formats.rates.surcharges import table_factor
from l2o.formats.rates.terms import DECIMALS
from l2o.formats.sheets.selection import Selection
from l2o.formats.sheets.table import Table

MOST_LISTED_UNITS = 10_000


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


def _dated_rows(
    table: Table, required: tuple[str, ...], note: OnNote
) -> list[tuple[str, FilledCells]]:
    table.claim_roles(role for role in ROLES[table.name] if role not in (STATUS, UNUSED))
    return records(table, required, note, Selection(table))


def read_spot(
    table: Table, card: RateCard, options: TableOptions, note: OnNote
) -> dict[date, dict[str, Spot]]:
    """What differs from the rate card on each date. An empty cell keeps the card's figure."""
    market: dict[date, dict[str, Spot]] = defaultdict(dict)
    for place, row in _dated_rows(table, ("date", "name"), note):
        name = _known(place, row["name"], [*card.kinds, *card.lapsed])
        if name in card.lapsed:
            continue
        usual = card.spot.get(name)
        if name in options.spot_prices:
            row.pop("spot_cost", None)  # the price that is tried holds on every date
        elif "spot_cost" in row:
            row["spot_cost"] = round(row["spot_cost"] * table_factor(table), DECIMALS)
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
    return dict(market)


def _delivered_factor(table: Table, size: Pair) -> Decimal | None:
    """Delivered capacity is in the rate card's unit, unless its header names another."""
    unit = table.unit_of("delivered")
    if not (unit and size.unit):
        return size.factor(size.limit.unit)
    if unit.kind != size.unit.kind or not (factor := size.factor(unit)):
        raise InputError(
            f"{table.place('delivered')} is in {unit.name}, which does not convert exactly to "
            f"the capacities' {size.unit.name}. Give it in that unit."
        )
    return factor


def read_delivered(
    table: Table, card: RateCard, size: Pair, note: OnNote
) -> dict[date, dict[str, list[Number]]]:
    """A row per booked unit and date.

    Without a unit column, a name's rows are its units 0, 1, 2.
    """
    listed: dict[tuple[date, str], dict[int, Number]] = defaultdict(dict)
    for place, row in _dated_rows(table, ("date", "name", "delivered"), note):
        name = _known(place, row["name"], [*(offer.name for offer in card.offers), *card.lapsed])
        if name in card.lapsed:
            continue
        units = listed[row["date"], name]
        capacity = card.kinds[name].capacity
        unit = row.get("unit", len(units))
        row["delivered"] = converted([row["delivered"]], _delivered_factor(table, size))[0]
        if unit in units or unit >= MOST_LISTED_UNITS:
            raise InputError(
                f"{place}: unit {unit} of '{name}' is listed twice, or is past "
                f"{MOST_LISTED_UNITS:,}. Correct it."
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
