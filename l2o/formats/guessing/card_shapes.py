"""Rate cards that are not one row for each kind of vehicle: lane sheets and fleet lists."""

from l2o.formats.cells.profile import Column
from l2o.formats.files.access import OnNote
from l2o.formats.guessing import signs, words
from l2o.formats.guessing.measures import kind_of
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.zones import describe_zones, match_zones
from l2o.formats.layout.named_limits import LIMITS_IN_NAME, add_named_limits
from l2o.formats.layout.zones import ZoneMatch, key_of
from l2o.formats.mapping import NONE
from l2o.formats.options import TableOptions


def assign_lanes(
    card: GuessedTable, orders: GuessedTable, options: TableOptions, note: OnNote
) -> list[ZoneMatch]:
    """A card whose rows name the orders' lanes holds contracts lane by lane."""
    if card.usual("accepts") or "accepts" in options.rates_columns:
        return []
    named = {title.casefold() for title in options.rates_columns.values()}
    places = [c for c in card.free if c.says(words.PLACE) and c.title.casefold() not in named]
    places = [c for c in places if not (signs.is_price(c) or kind_of(c) or c.is_dates)]
    places = card.with_role("lane") + [c for c in places if c.is_text or c.says(words.CLASS)]
    keys = [key_of(c.title, map(str, c.filled), c.stated.matches) for c in places]
    found = [
        each
        for each in match_zones(keys, orders)
        if each.key.named_title
        or (len(each.key.zones | each.column.values) > 1 and each.match_by != "postcode")
    ]
    for zone_match in found:
        describe_zones(card, places[keys.index(zone_match.key)], "lane", zone_match)
        note(f"{card.source}: each vehicle keeps to its '{zone_match.key.title}'.")
    if found and "name" not in options.rates_columns:
        _assign_vehicle(card, places)
    return found


def _assign_vehicle(card: GuessedTable, places: list[Column]) -> None:
    """On a lane sheet, the vehicle may be known only by its size, or have no name."""
    others = [column for column in card.free if column not in places]
    names = [c for c in others if c.is_text and c.says(words.VEHICLE)]
    if usual := card.usual("name") or names:
        card.claim("name", usual[0])


def name_by_size(card: GuessedTable) -> None:
    """For a lane sheet with no name of its own, once its limits are assigned."""
    for column in card.with_role("capacity")[: not card.with_role("name")]:
        if column.cell_unit or column.says(words.CAPACITY):
            card.describe(column, "name")


def assign_plates(card: GuessedTable) -> None:
    """A row with a plate is one vehicle. The plate is its name if it has no other."""
    plates = card.with_role("plate") or [column for column in card.free if column.says(words.PLATE)]
    has_count = any(column.is_numeric for column in card.usual("count"))
    if plates and not has_count:
        if not any(c.is_text and c.says(words.VEHICLE) and c not in plates for c in card.free):
            card.claim("name", plates[0])
        card.describe(plates[0], "plate")


def derive_limits(card: GuessedTable, options: TableOptions, note: OnNote) -> None:
    """Where no column is a limit, names such as "Truck 14T" may hold one."""
    is_named = any(
        options.rates_columns.get(role, NONE) != NONE for role in ("capacity", "max_weight")
    )
    hints = (words.CAPACITY, words.PAYLOAD, words.LIMIT, words.LENGTH)
    has_limit = any(c.is_numeric and (kind_of(c) or any(map(c.says, hints))) for c in card.free)
    texts = [] if is_named or has_limit else [column for column in card.columns if column.is_text]
    for column in card.with_role(LIMITS_IN_NAME) or texts:
        if add_named_limits(card, column):
            card.describe(column, LIMITS_IN_NAME)
            note(f"{card.source}: the vehicles' limits are read from {column}.")
            return
