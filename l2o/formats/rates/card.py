"""The rate card."""

from dataclasses import dataclass, field

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Remedy, table_option
from l2o.core.model.instance import Offer, Spot
from l2o.core.model.validation import validate
from l2o.formats.cells.units import converted, volume_of
from l2o.formats.files.access import OnNote
from l2o.formats.layout.column_questions import missing_column
from l2o.formats.layout.measures import SIDES
from l2o.formats.layout.rate_columns import is_extra_charge
from l2o.formats.layout.reading import Layout
from l2o.formats.layout.signs import could_be_day_price
from l2o.formats.layout.terms import BY_KM
from l2o.formats.options import TableOptions
from l2o.formats.questions import OpenQuestionsError
from l2o.formats.rates.records import FilledCells, assigned_records
from l2o.formats.rates.rows import ONE_PRICE_FOR_ALL, split_by_validity, vehicle_rows
from l2o.formats.rates.validity import PriceDate
from l2o.formats.sheets.table import Table

MOST_KINDS = 10_000
_OF_A_KIND = ("name", "capacity", "max_weight", "limits", "accepts", "co2")


@dataclass(frozen=True)
class ByKm:
    cost: float = 0.0
    spot_cost: float = 0.0
    co2: float = 0.0


@dataclass
class RateCard:
    offers: list[Offer]
    spot: dict[str, Spot]
    kinds: dict[str, Spot]  # each row's name, limits and classes, at no price
    by_km: dict[str, ByKm] = field(default_factory=dict)  # of the vehicles that go by distance
    lapsed: set[str] = field(default_factory=set)  # the names that have prices only on other dates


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


def read_rates(
    layout: Layout, options: TableOptions, has_spot_table: bool, day: PriceDate, note: OnNote
) -> RateCard:
    table = layout.rates
    is_box = layout.size.limit.is_box
    required = ("name", *(SIDES if is_box else ["capacity"]))
    rows = assigned_records(
        table, required, note, {"capacity", *options.rates_columns}, layout.rates_selection
    )
    if len(rows) > MOST_KINDS:
        raise InputError(
            f"{table.source}: a rate card may have {MOST_KINDS:,} rows at most. Is this the order "
            "table?"
        )
    rows, lapsed = split_by_validity(rows, layout, day)
    rows = vehicle_rows(rows, layout, options)
    for _, row in rows:
        if is_box:
            row["capacity"] = volume_of(*(row.pop(side) for side in SIDES))
        _convert(row, layout)
    _try_other_prices({row["name"]: row for _, row in rows}, lapsed, options, note)
    card = RateCard([], {}, {}, lapsed=lapsed)
    for place, row in rows:
        if row["name"] in card.kinds:
            raise InputError(
                f"{place}: the name '{row['name']}' is used twice. Give each row its own.",
                Remedy("To choose among the rows, use {}.", table_option("rates_where")),
            )
        if any(rates := [row.pop(role, 0.0) for role in BY_KM]):
            card.by_km[row["name"]] = ByKm(*rates)
        kind = {name: row[name] for name in _OF_A_KIND if name in row}
        card.kinds[row["name"]] = validate(Spot, kind | {"cost": 0}, place)
        if "cost" in row:
            card.offers.append(
                validate(Offer, {f: row[f] for f in row if not f.startswith("spot")}, place)
            )
        elif term := next(filter(row.get, ("min_count", "use_cost", "discounts")), None):
            raise InputError(
                f"{place}: '{row['name']}' has a {term} but no cost. Give its contract cost, "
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


def _try_other_prices(
    by_name: dict[str, FilledCells], lapsed: set[str], options: TableOptions, note: OnNote
) -> None:
    """A price that the user gives is that of every unit, with no surcharge and no discount."""
    for role, prices in (("cost", options.prices), ("spot_cost", options.spot_prices)):
        for name, price in prices.items():
            if name in lapsed:
                note(f"A price is given for '{name}', which is not offered on the prices' date.")
                continue
            if name not in by_name:
                raise InputError(f"A price is given for '{name}'. {suggest(name, by_name)}")
            by_name[name][role] = price
            if role == "cost" and by_name[name].pop("discounts", None):
                note(f"Every '{name}' costs {price:g}, so the card's discounts do not apply.")


def no_cost(table: Table, more: str = "") -> OpenQuestionsError:
    if any(is_extra_charge(column) for column in table.free):
        more += " A price by distance or time is not that of a vehicle's day."
    possible = list(filter(could_be_day_price, table.free))
    return missing_column(table, "cost", possible, ONE_PRICE_FOR_ALL, is_rates=True, more=more)
