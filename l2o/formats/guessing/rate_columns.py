"""The rate card's columns, judged by name, unit and values together."""

from dataclasses import dataclass, field

import numpy as np

from l2o.core.errors import InputError, suggest
from l2o.core.messages import table_option
from l2o.formats.cells import columns
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind
from l2o.formats.guessing import vehicle_words, words
from l2o.formats.guessing.card_limits import gives_a_unit, limit_questions, with_unit_beside
from l2o.formats.guessing.card_roles import card_role, is_price_by_time, is_unexplained
from l2o.formats.guessing.column_questions import (
    ambiguous_column,
    column_choices,
    listed,
    missing_column,
)
from l2o.formats.guessing.measures import find_box, kind_of, measure_of, stated_box
from l2o.formats.guessing.qualifiers import REMARK
from l2o.formats.guessing.signs import (
    is_label,
    is_of_a_part,
    is_own_weight,
    is_price,
    is_switch,
    names_vehicles,
)
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.terms import TERMS, GuessedTerms
from l2o.formats.guessing.titles import price_title
from l2o.formats.layout.measures import Measure
from l2o.formats.mapping import NONE
from l2o.formats.options import TableOptions
from l2o.formats.questions import Choice, Question

_OF_THE_ENGINE = words.any_of("engine battery fuel_tank odometer", "hubraum")
LIMITS = ("capacity", "max_weight")
QUESTIONED_ROLES = ("cost", "spot_cost", "max_weight", "count", "spot_count", "min_count")
# A column with no telling name could be a count up to this, or a spot price up to this many times
# the contract price.
LARGEST_COUNT = 200
LARGEST_PREMIUM = 5


