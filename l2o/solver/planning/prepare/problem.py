"""An instance as the solvers see it. Each part is made when it is first needed."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.core.model.cost_model import CostModel
from l2o.core.model.dimensions import BY_WEIGHT, dimensions_of
from l2o.core.model.instance import Instance
from l2o.core.model.rules import CLASS_RULES, FREIGHT_RULES, Rule, Rules
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.parallel import thread_map
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.packer import Packer
from l2o.solver.packing.placing.shapes import Shapes
from l2o.solver.packing.steps.order import new_packer
from l2o.solver.packing.traits import Traits
from l2o.solver.planning.prepare.bins import (
    SpotTable,
    limits_of,
    require_few_enough_bins,
    useful_units,
)
from l2o.solver.planning.prepare.classes import Classes
from l2o.solver.planning.prepare.days import (
    DayTable,
    ItemTypes,
    day_table,
    days_of,
    item_types,
    spot_order,
)
from l2o.solver.planning.prepare.flat_arrays import slices
from l2o.solver.planning.prepare.items import ItemTable
from l2o.solver.planning.prepare.kinds import Kinds, kinds_of
from l2o.solver.planning.prepare.tiers import canonical, cut_into_tiers
from l2o.solver.planning.prepare.tightness import is_tight

if TYPE_CHECKING:
    from l2o.solver.planning.joining import JoiningPacker

# Why a bound or an estimate that sees only the table of items may ignore consignments.
AT_SHARES = "Each item costs its share of a consignment, which only lowers the cost."
REAL_LOADS = CostModel(
    "The solver",
    prices=(
        Rule.DISCOUNTS,
        Rule.MIN_COUNT,
        Rule.MIN_IF_BOOKED,
        Rule.LIMITED_OFFERS,
        Rule.USE_COST,
        Rule.CAPACITY_LOSS,
        Rule.LOSS_COST,
        Rule.LIMITED_SPOT,
        Rule.OVERFLOW,
        Rule.CONSIGNMENTS,
        Rule.UNSERVED_COST,
        Rule.WEIGHT,
        Rule.FURTHER_LIMITS,
        Rule.SHAPES,
        *CLASS_RULES,
    ),
)


class Problem:
    """The tables of items, spot bins and offers, and a packer for each day.

    An offer ends at the units that could be of use, or at those `booked` if they are more.
    """

    def __init__(
        self, instance: Instance, seed: int = 0, booked: Mapping[str, int] | None = None
    ) -> None:
        REAL_LOADS.require(Rules(instance))
        self.instance = instance
        self.seed = seed
        self.is_rounded_down = False
        self.dimensions = dimensions_of(instance)
        self.classes = Classes(instance)
        self.items = ItemTable(instance, self.dimensions, self.classes)
        self.spot = SpotTable(instance, self.dimensions, self.items, self.classes)

        offers = canonical(instance.offers)
        limits = limits_of(offers, self.dimensions)
        every_day = np.arange(len(instance.scenarios))
        useful = useful_units(offers, limits[:, None], every_day, self.items, self.classes).max(
            axis=1
        )
        wanted = [(booked or {}).get(offer.name, 0) for offer in offers]
        self.tiers = cut_into_tiers(instance, offers, limits, np.maximum(useful, wanted))
        self.probability = self.tiers.probability
        require_few_enough_bins(self.items, limits, self.spot)

    @property
    def day_count(self) -> int:
        return len(self.probability)

    @property
    def is_exact(self) -> bool:
        """Whether every amount is a whole number of its dimension's steps."""
        return all(grid.is_exact for grid in self.items.grids)

    @property
    def has_shapes(self) -> bool:
        """Whether loads need places."""
        return self.items.shapes is not None

    @cached_property
    def has_use_costs(self) -> bool:
        return Rule.USE_COST in self.rules

    @cached_property
    def rules(self) -> Rules:
        """The instance's rules, without those that the tables show to change nothing."""
        binds = {
            Rule.CAPACITY_LOSS: not self.tiers.is_uniform,
            Rule.LOSS_COST: self.tiers.has_loss,
            Rule.OVERFLOW: bool(self.items.overflows.any()),
            Rule.CONSIGNMENTS: bool(self.items.consignees),
            Rule.WEIGHT: BY_WEIGHT in self.dimensions,
            Rule.FURTHER_LIMITS: any(each.is_keyed for each in self.dimensions),
            Rule.SHAPES: self.has_shapes,
            **dict.fromkeys(CLASS_RULES, self.classes.matter),
        }
        return Rules(self.instance, idle=[rule for rule, does in binds.items() if not does])

    @cached_property
    def rules_matter(self) -> bool:
        """Whether the instance's freight rules bind. Classes that all bins take alike do not."""
        return self.rules.has_any(FREIGHT_RULES)

    @cached_property
    def has_large_items(self) -> bool:
        """Whether a bin holds so few items that the days need the steps for that."""
        return is_tight(self.instance, self.dimensions)

    @cached_property
    def is_tight(self) -> bool:
        """Whether the bookings need the search for that."""
        has_other_rules = self.classes.matter and not self.classes.one_a_bin
        return not (has_other_rules or self.items.overflows.any()) and self.has_large_items

    def require_no_consignments(self, subject: str) -> None:
        """For work that would take the items' shares for their prices."""
        if self.items.consignees:
            raise InputError(
                f"{subject} cannot join one consignee's orders, and some of these cost less "
                "together. The default method of plan joins them.",
                Remedy("To price each item alone, leave out {}.", table_option("consignee_column")),
            )

    def rounded_down(self) -> "Problem":
        """This problem with inexact amounts rounded down. Its bounds hold; its loads may not."""
        relaxed = copy(self)
        relaxed.is_rounded_down = True
        for derived in ("item_types", "day_table", "days", "shapes", "packers", "loaders"):
            vars(relaxed).pop(derived, None)
        return relaxed

    def at_prices(self, prices: Floats) -> "Problem":
        """With one price for each offer in place of its discounts. It shares the packers."""
        other = copy(self)
        other.packers = self.packers
        other.tiers = self.tiers.at_prices(prices)
        return other

    @cached_property
    def item_types(self) -> ItemTypes:
        return item_types(self.items, self.is_rounded_down)

    @cached_property
    def kinds(self) -> Kinds:
        items = self.items
        return kinds_of(
            self.tiers, self.spot, self.dimensions, items.grids, self.classes, items.shapes
        )

    @cached_property
    def spot_order(self) -> Ints:
        """The rows of `spot` in the order in which the days list them."""
        return spot_order(self.spot)

    @cached_property
    def day_table(self) -> DayTable:
        return day_table(self.items, self.item_types, self.kinds, self.spot, self.spot_order)

    @cached_property
    def days(self) -> list[Day]:
        return days_of(self.day_table, self.kinds, self.classes)

    @cached_property
    def shapes(self) -> list[Shapes | None]:
        """Per day, unless none of its items or none of its bins has a shape."""
        if not self.items.shapes:
            return [None] * self.day_count
        joined = self.items.shapes.shapes(self.item_types.first, self.kinds.inside)
        days = [
            joined.with_items(items)._replace(inside=joined.inside[kinds])
            for items, kinds in zip(
                slices(self.day_table.item_edges), self.kinds.by_day, strict=True
            )
        ]
        return [day if day.has_sides.any() and day.inside.any() else None for day in days]

    @cached_property
    def packers(self) -> list[Packer]:
        traits = Traits(
            is_tight=self.has_large_items,
            has_rules=self.rules_matter,
            has_prices=bool(self.items.overflows.any()),
        )
        if not self.has_shapes:
            return [new_packer(day, self.seed, traits) for day in self.days]
        days, shapes = self.days, self.shapes
        return thread_map(
            lambda at: new_packer(days[at], self.seed, traits, shapes[at]), range(len(days))
        )

    @cached_property
    def loaders(self) -> "Sequence[Packer | JoiningPacker]":
        """Per day, what gives loads at their true cost. The `packers` know only shares."""
        # An item that is rounded down to nothing would be missing from its consignments.
        lacks_items = self.is_rounded_down and not self.items.grids[SIZE].down.all()
        if lacks_items or not self.items.consignees:
            return self.packers
        from l2o.solver.planning.joining import joining_packers

        return joining_packers(self)

    def bins(self, booking: Ints) -> list[Ints]:
        """Per day, the booked bins of each kind."""
        bins = self.kinds.bins(self.tiers.taken(booking)).astype(np.int64)
        return [bins[kinds] for kinds in self.kinds.by_day]

    def fractional_bins(self, taken: Floats | Ints) -> list[Floats]:
        """The same, given the units taken of each tier."""
        bins = self.kinds.bins(taken)
        return [bins[kinds] for kinds in self.kinds.by_day]

    def by_name(self, booking: Ints) -> dict[str, int]:
        """The booking in the instance's order, without the offers that are not booked."""
        offers = zip(self.tiers.offers, booking.tolist(), strict=True)
        units = {offer.name: int(count) for offer, count in offers if count}
        return {
            offer.name: units[offer.name] for offer in self.instance.offers if offer.name in units
        }

    def expected(self, day_costs: Sequence[float] | Floats) -> float:
        """The mean over days. An impossible day counts even if its probability is zero."""
        costs = np.asarray(day_costs)
        return inf if np.isinf(costs).any() else float(self.probability @ costs)
