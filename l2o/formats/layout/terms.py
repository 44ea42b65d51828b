"""The columns that qualify a price: surcharges, dates of validity, distances, discounts and CO2."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Option, table_option
from l2o.formats.cells import columns
from l2o.formats.cells.profile import Column
from l2o.formats.layout import signs, words
from l2o.formats.options import NONE, TableOptions
from l2o.formats.sheets.table import Table

KM_A_MILE = 1.609344
_CO2 = re.compile(r"co ?2|emission|carbon")
_PER_LOAD = re.compile(r"tkm|\b(?:t|ton|tonne) (?:km|mile)\b|\bper (?:l|litre|liter|kwh|pallet)\b")
_VALID = "(?:valid|effective|gultig|valable|valido)"
_VALID_FROM = re.compile(rf"{_VALID} (?:from|since|ab|von|d\w+)|^start date$")
_VALID_TO = re.compile(rf"{_VALID} (?:until|t\w+|bis|au|hasta)|^end date$|^expir")
_FROM_UNITS = re.compile(r"^(?:from|ab) (?:units|vehicles|trucks|count|quantity|qty|anzahl)$")
_REBATE = re.compile("discount|rebate|rabatt")
FUEL = re.compile(r"\b(?:fuel|diesel|kraftstoff|treibstoff|fsc\b|baf\b)")
_INCLUDED = re.compile(r"\b(?:in[ck]l|enthalten|inbegriffen|compris)")
_NOT_INCLUDED = re.compile(r"\b(?:not|non|no|nicht)\b")
_STATED_PERCENT = re.compile(r"[0-9] ?%")  # as in "Day rate incl. 12% fuel"
DISCOUNT_STEP = re.compile(r"(?:from )?([0-9]+) ?\+? ?[:=@] ?([^;|\n]+)")


def _is_percent(column: Column) -> bool:
    has_sign = any("%" in text for text in (column.title, column.under_title, *column.values))
    return has_sign or bool(re.search(r"\b(?:percent|pct|prozent)\b", column.name))


def _is_surcharge(column: Column) -> bool:
    is_named = column.says(words.SURCHARGE) or column.says(FUEL)
    is_all_in_price = is_included(column) and _STATED_PERCENT.search(column.title)
    return is_named and _is_percent(column) and not (column.says(_REBATE) or is_all_in_price)


def is_included(column: Column) -> bool:
    return column.says(_INCLUDED) and not column.says(_NOT_INCLUDED)


def _is_price_by_km(column: Column) -> bool:
    is_price = signs.is_price(column) or column.says(words.SPOT) or "per" in column.name.split()
    return column.says(words.DISTANCE) and is_price and not column.says(_CO2)


def _is_co2(column: Column) -> bool:
    return column.says(_CO2) and not (signs.is_price(column) or column.says(_PER_LOAD))


def is_distance(column: Column) -> bool:
    is_other = _is_price_by_km(column) or column.says(_CO2) or column.says(words.LIMIT)
    return column.says(words.DISTANCE) and column.is_numeric and not is_other


# How each column is known. Of the surcharges there may be several.
TERMS: dict[str, Callable[[Column], Any]] = {
    "valid_from": lambda column: column.says(_VALID_FROM),
    "valid_to": lambda column: column.says(_VALID_TO) and not column.is_text,
    "spot_surcharge": lambda column: _is_surcharge(column) and column.says(words.SPOT),
    "surcharge": _is_surcharge,
    "co2_per_km": lambda c: _is_co2(c) and c.is_numeric and c.says(words.DISTANCE),
    "co2": lambda c: _is_co2(c) and c.is_numeric and not c.says(words.DISTANCE),
    "spot_cost_per_km": lambda c: _is_price_by_km(c) and c.is_numeric and c.says(words.SPOT),
    "cost_per_km": lambda column: _is_price_by_km(column) and column.is_numeric,
    "distance": is_distance,
    "discounts": lambda c: c.says(_REBATE) and any(map(DISCOUNT_STEP.match, c.values)),
    "from_units": lambda column: column.says(_FROM_UNITS),
}
DATED = ("valid_from", "valid_to")
BY_KM = ("cost_per_km", "spot_cost_per_km", "co2_per_km")


def term_field(column: Column) -> str:
    return f"label term {column.index}"


class PriceTerms:
    """A table's columns for those of the `TERMS` that are among its `roles`."""

    def __init__(
        self, table: Table, roles: Collection[str], named_by: Option | None = None
    ) -> None:
        """The value of `named_by` has the titles that the user gave, by role."""
        named: Mapping[str, str] = named_by.value if named_by else {}
        self.table = table
        self.named = named
        self.columns: dict[str, list[Column]] = {}
        for role in (role for role in TERMS if role in roles and named.get(role, NONE) != NONE):
            given = named_by and replace(named_by, value={role: named[role]})
            self._assign(role, [table.column(named[role], given)])
        taken = {title.casefold() for title in named.values()}
        for role in (role for role in TERMS if role in roles and role not in named):
            found = [c for c in table.free if TERMS[role](c) and c.title.casefold() not in taken]
            self._assign(role, found if role.endswith("surcharge") else found[:1])

    def _assign(self, role: str, found: list[Column]) -> None:
        for column in found:
            self.table.claim(term_field(column), column)
            self.columns.setdefault(role, []).append(column)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def described(self) -> dict[str, str]:
        """Titles by role."""
        return {role: " + ".join(c.title for c in found) for role, found in self.columns.items()}


def card_terms(card: Table, options: TableOptions, has_distance: bool) -> PriceTerms:
    """A figure by km is of no use without distances. A price by km is never that of a day."""
    has_own = any(map(is_distance, card.free))
    has_rates = any(TERMS[role](column) for role in BY_KM for column in card.free)
    roles = set(TERMS) - (set() if has_distance or has_own else set(BY_KM))
    named = dict(options.rates_columns)
    for role in named.keys() & {"cost", "spot_cost"} if has_distance or has_own else ():
        if words.DISTANCE.search(columns.plain(named[role])):
            named[f"{role}_per_km"] = named.pop(role)
    if idle := sorted(role for role in named.keys() & set(BY_KM) - roles if named[role] != NONE):
        raise InputError(
            f"{table_option('rates_columns')} names the {idle[0]}, and no table has distances. "
            "Give the orders or the lane rates a column called distance (km)."
        )
    roles -= set() if has_rates or named.keys() & set(TERMS) else {"distance"}
    return PriceTerms(card, roles, table_option("rates_columns", named))
