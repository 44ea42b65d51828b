"""Rate cards that are not one row for each kind of vehicle: lane sheets, and several carriers."""

from l2o.formats.cells.figures import is_blank, is_nothing
from l2o.formats.cells.profile import Column
from l2o.formats.files.access import OnNote
from l2o.formats.guessing import qualifiers, signs, words
from l2o.formats.guessing.measures import kind_of
from l2o.formats.guessing.statuses import rows_that_count
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.titles import unread_words
from l2o.formats.guessing.zones import describe_zones, match_zones
from l2o.formats.layout.named_limits import LIMITS_IN_NAME, add_named_limits, holds_sides
from l2o.formats.layout.zones import ZoneMatch, key_of
from l2o.formats.mapping import NONE, of_table
from l2o.formats.options import TableOptions
from l2o.formats.phrases import counted
from l2o.formats.questions import ALL_UNKNOWN, Choice, OpenQuestionsError, Question, Stakes
from l2o.formats.sheets.selection import keeping

LONGEST_QUOTE = 60
_OF_A_LOAD_SPACE = (
    *(*words.SIDES, words.SIZE, words.CAPACITY, qualifiers.OF_A_LIMIT),
    words.any_of("x lx[wb]xh mm cm m ft area bed"),
)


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
    require_filled(card, card.with_role("lane"))
    if found and "name" not in options.rates_columns:
        _assign_vehicle(card, places)
    return found


def require_filled(table: GuessedTable, keys: list[Column]) -> None:
    """An empty lane or vehicle could be the one above it, any at all, or a slip."""
    if table.mapping.fills_down is not None:
        return
    figures = [column for column in table.columns if column.is_amount and column not in keys]
    rows = [
        at for at in rows_that_count(table) if any(not is_nothing(c.sample[at]) for c in figures)
    ]
    for column in keys:
        if not (empty := [at for at in rows if is_blank(column.sample[at])]):
            continue
        cells = (str(c.sample[empty[0]]) for c in table.columns if not is_blank(c.sample[empty[0]]))
        finding = (
            f"{table.source}: '{column.title}' is empty in {counted(len(empty), 'row')}, as in "
            f"'{', '.join(cells)[:LONGEST_QUOTE]}'."
        )
        others = [
            Choice("leave such rows out", keeping(table.name, [f"{column.title}!="])),
            Choice("take it from the row above", of_table(table.name, fills_down=True)),
        ]
        for_any = Choice("let such a row hold for any", of_table(table.name, fills_down=False))
        if ALL_UNKNOWN not in table.accepted:
            raise OpenQuestionsError(Question(finding, [*others, for_any]))
        table.questions.append(Question(finding, others, for_any, Stakes.UNKNOWN))


def assign_carrier(card: GuessedTable) -> None:
    """Where several carriers offer a vehicle of one name. Call it once that is assigned."""
    keys = [card.columns[at] for role, at in card.place_of.items() if role == "name"]
    keys += card.with_role("lane")
    if card.with_role("carrier") or card.with_role("plate"):
        return
    for column in (c for c in card.free if c.says(words.HAULIER) and c.is_text):
        rows = {
            tuple(map(str, row)) for row in zip(*(c.sample for c in (*keys, column)), strict=True)
        }
        if len(rows) > len({row[:-1] for row in rows}):
            card.describe(column, "carrier")
            return


def _assign_vehicle(card: GuessedTable, places: list[Column]) -> None:
    """On a lane sheet, the vehicle may be known only by its size, or have no name."""
    others = [column for column in card.free if column not in places]
    names = [c for c in others if signs.names_vehicles(c)]
    if usual := card.usual("name") or names:
        card.claim("name", usual[0])


def name_by_size(card: GuessedTable) -> None:
    """For a lane sheet with no name of its own, once its limits are assigned."""
    for column in card.with_role("capacity")[: not card.with_role("name")]:
        if column.cell_unit or column.says(words.CAPACITY):
            card.describe(column, "name")


def derive_limits(card: GuessedTable, options: TableOptions, note: OnNote) -> None:
    """Where no column is a limit, names such as "Truck 14T" may hold one."""
    if not (
        card.with_role(LIMITS_IN_NAME)
        or any(c.says(words.LENGTH) and c.is_numeric for c in card.columns)
    ):
        inner = (c for c in card.free if not unread_words(c.name, _OF_A_LOAD_SPACE))
        for column in list(filter(holds_sides, inner))[:1]:
            card.describe(column, LIMITS_IN_NAME)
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
