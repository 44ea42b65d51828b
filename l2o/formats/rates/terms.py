"""What a price can come with: surcharges, dates of validity, distances, discounts and CO2."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date
from math import inf
from typing import Any

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Option
from l2o.core.model.numbers import LARGEST
from l2o.formats.cells import figures
from l2o.formats.cells.profile import Column
from l2o.formats.cells.table import Table
from l2o.formats.layout import signs, words
from l2o.formats.options import NONE
from l2o.formats.questions import Choice, Question, Stakes

KM_A_MILE = 1.609344
DECIMALS = 9  # of a price that is computed, which undoes floating-point error
_MILES = re.compile(r"\b(?:miles?|mi)\b")
_GRAMS = re.compile(r"\b(?:g|grams?)\b|\bgco")
_TONNES = re.compile(r"\b(?:t|tonnes?)\b|\btco")
_CO2 = re.compile(r"co ?2|emission|carbon")
_PER_LOAD = re.compile(r"tkm|\b(?:t|ton|tonne) (?:km|mile)\b|\bper (?:l|litre|liter|kwh|pallet)\b")
_VALID = "(?:valid|effective|gultig|valable|valido)"
_VALID_FROM = re.compile(rf"{_VALID} (?:from|since|ab|von|d\w+)|^start date$")
_VALID_TO = re.compile(rf"{_VALID} (?:until|t\w+|bis|au|hasta)|^end date$|^expir")
_FROM_UNITS = re.compile(r"^(?:from|ab) (?:units|vehicles|trucks|count|quantity|qty|anzahl)$")
_REBATE = re.compile("discount|rebate|rabatt")
_FUEL = re.compile(r"\b(?:fuel|diesel|kraftstoff|treibstoff|fsc\b|baf\b)")
_OF_ANY_SURCHARGE = re.compile(r"surcharges?|zuschlag|\b(?:percent|pct|prozent|in|on|for|rate)\b")
_FOR_CONTRACT = re.compile(r"\b(?:contract|booked|vertrag)")
_INCLUDED = re.compile(r"\b(?:in[ck]l|enthalten|inbegriffen|compris)")
_NOT_INCLUDED = re.compile(r"\b(?:not|non|no|nicht)\b")
_STATED_PERCENT = re.compile(r"[0-9] ?%")  # as in "Day rate incl. 12% fuel"
_DISCOUNT = re.compile(r"(?:from )?([0-9]+) ?\+? ?[:=@] ?([^;|\n]+)")


@dataclass(frozen=True)
class Validity:
    """The dates between which a price holds, both included."""

    first: date
    last: date

    def holds_on(self, day: date) -> bool:
        return self.first <= day <= self.last


@dataclass(frozen=True)
class Surcharge:
    """What the prices of a booked and of a hired vehicle are multiplied by."""

    booked: float
    spot: float


def _is_percent(column: Column) -> bool:
    has_sign = any("%" in text for text in (column.title, column.under_title, *column.values))
    return has_sign or bool(re.search(r"\b(?:percent|pct|prozent)\b", column.name))


def _is_surcharge(column: Column) -> bool:
    is_named = column.says(words.SURCHARGE) or column.says(_FUEL)
    is_all_in_price = _is_included(column) and _STATED_PERCENT.search(column.title)
    return is_named and _is_percent(column) and not (column.says(_REBATE) or is_all_in_price)


def _is_included(column: Column) -> bool:
    return column.says(_INCLUDED) and not column.says(_NOT_INCLUDED)


def _are_same_charge(first: Column, second: Column) -> bool:
    """Such as "Fuel %" and "Spot fuel %". A title that names no charge could be any."""
    ours, theirs = (
        set(_FUEL.sub("fuel", _OF_ANY_SURCHARGE.sub("", words.SPOT.sub("", each.name))).split())
        for each in (first, second)
    )
    return bool(ours & theirs) or not (ours and theirs)


def _in_percent(cell: Any) -> Any:
    """A cell's figure without its percent sign."""
    if isinstance(cell, figures.Percent):
        return 100 * cell
    return cell.replace("%", "") if isinstance(cell, str) else cell


