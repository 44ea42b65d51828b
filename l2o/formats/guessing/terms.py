"""Which columns qualify a price: surcharges, dates of validity, distances, discounts and CO2."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from math import inf
from typing import Any

from l2o.core.messages import Option
from l2o.formats.cells import figures
from l2o.formats.cells.dates import could_be_date, says_no_end
from l2o.formats.cells.profile import MOST, Column
from l2o.formats.cells.units import kilometres_in
from l2o.formats.guessing import qualifiers, signs, words
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.understanding import TitleCheck
from l2o.formats.layout.terms import DISCOUNT_STEP, SHARE
from l2o.formats.mapping import BY_KM, NONE, REBATE, SURCHARGES, UNUSED, of_column, of_table
from l2o.formats.questions import Choice, OpenQuestionsError, Question, Stakes, accepting

_CO2 = re.compile(r"co ?2e?|emissions?|carbon")
_OF_CO2 = words.any_of("g grams? kg t tonnes? gco2e? kgco2e? tco2e? factor equivalent eq e")
_GRAMS = re.compile(r"\b(?:g|grams?)\b|\bgco")
_TONNES = re.compile(r"\b(?:t|tonnes?)\b|\btco")
_MILES = re.compile(r"\b(?:miles?|mi)\b")
_PER_KM = re.compile(r"\b(?:[1-9][0-9]* ?)?(?:km|kilomet(?:er|re)s?|mi|miles?)\b")
_PER_LOAD = re.compile(r"tkm|\b(?:t|ton|tonne) (?:km|mile)\b|\bper (?:l|litre|liter|kwh|pallet)\b")
_TERM = (
    r"(?:valid\w*|effective|gultig\w*|valable|vigencia|contract|agreement|rate|price|tariff|"
    "vertrags?|laufzeit|available)"
)
_VALID_FROM = re.compile(
    rf"{_TERM} ?(?:from|since|start\w*|begin\w*|ab|von|du|des?|desde|inicio)\b"
    r"|^(?:start|starts|begin|from|effective)(?: date| on)?$|^date from$|^(?:beginn|debut|inicio)$"
)
_VALID_TO = re.compile(
    rf"{_TERM} ?(?:until|till?|to|through|thru|end\w*|bis|au|hasta|ate|fi[mn])\b"
    r"|^(?:end|ends|to|until)(?: date| on)?$|^date to$|\bexpir|^(?:ende|fi[mn])$"
)
_FROM_UNITS = re.compile(r"^(?:from|ab) (?:units|vehicles|trucks|count|quantity|qty|anzahl)$")
FUEL = re.compile(r"\b(?:fuel|diesel|kraftstoff|treibstoff|fsc\b|baf\b)")
_PERCENT = re.compile(r"\b(?:percent|pct|prozent)\b")
_INCLUDED = re.compile(r"\b(?:in[ck]l|enthalten|inbegriffen|compris)")
_NOT_INCLUDED = re.compile(r"\b(?:not|non|no|nicht)\b")
_STATED_PERCENT = re.compile(r"[0-9] ?%")  # as in "Day rate incl. 12% fuel"
_OF_ANY_SURCHARGE = re.compile(r"surcharges?|zuschlag|\b(?:percent|pct|prozent|in|on|for|rate)\b")
_FOR_CONTRACT = re.compile(r"\b(?:contract|booked|vertrag)")
_OF_A_SURCHARGE = words.any_of("not included excluded nicht enthalten energy peak security co2")
_OF_A_DISTANCE = words.any_of("mi road driving route trip lane one_way approx total length strecke")
_KM_PER = re.compile(r"^(?:avg |average |max )?(?:km|miles?) (?:per|pro|par|por) ")
_CONSUMPTION = words.any_of("l litres? liters? kwh consumption consumo", "verbrauch")
_OF_NO_TRIP = words.any_of(
    r"range autonom\w+ odometer mileage included incl free speed h consumption annual",
    "reichweite kmstand verbrauch",
)


def _is_percent(column: Column) -> bool:
    has_sign = any("%" in text for text in (column.title, column.under_title, *column.values))
    return has_sign or column.says(_PERCENT)


def _is_surcharge(column: Column) -> bool:
    if not (column.says(words.SURCHARGE) or column.says(FUEL)):
        return False
    is_all_in_price = is_included(column) and _STATED_PERCENT.search(column.title)
    has_figures = not column.filled or any(re.search("[0-9]", text) for text in column.values)
    return (
        has_figures and _is_percent(column) and not (column.says(words.REBATE) or is_all_in_price)
    )


def is_included(column: Column) -> bool:
    return column.says(_INCLUDED) and not column.says(_NOT_INCLUDED)


def _is_price_by_km(column: Column) -> bool:
    is_price = signs.is_price(column) or column.says(words.SPOT) or "per" in column.name.split()
    is_by_km = column.says(words.DISTANCE) or kilometres_in(column.stated.per or "") is not None
    is_other = column.says(_CO2) or column.says(_KM_PER) or column.says(_CONSUMPTION)
    return is_by_km and is_price and not is_other


def _is_co2(column: Column) -> bool:
    return column.says(_CO2) and not (signs.is_price(column) or column.says(_PER_LOAD))


def is_distance(column: Column) -> bool:
    is_other = _is_price_by_km(column) or column.says(_CO2) or column.says(words.LIMIT)
    is_other = is_other or any(map(column.says, (_OF_NO_TRIP, _KM_PER, _CONSUMPTION)))
    return column.says(words.DISTANCE) and column.is_numeric and not is_other


def _holds_dates(column: Column) -> bool:
    """Any of them may be open."""
    closed = [cell for cell in column.filled if not says_no_end(cell)]
    return sum(map(could_be_date, closed)) >= MOST * len(closed)


def _is_dated(column: Column, title: re.Pattern[str]) -> bool:
    """Beside names of places or bands, From and To are no dates."""
    is_bare = column.name in ("from", "to")
    return column.says(title) and _holds_dates(column) and (column.is_dates or not is_bare)


# How each column is known. Of the surcharges there may be several.
TERMS: dict[str, Callable[[Column], Any]] = {
    "valid_from": lambda column: _is_dated(column, _VALID_FROM),
    "valid_to": lambda column: _is_dated(column, _VALID_TO),
    "spot_surcharge": lambda column: _is_surcharge(column) and column.says(words.SPOT),
    "surcharge": _is_surcharge,
    "co2_per_km": lambda c: _is_co2(c) and c.is_numeric and c.says(words.DISTANCE),
    "co2": lambda c: _is_co2(c) and c.is_numeric and not c.says(words.DISTANCE),
    "spot_cost_per_km": lambda c: _is_price_by_km(c) and c.is_numeric and c.says(words.SPOT),
    "cost_per_km": lambda column: _is_price_by_km(column) and column.is_numeric,
    "distance": is_distance,
    "discounts": lambda c: c.says(words.REBATE) and any(map(DISCOUNT_STEP.match, c.values)),
    "from_units": lambda column: column.says(_FROM_UNITS),
}


def _second_surcharge_question(table: GuessedTable, column: Column) -> Question:
    """The carrier may have moved the saved surcharge into this column."""
    saved = f"{table.mapping.surcharge:g}%"
    finding = (
        f"{table.source}: {column} is new, and the mapping already adds {saved} to every price. "
        "They could be the same surcharge."
    )
    both = of_column(table.name, column.title, role=table.of(column).role)
    choices = [
        Choice(f"add only '{column.title}'", of_table(table.name, surcharge=0)),
        Choice(f"add only {saved}", of_column(table.name, column.title, role=UNUSED)),
    ]
    return Question(finding, choices, Choice("add both", both), Stakes.PRICES)


class GuessedTerms:
    """Claims a table's columns for those of the `TERMS` that are among its `roles`.

    Attributes:
        columns: By role. They are put in the mapping by `describe`, once the prices are known.
    """

    def __init__(
        self, table: GuessedTable, roles: Collection[str], named_by: Option | None = None
    ) -> None:
        """The value of `named_by` has the titles that the user gave, by role."""
        named: Mapping[str, str] = named_by.value if named_by else {}
        self._table = table
        self.named = named
        self.roles = roles
        self.columns: dict[str, list[Column]] = {}
        for role in (role for role in TERMS if role in roles and named.get(role, NONE) != NONE):
            given = named_by and replace(named_by, value={role: named[role]})
            column = table.column(named[role], given)
            table.described[column.index] = table.of(column).model_copy(update={"role": None})
            self._assign(role, [column])
        taken = {title.casefold() for title in named.values()}
        for role in (*TERMS, "contract_surcharge", REBATE):
            stated = table.with_role(role)
            is_open = role in roles and role in TERMS and role not in named
            found = [c for c in table.free if is_open and TERMS[role](c)]
            found = [column for column in found if column.title.casefold() not in taken]
            self._assign(role, stated + found if role in SURCHARGES else stated or found[:1])

    def _assign(self, role: str, found: list[Column]) -> None:
        for column in found:
            self._table.claim(f"label term {column.index}", column)
            self.columns.setdefault(role, []).append(column)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def has(self, column: Column) -> bool:
        return any(column in found for found in self.columns.values())

    def describe(self, check: TitleCheck) -> None:
        table = self._table
        for role, found in self.columns.items():
            for column in found:
                if role in SURCHARGES:
                    self._describe_surcharge(column, check)
                    continue
                table.describe(column, role)
                if role.startswith("co2"):
                    _describe_co2(table, column, check)
                elif role in BY_KM:
                    check.require_price_by_km(column, [words.SPOT, _OF_A_DISTANCE])
                elif role == "distance":
                    describe_distance(table, column, check)

    def _describe_surcharge(self, column: Column, check: TitleCheck) -> None:
        table = self._table
        if table.of(column).role and not column.stated.role:
            return  # it was given both for the contract and for spot
        if is_included(column) and not column.stated.role:
            table.harmless[column.title] = "is already in the prices"
            table.note(f"{table.source}: {column} is taken to be in the prices.")
            return
        is_raised = column.is_numeric and column.numbers.max() > 0
        is_raised = is_raised or any(re.match("[0-9.,]*[1-9]", value) for value in column.values)
        if column.says(words.REBATE) and is_raised and REBATE not in table.of(column).roles:
            _require_no_rebate(table, column)
        if not table.of(column).role:
            table.describe(column, self._surcharge_role(column))
        if table.mapping.surcharge and table.is_new(column) and not table.is_named(column):
            table.questions.append(_second_surcharge_question(table, column))
        known = (words.SURCHARGE, words.SPOT, words.MONEY, FUEL, _PERCENT, _OF_A_SURCHARGE)
        check.require_words(column, [*known, qualifiers.OF_A_PRICE])
        unsigned = [cell for cell in column.filled if "%" not in str(cell)]
        bare = [abs(float(value)) for cell in unsigned if (value := figures.number(cell, "."))]
        # A spreadsheet that is saved as text can lose its percent format.
        if 0 < max(bare, default=0) < 1 and not column.stated.unit:
            table.describe(column, unit=SHARE)
            share, percent = (
                Choice(f"read 0.1 as {text}", of_column(table.name, column.title, unit=unit))
                for text, unit in (("10%", SHARE), ("0.1%", "%"))
            )
            finding = f"{table.source}: {column} is read as a share, so 0.1 is 10%."
            table.questions.append(Question(finding, [percent], share, Stakes.PRICES))

    def _surcharge_role(self, column: Column) -> str:
        """A surcharge raises its whole row, unless its title, its place or the user says not."""
        for_spot = self.columns.get("spot_surcharge", [])
        if column in for_spot:
            return "surcharge" if column in self.columns.get("surcharge", ()) else "spot_surcharge"
        is_replaced = any(_are_same_charge(column, other) for other in for_spot)
        if is_replaced or column.says(_FOR_CONTRACT) or self.named.get("spot_surcharge") == NONE:
            return "contract_surcharge"
        table = self._table
        places = table.place_of
        is_between = places.get("cost", inf) < column.index < places.get("spot_cost", -1)
        if not is_between or not (column.values - {"0", "0%"}):
            return "surcharge"
        both, contract = (
            Choice(label, of_column(table.name, column.title, role=role))
            for label, role in (
                ("add it to both", "surcharge"),
                ("leave it out", "contract_surcharge"),
            )
        )
        finding = (
            f"{table.source}: {column} stands between the contract price and the spot price, so "
            "this surcharge is left out of the spot price."
        )
        table.questions.append(Question(finding, [both], contract, Stakes.PRICES))
        return "contract_surcharge"


def _require_no_rebate(table: GuessedTable, column: Column) -> None:
    finding = (
        f"{table.source}: {column} is given as a surcharge, which raises the prices, and its title "
        "speaks of a discount."
    )
    off = Choice("take it off the prices", of_column(table.name, column.title, role=REBATE))
    kept = accepting(f"{table.name}: {column.title} is added", "add it to the prices")
    if not kept.is_among(table.accepted):
        raise OpenQuestionsError(Question(finding, [off, kept]))


def _are_same_charge(first: Column, second: Column) -> bool:
    """Such as "Fuel %" and "Spot fuel %". A title that names no charge could be any."""
    ours, theirs = (
        set(FUEL.sub("fuel", _OF_ANY_SURCHARGE.sub("", words.SPOT.sub("", each.name))).split())
        for each in (first, second)
    )
    return bool(ours & theirs) or not (ours and theirs)


def _describe_co2(table: GuessedTable, column: Column, check: TitleCheck) -> None:
    unit = "g" if column.says(_GRAMS) else "t" if column.says(_TONNES) else "kg"
    table.describe(column, unit=column.stated.unit or unit)
    if "co2_per_km" in table.of(column).roles:
        per = _PER_KM.search(column.name)
        table.describe(column, per=column.stated.per or (per[0] if per else "km"))
    check.require_words(
        column, [_CO2, _OF_CO2, _PER_KM, qualifiers.OF_A_PRICE, words.any_of("day")]
    )


def describe_distance(table: GuessedTable, column: Column, check: TitleCheck) -> None:
    in_cells = any(_MILES.search(value) for value in column.values)
    unit = "mile" if column.says(_MILES) or in_cells else "km"
    table.describe(column, "distance", unit=column.stated.unit or unit)
    check.require_words(column, [words.DISTANCE, words.PLACE, _OF_A_DISTANCE])
