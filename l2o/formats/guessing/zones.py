"""Which of the orders' columns a table of prices goes by."""

from collections.abc import Sequence
from dataclasses import replace

from l2o.core.messages import table_option
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import signs, words
from l2o.formats.guessing.measures import kind_of
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.layout.class_values import listed_values
from l2o.formats.layout.zones import BRITISH_POSTCODE, ZoneKey, ZoneMatch, zone_key

# Without a telling name, a column holds a table's zones if this share of its values are in one.
LEAST_SHARE = 0.5
_DISTRICT = words.any_of("departements? dpt dept strefa")


def _paired(key: ZoneKey, column: Column) -> ZoneMatch:
    if any(len(listed_values(each)) > 1 and zone_key(each) in key.zones for each in column.values):
        return ZoneMatch(key, column, "text")
    is_british = all(BRITISH_POSTCODE.fullmatch(each) and " " in each for each in column.values)
    return ZoneMatch(
        key, column, "postcode" if column.says(words.POSTCODE) or is_british else "name"
    )


def open_columns(orders: GuessedTable) -> list[Column]:
    """Those that could hold zones. A saved mapping has given some of them a role."""
    held = [c for role in ("zone", "class", "distance") for c in orders.with_role(role)]
    return list(dict.fromkeys([*held, *orders.free]))


def describe_zones(prices: GuessedTable, column: Column, role: str, found: ZoneMatch) -> None:
    match_by = column.stated.match_by or (None if found.match_by == "name" else found.match_by)
    prices.describe(column, role, matches=found.column.title, match_by=match_by)


def named_key(keys: Sequence[ZoneKey], title: str | None, orders: GuessedTable) -> list[ZoneKey]:
    """The keys, of which the one that fits it best goes by the orders' column with this title."""
    column = orders.column(title, table_option("zone_column")) if title else None
    unnamed = [key for key in keys if not key.named_title]
    if not (column and unnamed) or any(key.named_title == column.title for key in keys):
        return list(keys)

    def fit(key: ZoneKey) -> tuple[float, ...]:
        return key.name == column.name, _paired(key, column).share, _end(key.name)

    best = max(reversed(unnamed), key=fit)
    return [replace(key, named_title=column.title) if key is best else key for key in keys]


def match_zones(keys: Sequence[ZoneKey], orders: GuessedTable) -> list[ZoneMatch]:
    """Those of the keys that some column holds. No column holds two."""
    named_by = table_option("zone_column")
    found = [
        _paired(key, orders.column(key.named_title, named_by)) for key in keys if key.named_title
    ]
    unnamed = [key for key in keys if not key.named_title]
    pairs = [_paired(key, c) for key in unnamed for c in orders.columns if c.heading]
    pairs = [pair for pair in pairs if pair.column.index not in orders.ignored]
    for pair in sorted(filter(_is_possible, pairs), key=_likeness, reverse=True):
        if not any(pair.key is each.key or pair.column is each.column for each in found):
            found.append(pair)
    return sorted(found, key=lambda pair: keys.index(pair.key))


def _end(name: str) -> int:
    """1 for where goods go, -1 for where they come from, and 0 if the name does not say."""
    return bool(words.DESTINATION.search(name)) - bool(words.ORIGIN.search(name))


def _is_possible(pair: ZoneMatch) -> bool:
    column = pair.column
    if column.is_dates or _end(column.name) * _end(pair.key.name) < 0:
        return False
    if (
        words.POSTCODE.search(pair.key.name)
        and column.says(words.COUNTRY)
        and pair.match_by != "postcode"
    ):
        return False
    if column.name == pair.key.name:
        return pair.share > 0
    is_amount = kind_of(column) or signs.is_price(column) or column.says(words.COUNT)
    is_place = (column.says(words.PLACE) or column.says(_DISTRICT)) and not is_amount
    return (is_place and pair.share > 0) or (column.is_text and pair.share >= LEAST_SHARE)


def _likeness(pair: ZoneMatch) -> tuple[float, ...]:
    """A zone is that of the destination, unless its title says otherwise."""
    column = pair.column
    end = _end(column.name) * (_end(pair.key.name) or 1)
    is_alike = any(
        column.says(w) and w.search(pair.key.name) for w in (words.POSTCODE, words.COUNTRY)
    )
    return column.name == pair.key.name, pair.share >= LEAST_SHARE, end, is_alike, pair.share