def _price_near(text: str, list_price: float) -> float | None:
    """The two readings of 1.150 differ a thousandfold, so the list price shows which is meant."""
    readings = [float(each) for mark in ".," if (each := figures.number(text, mark)) is not None]
    if not readings:
        return None
    low, high = min(readings), max(readings)
    return high if list_price**2 > low * high else low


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
    "discounts": lambda c: c.says(_REBATE) and any(map(_DISCOUNT.match, c.values)),
    "from_units": lambda column: column.says(_FROM_UNITS),
}
DATED = ("valid_from", "valid_to")
BY_KM = ("cost_per_km", "spot_cost_per_km", "co2_per_km")


class PriceTerms:
    """Claims a table's columns for these `roles`. Once it is loaded, they can be read."""

    def __init__(
        self, table: Table, roles: Collection[str], named_by: Option | None = None
    ) -> None:
        """The value of `named_by` has the titles that the user gave, by role."""
        named: Mapping[str, str] = named_by.value if named_by else {}
        self.table = table
        self._named = named
        self._columns: dict[str, list[Column]] = {}
        for role in (role for role in TERMS if role in roles and named.get(role, NONE) != NONE):
            given = named_by and replace(named_by, value={role: named[role]})
            self._claim(role, [table.column(named[role], given)])
        taken = {title.casefold() for title in named.values()}
        for role in (role for role in TERMS if role in roles and role not in named):
            found = [c for c in table.free if TERMS[role](c) and c.title.casefold() not in taken]
            self._claim(role, found if role.endswith("surcharge") else found[:1])

    def _claim(self, role: str, found: list[Column]) -> None:
        for column in found:
            self.table.claim(term_field(column), column)
            self._columns.setdefault(role, []).append(column)

    def __contains__(self, role: str) -> bool:
        return role in self._columns

    def described(self) -> dict[str, str]:
        """Titles by role."""
        return {role: " + ".join(c.title for c in found) for role, found in self._columns.items()}

    def figures(self, role: str) -> list[float | None]:
        """Per row, in km and kg. It is None for an empty cell, and where there is no column."""
        if role not in self:
            return [None] * len(self.table.rows)
        (column,) = self._columns[role]
        factor = 1.0
        if column.says(_MILES):
            factor = KM_A_MILE if role == "distance" else 1 / KM_A_MILE
        if role.startswith("co2"):
            factor *= 0.001 if column.says(_GRAMS) else 1000 if column.says(_TONNES) else 1
        return [value and value * factor for value in amounts(self.table, term_field(column))]

    def surcharges(self) -> list[Surcharge]:
        """Per row, what its prices are multiplied by. Several surcharges do not compound."""
        general = self._columns.get("surcharge", [])
        for_spot = self._columns.get("spot_surcharge", [])
        booked = np.ones(len(self.table.rows))
        spot = booked.copy()
        for column in dict.fromkeys([*general, *for_spot]):
            if _is_included(column):
                self.table.note(f"{self.table.source}: {column} is taken to be in the prices.")
                continue
            shares = self._shares(column)
            if column in general:
                booked += shares
            if column in for_spot or (any(shares) and self._is_for_spot_too(column)):
                spot += shares
        if free := np.flatnonzero(np.minimum(booked, spot) <= 0).tolist():
            raise InputError(
                f"{self.table.source}: the surcharges in {self.table.listed(free)} take off the "
                "whole price. Correct them."
            )
        return list(map(Surcharge, booked.tolist(), spot.tolist()))

    def _is_for_spot_too(self, column: Column) -> bool:
        """A surcharge raises its whole row, unless its title, its place or the user says not."""
        for_spot = self._columns.get("spot_surcharge", [])
        is_replaced = any(_are_same_charge(column, other) for other in for_spot)
        if is_replaced or column.says(_FOR_CONTRACT) or self._named.get("spot_surcharge") == NONE:
            return False
        table = self.table
        places = table.place_of
        if not places.get("cost", inf) < column.index < places.get("spot_cost", -1):
            return True
        both = {"surcharge": column.title, "spot_surcharge": column.title}
        table.questions.append(
            Question(
                f"{table.source}: {column} stands between the contract price and the spot price, "
                "so this surcharge is left out of the spot price.",
                [Choice("add it to both", {"rates_columns": both})],
                Choice("leave it out", {"rates_columns": {"spot_surcharge": NONE}}),
                Stakes.PRICES,
            )
        )
        return False

    def _shares(self, column: Column) -> list[float]:
        """Per row, as in 0.12 for 12%."""
        table = self.table
        field = term_field(column)
        is_signed = ["%" in text for text in table.text(field)]
        table.cells[field] = list(map(_in_percent, table.cells[field]))
        # A fuel surcharge is negative while diesel is below the contract's base price.
        values = [value or 0 for value in amounts(table, field, least=-100)]
        bare = [
            abs(value) for value, has_sign in zip(values, is_signed, strict=True) if not has_sign
        ]
        are_shares = 0 < max(bare, default=0) < 1
        if are_shares:  # a spreadsheet that is saved as text can lose its percent format
            finding = f"{table.source}: {column} is read as a share, so 0.1 adds 10%."
            table.add_question(f"{finding} To be sure, write 10%.", Stakes.PRICES)
        return [
            value if are_shares and not has_sign else value / 100
            for value, has_sign in zip(values, is_signed, strict=True)
        ]

    def discounts(self, at: int, list_price: float) -> list[tuple[int, float]]:
        """From a cell such as "3: 95; 6: 90"."""
        if "discounts" not in self:
            return []
        field = term_field(self._columns["discounts"][0])
        text = self.table.text_at(field, at)
        steps = []
        for part in [] if figures.is_nothing(text) else re.split(r"[;|\n]|, ", text.lower()):
            step = _DISCOUNT.fullmatch(part.strip())
            price = _price_near(step[2].upper(), list_price) if step else None
            if not step or price is None:
                raise InputError(
                    f"{self.table.place(field)}, row {self.table.rows[at]}: {text[:40]!r} is not "
                    "a list of discounts. Write units and the price of each, as in '3: 95; 6: 90'."
                )
            steps.append((int(step[1]), price))
        return steps

    def validity(self) -> list[Validity] | None:
        """Per row, when its price holds. It is None if the table has no such dates."""
        if not any(role in self for role in DATED):
            return None
        first = self._dates("valid_from", date.min)
        last = self._dates("valid_to", date.max)
        return list(map(Validity, first, last))

    def has_price_on(self, day: date) -> bool:
        spans = self.validity()
        return spans is None or any(span.holds_on(day) for span in spans)

    def _dates(self, role: str, if_empty: date) -> list[date]:
        table = self.table
        if role not in self:
            return [if_empty] * len(table.rows)
        field = term_field(self._columns[role][0])
        dates = table.dates(field)
        cells = table.cells[field]
        is_open = [figures.is_nothing(cell) or "9999" in str(cell) for cell in cells]
        if bad := [at for at, day in enumerate(dates) if day is None and not is_open[at]]:
            raise InputError(
                f"{table.place(field)}: not a date in {table.listed(bad, field)}. Correct it there."
            )
        return [day or if_empty for day in dates]


def term_field(column: Column) -> str:
    return f"label term {column.index}"


def quoted_prices(table: Table, field: str) -> list[float | None]:
    """None for an empty cell, and for a price on request."""
    cells = table.cells[field]
    table.cells[field] = [None if figures.says_on_request(cell) else cell for cell in cells]
    return amounts(table, field)


def amounts(table: Table, field: str, least: int = 0) -> list[float | None]:
    """None for an empty cell. Anything else must be a figure."""
    cells = table.cells[field]
    values = table.numbers(field)
    if bad := [
        at
        for at, value in enumerate(values)
        if not (figures.is_nothing(cells[at]) if value is None else least <= value <= LARGEST)
    ]:
        raise InputError(
            f"{table.place(field)}: not a number from {least} up in {table.listed(bad, field)}. "
            "Correct it, or leave it empty."
        )
    return [None if value is None else float(value) for value in values]
