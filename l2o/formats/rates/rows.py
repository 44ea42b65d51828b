"""From the card's rows to one for each vehicle, with all its prices worked out."""

from collections import Counter, defaultdict

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.cells.columns import label_key
from l2o.formats.layout.card_shapes import PLATE_FIELD, lane_field
from l2o.formats.layout.class_values import listed_values
from l2o.formats.layout.reading import Layout
from l2o.formats.layout.terms import BY_KM
from l2o.formats.layout.zones import zone_key
from l2o.formats.options import TableOptions
from l2o.formats.questions import Stakes
from l2o.formats.rates.records import POSITION, FilledCells
from l2o.formats.rates.surcharges import row_surcharges
from l2o.formats.rates.terms import DECIMALS, row_discounts, term_figures
from l2o.formats.rates.validity import PriceDate

Rows = list[tuple[str, FilledCells]]  # each with its place
ONE_PRICE_FOR_ALL = Remedy("To give all vehicles one price, set {}.", table_option("vehicle_cost"))
_PRICES = ("cost", "use_cost", "spot_cost", "cost_per_km", "spot_cost_per_km")
# What a figure by km becomes on a row that has a distance of its own.
_FOR_A_TRIP = {"cost_per_km": "use_cost", "spot_cost_per_km": "spot_cost", "co2_per_km": "co2"}


def split_by_validity(rows: Rows, layout: Layout, day: PriceDate) -> tuple[Rows, set[str]]:
    """The rows whose prices hold on the date, and the names of the vehicles that have none."""
    _keep_to_lanes(rows, layout)  # on all rows, so that a vehicle has one name on every date
    lapsed = day.lapsed(layout.terms, [row[POSITION] for _, row in rows])
    valid = [(place, row) for place, row in rows if row[POSITION] not in lapsed]
    return valid, {row["name"] for _, row in rows} - {row["name"] for _, row in valid}


def vehicle_rows(rows: Rows, layout: Layout, options: TableOptions) -> Rows:
    is_fleet = _price_the_fleet(rows, layout, options)
    _add_terms(rows, layout)
    rows = _with_discount_rows(rows)
    if layout.contract_lanes:
        _number_repeated_names(rows, layout)
    for _, row in rows:
        del row[POSITION]
    return _counted(rows) if is_fleet else rows


def _price_the_fleet(rows: Rows, layout: Layout, options: TableOptions) -> bool:
    """Give a price to rows that have none. Returns whether each row is one vehicle."""
    table = layout.rates
    has_plates = PLATE_FIELD in table.place_of
    is_priced = layout.has_trip_prices or {"cost", "spot_cost"} & table.place_of.keys()
    names = [row["name"] for _, row in rows]
    is_fleet = has_plates or (not is_priced and len(set(names)) < len(names))
    price = options.vehicle_cost
    if price is None and layout.has_trip_prices and "cost" not in table.place_of:
        price = 0
    elif price is None and is_fleet and not is_priced:
        price = 1
        finding = (
            f"{table.source} has no prices, so each vehicle counts as 1, and the cost is the "
            "number of vehicles."
        )
        table.add_question(Message(finding, ONE_PRICE_FOR_ALL), Stakes.PRICES)
    for _, row in rows if price is not None else ():
        row.setdefault("cost", price)
    return is_fleet


def _add_terms(rows: Rows, layout: Layout) -> None:
    terms = layout.terms
    surcharges = row_surcharges(terms)
    figures = {
        role: term_figures(terms, role) for role in (*BY_KM, "co2", "distance", "from_units")
    }
    for _, row in rows:
        at = row[POSITION]
        given = {role: value for role in figures if (value := figures[role][at]) is not None}
        km = given.pop("distance", None)
        for role, field in _FOR_A_TRIP.items():
            if km is not None and role in given:
                row[field] = row.get(field, 0) + given.pop(role) * km
        if "co2" in given:
            row["co2"] = row.get("co2", 0) + given.pop("co2")
        if "spot_cost_per_km" in given:
            row.setdefault("spot_cost", 0.0)
        row |= given
        surcharge = surcharges[at]
        if steps := row_discounts(terms, at, row.get("cost", 0)):
            row["discounts"] = [
                (n, round(price * surcharge.booked, DECIMALS)) for n, price in steps
            ]
        for field in row.keys() & _PRICES:
            factor = surcharge.spot if field.startswith("spot") else surcharge.booked
            row[field] = round(row[field] * factor, DECIMALS) if factor != 1 else row[field]


def _keep_to_lanes(rows: Rows, layout: Layout) -> None:
    """A name that several lanes share gets its lane added."""
    table = layout.rates
    lanes_of = defaultdict(set)
    texts = [table.text(lane_field(zone_match)) for zone_match in layout.contract_lanes]
    for _, row in rows:
        lanes_of[row["name"]].add(tuple(label_key(each[row[POSITION]]) for each in texts))
    for _, row in rows if texts else ():
        lane = [each[row[POSITION]] for each in texts]
        row["accepts"] = [
            f"{zone_match.column.title}={value}"
            for zone_match, text in zip(layout.contract_lanes, lane, strict=True)
            for value in _spellings(text)
        ] or None
        if len(lanes_of[row["name"]]) > 1:
            row["name"] = f"{row['name']} {' to '.join(filter(None, lane))}".strip()


def _number_repeated_names(rows: Rows, layout: Layout) -> None:
    """A lane sheet may price one vehicle and lane several times, as for different goods."""
    names = Counter(label_key(row["name"]) for _, row in rows)
    repeated = [row for _, row in rows if names[label_key(row["name"])] > 1]
    table = layout.rates
    if repeated:
        finding = (
            f"{table.source}: '{repeated[0]['name']}' and others have several rows, and any of "
            "them may be booked."
        )
        remedy = Remedy(
            "If they are for different goods, choose with {}.", table_option("rates_where")
        )
        table.add_question(Message(finding, remedy), Stakes.ROWS)
    for row in repeated:
        row["name"] += f", row {table.rows[row[POSITION]]}"


def _spellings(text: str) -> list[str]:
    """A lane as the orders could write it. Its cell may be a list, or a name with a comma."""
    if not (parts := listed_values(text)):
        return []
    return list(dict.fromkeys([text, *parts, *map(zone_key, parts)]))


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
            kinds[row["name"]].append((place, row | {"count": count}))
    for name, variants in kinds.items():
        for number, (_, row) in enumerate(variants if len(variants) > 1 else (), 1):
            row["name"] = f"{name} {number}"
    return [pair for variants in kinds.values() for pair in variants]
