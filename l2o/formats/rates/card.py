"""The rate card: from its rows to one record for each vehicle, with all its prices."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.instance import Offer, Spot
from l2o.core.model.numbers import Number, parse_decimal
from l2o.core.model.validation import validate
from l2o.formats.cells.figures import switch_in
from l2o.formats.cells.units import UnitKind, converted, volume_of
from l2o.formats.files.access import OnNote
from l2o.formats.layout.layout import PLATE, Layout
from l2o.formats.layout.sides import Factors
from l2o.formats.mapping import BY_KM, NONE, SIDES, TARE
from l2o.formats.options import TableOptions
from l2o.formats.orders.shapes import USE_SUMS
from l2o.formats.questions import Choice, OpenQuestionsError, Question, Stakes
from l2o.formats.rates.names import CARRIER, add_carriers, keep_to_lanes, number_repeated_names
from l2o.formats.rates.records import POSITION, FilledCells, Rows, records
from l2o.formats.rates.surcharges import row_surcharges
from l2o.formats.rates.terms import DECIMALS, row_discounts, term_figures
from l2o.formats.rates.validity import PriceDate
from l2o.formats.sheets.selection import keeping
from l2o.formats.sheets.table import Table

UNNAMED = "vehicle"  # on a lane sheet that names none
MOST_KINDS = 10_000
_OF_A_KIND = ("name", "capacity", "max_weight", "limits", "accepts", "co2", "inside")
ONE_PRICE_FOR_ALL = Remedy("To give all vehicles one price, set {}.", table_option("vehicle_cost"))
_PRICES = ("cost", "use_cost", "spot_cost", "cost_per_km", "spot_cost_per_km")
# What a figure by km becomes on a row that has a distance of its own.
_FOR_A_TRIP = {"cost_per_km": "use_cost", "spot_cost_per_km": "spot_cost", "co2_per_km": "co2"}


class NoCostError(InputError):
    """The vehicles have no price, and no column of prices."""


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
    written_as: dict[str, str] = field(default_factory=dict)  # before it was made distinct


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
    for column in table.with_role("carrier")[:1]:
        table.claim(CARRIER, column)
    table.claim_roles([TARE])
    rows = records(table, required, note, layout.rates_selection)
    for _, row in rows:
        row.setdefault("name", UNNAMED)
    if len(rows) > MOST_KINDS:
        raise InputError(
            f"{table.source}: a rate card may have {MOST_KINDS:,} rows at most. Is this the order "
            "table?"
        )
    written = [(row, row["name"]) for _, row in rows]
    rows, lapsed = split_by_validity(rows, layout, day)
    rows = vehicle_rows(rows, layout, options)
    for place, row in rows:
        sides = [row.pop(side, None) for side in SIDES]
        _take_off_tare(row, layout, place)
        if is_box:
            row["capacity"] = volume_of(*sides)
        _convert(row, layout)
        if layout.sides and any(sides):
            row["inside"] = _inside(sides, layout.sides.of_card, place)
    _keep_usable_share([row for _, row in rows], layout, options)
    _try_other_prices({row["name"]: row for _, row in rows}, lapsed, options, note)
    card = RateCard([], {}, {}, lapsed=lapsed)
    card.written_as = {row["name"]: name for row, name in written}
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
                f"{place}: '{row['name']}' has a {term} but no cost. Give its contract price, "
                "which may be 0."
            )
        elif "spot_cost" not in row and not has_spot_table:
            if "cost" not in table.place_of:
                raise NoCostError(f"{table.source}: no column is given as the cost.")
            raise _without_price(table, place, row["name"])
        if "spot_cost" in row:
            card.spot[row["name"]] = validate(
                Spot, kind | {"cost": row["spot_cost"], "count": row.get("spot_count")}, place
            )
    return card


def _take_off_tare(row: FilledCells, layout: Layout, place: str) -> None:
    if TARE not in layout.rates.place_of:
        return
    tare = row.pop(TARE, None)
    field = "max_weight" if "max_weight" in layout.rates.place_of else "capacity"
    if field not in row:
        return
    unit = layout.rates.unit_of(field)
    is_weight = field == "max_weight" or layout.size.limit.kind == UnitKind.MASS
    if not is_weight or layout.rates.unit_of(TARE) not in (None, unit):
        raise InputError(f"{layout.rates.place(TARE)}: give a limit on weight in the same unit.")
    if tare is None or tare >= row[field]:
        raise InputError(f"{place}: give an empty weight that is below the gross weight.")
    row[field] = parse_decimal(str(Decimal(str(row[field])) - Decimal(str(tare))))


def _without_price(table: Table, place: str, name: str) -> OpenQuestionsError:
    finding = f"{place}: '{name}' has neither a cost nor a spot_cost. Give one, or remove the row."
    prices = [table.numbers(role) for role in ("cost", "spot_cost") if role in table.place_of]
    unpriced = [at for at in table.kept if all(each[at] is None for each in prices)]
    field = "name" if len(prices) > 1 and "name" in table.place_of else "cost"
    texts = dict.fromkeys(table.text_at(field, at) for at in unpriced)
    is_shared = any(table.text_at(field, at) in texts for at in set(table.kept) - set(unpriced))
    conditions = [f"{table.titles[field]}!={text}" for text in texts]
    without = Choice("leave out the rows with no price", keeping(table.name, conditions))
    return OpenQuestionsError(Question(finding, [] if is_shared else [without]))


def _inside(sides: list[Number | None], factors: Factors, place: str) -> list[Number | None]:
    if None in sides:
        raise InputError(f"{place}: the load space lacks a side. Give all three, or none.")
    return [converted([side], factor)[0] for side, factor in zip(sides, factors, strict=True)]


def _keep_usable_share(rows: list[FilledCells], layout: Layout, options: TableOptions) -> None:
    if options.usable_share is None:
        return
    share = table_option("usable_share")
    if layout.size.amount.kind not in (None, UnitKind.VOLUME):
        raise InputError(
            f"{share} is a share of the volume, and {layout.size.amount.title} is none."
        )
    if not (by_sums := [row for row in rows if "inside" not in row]):
        raise InputError(
            f"{share} has no effect, since each piece gets a place. Remove it.", USE_SUMS
        )
    for row in by_sums:
        row["capacity"] = converted([row["capacity"]], Decimal(repr(options.usable_share)))[0]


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


def split_by_validity(rows: Rows, layout: Layout, day: PriceDate) -> tuple[Rows, set[str]]:
    """The rows whose prices hold on the date, and the names of the vehicles that have none."""
    keep_to_lanes(rows, layout)  # on all rows, so that a vehicle has one name on every date
    add_carriers(rows, layout)
    units = term_figures(layout.terms, "from_units")
    plates = layout.rates.text(PLATE) if PLATE in layout.rates.place_of else units
    subjects = {row[POSITION]: (row["name"], plates[row[POSITION]]) for _, row in rows}
    lapsed = day.lapsed(layout.terms, subjects)
    valid = [(place, row) for place, row in rows if row[POSITION] not in lapsed]
    return valid, {row["name"] for _, row in rows} - {row["name"] for _, row in valid}


def vehicle_rows(rows: Rows, layout: Layout, options: TableOptions) -> Rows:
    is_fleet = _price_the_fleet(rows, layout, options)
    _add_terms(rows, layout)
    rows = _with_discount_rows(rows)
    if not is_fleet:
        number_repeated_names(rows, layout, options)
    counts = layout.rates.text("count") if "count" in layout.rates.place_of else []
    says_no = any(text.isalpha() and switch_in(text) is False for text in counts)
    for _, row in rows:
        del row[POSITION]
    rows = _counted(rows) if is_fleet else rows
    for _, row in rows:
        # A vehicle that is not available cannot be hired either.
        if row.get("count") == 0 and (is_fleet or says_no):
            row["spot_count"] = 0
    return rows


def _price_the_fleet(rows: Rows, layout: Layout, options: TableOptions) -> bool:
    """Give a price to rows that have none. Returns whether each row is one vehicle."""
    table = layout.rates
    has_plates = PLATE in table.place_of
    is_priced = layout.has_trip_prices or {"cost", "spot_cost"} & table.place_of.keys()
    names = [row["name"] for _, row in rows]
    are_kinds = is_priced or options.rates_columns.get("count", "").lower() == NONE
    is_fleet = has_plates or (not are_kinds and len(set(names)) < len(names))
    price = options.vehicle_cost
    if price is None and layout.has_trip_prices and "cost" not in table.place_of:
        price = 0
    elif price is None and is_fleet and not is_priced:
        price = 1
        finding = (
            f"{table.source} has no prices, so each vehicle counts as 1, and the cost is the "
            "number of vehicles."
        )
        # The tables allow no other reading, and the fewest vehicles are a fair aim.
        table.add_question(
            Message(finding, ONE_PRICE_FOR_ALL), "no prices", Stakes.PRICES, stops=False
        )
    for _, row in rows if price is not None else ():
        row.setdefault("cost", price)
    return is_fleet


def _add_terms(rows: Rows, layout: Layout) -> None:
    terms = layout.terms
    surcharges = row_surcharges(terms)
    figures = {
        role: term_figures(terms, role) for role in (*BY_KM, "co2", "distance", "from_units")
    }
    # Discounts are written like the list price.
    is_discounted = "discounts" in terms and "cost" in terms.table.place_of
    scales = terms.table.scales("cost") if is_discounted else None
    for _, row in rows:
        at = row[POSITION]
        given = {role: value for role in figures if (value := figures[role][at]) is not None}
        km = given.pop("distance", None)
        for role, key in _FOR_A_TRIP.items():
            if km is not None and role in given:
                row[key] = row.get(key, 0) + given.pop(role) * km
        if "co2" in given:
            row["co2"] = row.get("co2", 0) + given.pop("co2")
        if "spot_cost_per_km" in given:
            row.setdefault("spot_cost", 0.0)
        row |= given
        surcharge = surcharges[at]
        scale = scales[at] if scales else 1
        if steps := row_discounts(terms, at, row.get("cost", 0) / scale):
            row["discounts"] = [
                (n, round(price * scale * surcharge.booked, DECIMALS)) for n, price in steps
            ]
        for key in row.keys() & _PRICES:
            factor = surcharge.spot if key.startswith("spot") else surcharge.booked
            row[key] = round(row[key] * factor, DECIMALS) if factor != 1 else row[key]


def _with_discount_rows(rows: Rows) -> Rows:
    """A further row for a vehicle, from some number of units on, is a discount on the first."""
    rising = sorted(rows, key=lambda pair: pair[1].get("from_units", 0))
    first_rows: dict[str, FilledCells] = {}
    discounts = set()
    for place, row in rising:
        units = row.pop("from_units", 0)
        first = first_rows.setdefault(row["name"], row)
        if units % 1:
            raise InputError(f"{place}: a price holds from {units} units. Give a whole number.")
        if first is not row and units and "cost" in row:
            first.setdefault("discounts", []).append((int(units), row["cost"]))
            discounts.add(place)
        elif units > 1:
            row["min_if_booked"] = max(row.get("min_if_booked", 0), int(units))
    return [(place, row) for place, row in rows if place not in discounts]


def _counted(rows: Rows) -> Rows:
    """Vehicles that are alike become one row. Others of the same name are numbered."""
    kinds: dict[str, Rows] = defaultdict(list)
    for place, row in rows:
        count = row.pop("count", 1)
        alike = (
            each for _, each in kinds[row["name"]] if each | {"count": 0} == row | {"count": 0}
        )
        if same := next(alike, None):
            same["count"] += count
        else:
            row["count"] = count
            kinds[row["name"]].append((place, row))
    for name, variants in kinds.items():
        for number, (_, row) in enumerate(variants if len(variants) > 1 else (), 1):
            row["name"] = f"{name} {number}"
    return [pair for variants in kinds.values() for pair in variants]
