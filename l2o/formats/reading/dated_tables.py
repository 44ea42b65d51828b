"""A planner's tables, split at a schedule's first date: the history, and what is known ahead."""

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import option
from l2o.core.model.instance import Instance, Scenario
from l2o.formats.orders.lines import Orders
from l2o.formats.reading.tables import Tables

Positions = dict[date, list[int]]  # of orders, by their date


class DatedTables:
    """`histories` has an instance for each group, and the key "" if there are no groups."""

    def __init__(self, tables: Tables, known: Any = None) -> None:
        """The schedule begins on the date that the tables were read up to, or after their last.

        `known` is a table of known orders, or a function that reads them for some `Tables`.
        """
        self._tables = tables
        orders = tables.orders
        options = tables.options
        self.start = tables.needs.before or orders.last_placed + timedelta(1)
        if known is None or callable(known):  # there is no other table for the column to be in
            tables.require_due_column()
        if callable(known):
            self._known = known(tables)
        else:
            self._known = None if known is None else tables.read_more_orders(known)
        if title := tables.proposal.absent_due_column:
            tables.note(
                f"{orders.source} has no column '{title}', so only the known orders have due "
                f"dates. They wait until then only if {option('wait')} is 1 or more."
            )
        earlier = list(range(len(orders.row)))
        # A date on which another depot has orders is in the export, so this depot had none.
        end = min(self.start, (options.end or date.max - timedelta(1)) + timedelta(1))
        covered = {day for day in orders.listed_dates if day < end}
        everything: Positions = defaultdict(list)
        for at in (at for at in earlier if orders.date[at] < self.start):
            everything[orders.date[at]].append(at)
        self.basis = tables.describe(everything, "", counts_empty=True)
        self.histories = {}
        for name, days in self._grouped(orders, earlier).items():
            first = min(days)
            members = {day: days.get(day, []) for day in covered | days.keys() if day >= first}
            self.histories[name] = tables.assembled(members, name, known is not None).instance

    def _grouped(self, orders: Orders, positions: list[int]) -> dict[str, Positions]:
        groups: dict[str, Positions] = defaultdict(lambda: defaultdict(list))
        for at in positions:
            groups[self._tables.group_of(orders, at)][orders.date[at]].append(at)
        return dict(sorted(groups.items()))

    def known(self) -> dict[str, Instance]:
        """For each group, the orders that are already known."""
        tables = self._tables
        orders = self._known
        groups: dict[str, Positions] = {}
        if orders:
            groups = self._grouped(orders, list(range(len(orders.row))))
        for name in groups.keys() - self.histories.keys():
            assert orders
            raise InputError(
                f"{orders.source}: '{name}' has no orders in the history, so it cannot be "
                "forecast. Check its spelling, or leave those rows out."
            )
        known = {}
        for name in self.histories:
            if orders and (members := groups.get(name)):
                scenarios = [self._known_day(orders, day, members[day]) for day in sorted(members)]
                known[name] = Instance(
                    offers=tuple(tables.market.offers),
                    scenarios=tuple(scenarios),
                    support=tables.options.support,
                    crushing=tables.crushing,
                    **tables.price_window,
                )
        return known

    def _known_day(self, orders: Orders, day: date, members: list[int]) -> Scenario:
        tables = self._tables
        scenario = tables.scenario(orders, day, members, orders.quantity)
        # Without a quote, the market is as uncertain as it was in the history.
        return scenario if day in tables.market.spot else scenario.model_copy(update={"spot": ()})
