"""Which zones of a table of prices an order's value is in."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import median_high
from typing import Any

from l2o.core.messages import table_option
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.profile import Column
from l2o.formats.layout.class_values import listed_values
from l2o.formats.sheets.table import Table

ANY_ZONE = ""
MOST_IN_A_RANGE = 100_000
# Beside other countries' five digits, their postcodes must not be taken to have lost a zero.
_FOUR_DIGIT_COUNTRIES = {"at", "au", "be", "bg", "ch", "dk", "hu", "lu", "nl", "no", "nz", "si"}
_WORD_ZONE = re.compile(r"^(?:zone|zona|area) ?(?=\d|\w$)")
_RANGE = re.compile(r"([a-z]{0,2})([0-9]+) ?[-–] ?\1?([0-9]+)")
BRITISH_POSTCODE = re.compile(r"(([a-z]{1,2})[0-9][0-9]?)([a-z]?)(?: ?([0-9])[a-z]{2})?")


def zone_key(cell: Any) -> str:
    """The same for "Zone 3", "3" and a spreadsheet's 3.0."""
    is_whole = isinstance(cell, float) and cell.is_integer()
    text = "" if cell is None else str(int(cell) if is_whole else cell)
    return _WORD_ZONE.sub("", label_key(text.removesuffix(".0")))


def zones_in(cell: str, is_postcode: bool) -> list[str]:
    """A cell may list several zones, or a range of postcodes such as AB10-16."""
    zones = []
    for key in map(zone_key, listed_values(cell)):
        span = _RANGE.fullmatch(key) if is_postcode else None
        if span and 0 < int(span[3]) - int(span[2]) < MOST_IN_A_RANGE:
            numbers = range(int(span[2]), int(span[3]) + 1)
            zones += [f"{span[1]}{number:0{len(span[2])}}" for number in numbers]
        else:
            zones.append(key)
    return zones or [ANY_ZONE]


@lru_cache(maxsize=4096)
def prefixes(postcode: str) -> tuple[str, ...]:
    """The zones that could hold it, narrowest first. AB12 is in AB, and not in AB1."""
    if parts := BRITISH_POSTCODE.fullmatch(postcode):
        district, area, letter, sector = parts.groups("")
        outward = district + letter
        return postcode, f"{outward} {sector}", outward, district, area
    digits = re.sub("[ -]", "", postcode)
    if not any(map(str.isdigit, digits)):
        return (postcode,)
    return postcode, *(digits[:length] for length in range(len(digits), 0, -1))


@dataclass(frozen=True)
class ZoneKey:
    """A column of a table of prices that says which orders a row is for."""

    title: str
    zones: frozenset[str]
    named_title: str | None = None  # the title of the orders' column, if the user has named it

    @cached_property
    def name(self) -> str:
        return plain(self.title)


@dataclass(frozen=True)
class ZoneMatch:
    """A key, and the orders' column that holds its values."""

    key: ZoneKey
    column: Column
    is_postcode: bool = False

    @property
    def field(self) -> str:
        return f"label zone {self.column.index}"

    @cached_property
    def _digits(self) -> int:
        """The length of a postcode, where a spreadsheet may have dropped a first zero."""
        codes = [key for key in map(zone_key, self.column.filled) if key.isdigit()]
        has_zeros = any(code.startswith("0") for code in codes)
        return median_high(map(len, codes)) if codes and self.is_postcode and not has_zeros else 0

    def zones_of(self, cell: Any, address: Iterable[str] = ()) -> Iterator[str]:
        """Those of the key that hold this value, narrowest first.

        `address` has the order's values for all keys, of which one may be its country.
        """
        key = zone_key(cell)
        digits = self._digits
        if digits and any(label_key(part) in _FOUR_DIGIT_COUNTRIES for part in address):
            digits = 4
        if key.isdigit() and len(key) == digits - 1:
            key = key.zfill(digits)
        possible = (*(prefixes(key) if self.is_postcode else [key]), ANY_ZONE)
        return (zone for zone in dict.fromkeys(possible) if zone in self.key.zones)

    @cached_property
    def share(self) -> float:
        """Of the column's first values, those that are in a named zone."""
        found = [any(self.zones_of(cell)) for cell in self.column.filled]
        return sum(found) / max(len(found), 1)


def key_of(title: str, cells: Iterable[str], named_title: str | None = None) -> ZoneKey:
    """Ranges are spelt out beside the cell itself, since it may be a name such as 10-20."""
    distinct = set(cells)
    zones = (zones_in(cell, is_postcode) for cell in distinct for is_postcode in (False, True))
    return ZoneKey(title, frozenset().union(*zones), named_title)


def mapped_zones(prices: Table, column: Column, cells: Iterable[str], orders: Table) -> ZoneMatch:
    """A column of a table of prices with these cells, and the orders' column that it `matches`."""
    mapped = prices.of(column)
    held_by = orders.column(mapped.matches or column.title, table_option("tables"))
    return ZoneMatch(key_of(column.title, cells), held_by, mapped.match_by == "postcode")