@dataclass
class RateColumns:
    """Assigns the columns that do not depend on the orders, and lists the limits."""

    table: GuessedTable
    options: TableOptions
    terms: GuessedTerms
    questions: list[Question] = field(default_factory=list)

    def __post_init__(self) -> None:
        table = self.table
        self.named: dict[str, Column] = {}
        for role, title in self.options.rates_columns.items():
            if role not in (roles := [*columns.RATES, *TERMS]):
                raise InputError(
                    f"{table_option('rates_columns')} names '{role}'. {suggest(role, roles)}"
                )
            named_by = table_option("rates_columns", {role: title})
            column = None if title.lower() == NONE else table.column(title, named_by)
            if column and not self.terms.has(column):
                self.named[role] = column
                table.claim(role, column)
        self._usual = {role: table.usual(role) if self.is_open(role) else [] for role in LIMITS}
        for role in columns.RATES:
            if role not in LIMITS and self._is_wanted(role):
                self._assign(role, table.usual(role))
        self._assign_name()
        for role in ("spot_count", "spot_cost", "cost", "count"):
            if self._is_wanted(role):
                self._assign(role, [column for column in table.free if card_role(column) == role])
        if self._is_wanted("cost"):  # its period is asked about
            self._assign("cost", list(filter(is_price_by_time, table.free)))

    def is_open(self, role: str) -> bool:
        return role not in self.options.rates_columns

    def _is_wanted(self, role: str) -> bool:
        return self.is_open(role) and role not in self.table.place_of

    def _assign(self, role: str, found: list[Column]) -> None:
        if role == "count" and not self.table.with_role("plate"):
            found = [column for column in found if not is_switch(column)]  # it is a status
        if len(found) == 1:
            self.table.claim(role, found[0])
        elif found and (role in ("name", "cost") or found == self.table.usual(role)):
            raise ambiguous_column(self.table, role, found, is_rates=True)

    def _assign_name(self) -> None:
        """A name changes no booking, so the likeliest will do. With none, the capacity is it."""
        table = self.table
        if "name" in table.place_of or table.with_role("lane"):
            return
        texts = [c for c in table.free or table.unassigned if c.is_text and not is_switch(c)]
        texts = [column for column in texts if not column.says(REMARK)]
        numbered = (c for c in table.free if c.is_whole and len(c.values) == len(c.filled))
        numbers = [
            c for c in numbered if (c.says(words.VEHICLE) or is_label(c)) and not card_role(c)
        ]

        def rank(column: Column) -> tuple[bool, ...]:
            is_distinct = len(set(map(str, column.filled))) == len(column.sample)
            is_named = names_vehicles(column)
            is_apart = is_distinct or bool(table.with_role("plate"))
            return is_named and is_apart, is_label(column) and is_distinct, is_named, is_distinct

        if found := sorted(texts, key=rank, reverse=True) or numbers:
            if not self.is_open("name"):
                raise missing_column(table, "name", table.free, is_rates=True)
            table.claim("name", found[0])

    def usual_capacities(self) -> list[Measure]:
        """What the user names as the capacity, or else the columns with its first usual name."""
        if "capacity" not in self.named and (box := stated_box(self.table)):
            return [self._capacity(box)]
        found = [self.named["capacity"]] if "capacity" in self.named else self._usual["capacity"]
        found = [c for c in found if c in self.table.free or "capacity" in self.named]
        return [self._capacity(measure_of(column)) for column in found]

    def other_capacities(self) -> list[Measure]:
        if not self.is_open("capacity") or stated_box(self.table):
            return []
        found = [
            measure_of(column)
            for column in self.table.free
            if column not in self._usual["capacity"] and card_role(column) == "capacity"
        ]
        return [self._capacity(each) for each in (*found, *filter(None, [find_box(self.table)]))]

    def _capacity(self, measure: Measure) -> Measure:
        measure = with_unit_beside(self.table, measure)
        return measure.in_unit(self.options.capacity_unit, table_option("capacity_unit"))

    def payload(self) -> Measure | None:
        """The limit on weight. A capacity in kg is one, whatever its name."""
        if not self.is_open("max_weight"):
            found = [self.named["max_weight"]] if "max_weight" in self.named else []
        else:
            # A column such as 'Max load (m3)' has a usual name, and is no weight.
            usual = [c for c in self._usual["max_weight"] if kind_of(c) in (None, UnitKind.MASS)]
            found = usual or [
                column for column in self.table.free if card_role(column) == "max_weight"
            ]
        if len(found) > 1:
            raise ambiguous_column(self.table, "max_weight", found, is_rates=True)
        if not found:
            return None
        measure = with_unit_beside(self.table, Measure((found[0],), UnitKind.MASS, found[0].unit))
        return measure.in_unit(self.options.max_weight_unit, table_option("max_weight_unit"))

    def question_rivals(self, has_weights: bool) -> None:
        """Ask about unused columns that are named like one in use. Assign the limits first."""
        table = self.table
        self._question_retainer()
        self.questions += limit_questions(table, has_weights)
        has_cost = "cost" in table.place_of
        unused = [c for c in table.free if not (has_cost and c.says(words.RETAINER))]
        unused = [column for column in unused if not is_extra_charge(column)]
        for role in QUESTIONED_ROLES:
            rivals = [column for column in unused if card_role(column) == role]
            is_wanted = role != "max_weight" or has_weights
            if rivals and is_wanted and self.is_open(role) and role in table.place_of:
                self.questions.append(self._alternatives(role, rivals))

    def why_harmless(self, column: Column, has_weights: bool) -> str | None:
        """For an unused column that could have had one of the card's own roles."""
        role = card_role(column)
        if column.says(_OF_THE_ENGINE) and column.is_amount and not is_price(column):
            return "describes a vehicle"
        if gives_a_unit(self.table, column):
            return "names the unit that a limit is read in"
        has_payload = UnitKind.MASS in map(kind_of, self.table.with_role("capacity"))
        if is_own_weight(column) and column.is_amount and (has_payload or not has_weights):
            return "is the vehicle's own weight, which limits nothing here"
        if role == "max_weight" and not has_weights:
            return "limits weight, which the orders do not give"
        for each, title in (
            self.options.rates_columns.items() if not self.table.is_new(column) else ()
        ):
            is_retainer = each == "use_cost" and column.says(words.RETAINER)
            if title.lower() == NONE and (
                is_retainer or role == each or self._could_be(column, each)
            ):
                return f"could be the {each}, of which you said that there is none"
            if role == each and not (
                is_extra_charge(column) or self._is_small_beside(column, each)
            ):
                return f"you chose '{title}' as the {each}"
        return None

    def _is_small_beside(self, column: Column, role: str) -> bool:
        """A price that is far below the chosen one is more likely added to it."""
        if not role.endswith("cost") or role not in self.table.place_of:
            return False
        chosen = self.table.columns[self.table.place_of[role]]
        is_in_other_terms = (
            price_title(chosen.name).period not in (None, "day") or chosen.stated.scale
        )
        if is_in_other_terms or not chosen.is_amount:
            return False
        return bool(np.median(column.numbers) * LARGEST_PREMIUM < np.median(chosen.numbers))

    def uses_for(self, column: Column) -> list[Choice]:
        """The roles that no column has, and that this one could have."""
        wanted = [role for role in QUESTIONED_ROLES if self._is_wanted(role)]
        roles = [
            role for role in wanted if card_role(column) == role or self._could_be(column, role)
        ]
        is_paid = is_price(column) and column.is_amount and not is_of_a_part(column)
        if is_paid and self._is_wanted("use_cost"):
            roles += (
                [] if is_extra_charge(column) and not column.says(words.SURCHARGE) else ["use_cost"]
            )
        could_be_by_km = "cost_per_km" in self.terms.roles and "cost_per_km" not in self.terms
        if is_paid and could_be_by_km and not is_extra_charge(column):
            roles.insert(0, "cost_per_km")
        return [
            choice for role in roles for choice in column_choices(role, [column], is_rates=True)
        ]

    def _question_retainer(self) -> None:
        """Beside a retainer, a daily price is probably paid only on the days of use."""
        table = self.table
        retainers = [c for c in table.free if c.says(words.RETAINER) and c.is_amount]
        if not (retainers and self._is_wanted("use_cost") and "cost" in table.place_of):
            return
        retainer = retainers[0].title
        rate = table.titles["cost"]
        finding = (
            f"{table.source}: '{rate}' is read as the cost of each day, and '{retainer}' is not "
            "used."
        )
        by_use = Choice(
            f"pay '{retainer}' each day and '{rate}' on the days of use",
            {"rates_columns": {"cost": retainer, "use_cost": rate}},
        )
        kept = Choice("plan with no cost of use", {"rates_columns": {"use_cost": NONE}})
        self.questions.append(Question(finding, [by_use], kept))

    def _alternatives(self, role: str, possible: list[Column]) -> Question:
        table = self.table
        used = table.columns[table.place_of[role]]
        finding = (
            f"{table.source}: the {role} is read from {used}, and could be {listed(possible)}."
        )
        kept = column_choices(role, [used], is_rates=True)[0]
        return Question(finding, column_choices(role, possible, is_rates=True), kept)

    def _could_be(self, column: Column, role: str) -> bool:
        """By its values, where its name does not say."""
        if is_own_weight(column) or column.says(vehicle_words.TECHNICAL):
            return False
        if role == "max_weight" and kind_of(column) == UnitKind.MASS:
            return column.is_amount and not column.says(words.MONEY)
        is_cost = card_role(column) == "cost"
        if not column.is_amount or not (is_cost or is_unexplained(column)):
            return False
        if role == "spot_cost" and "cost" in self.table.place_of:
            contract = self.table.columns[self.table.place_of["cost"]].numbers
            premium = np.median(column.numbers) / (np.median(contract) or 1) if len(contract) else 0
            return bool(1 < premium <= LARGEST_PREMIUM)
        if is_cost:
            return False
        is_small = column.is_whole and column.numbers.max() <= LARGEST_COUNT
        if is_extra_charge(column):
            return False
        return {
            "cost": self.options.vehicle_cost is None,
            "max_weight": not is_small,
            "count": is_small and column.numbers.max() > 1,
        }.get(role, False)


def is_extra_charge(column: Column) -> bool:
    """A surcharge, or a price for something other than a vehicle's day."""
    is_rate = is_price(column) and column.says(words.PER_SOMETHING_ELSE)
    is_share = "%" in column.heading + column.under_title and column.says(words.PER_SOMETHING_ELSE)
    has_figures = column.is_amount or any("%" in value for value in column.values)
    return has_figures and (column.says(words.SURCHARGE) or is_rate or is_share)
