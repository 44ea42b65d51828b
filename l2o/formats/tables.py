"""Orders and rates, made into scenarios."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

from l2o.formats import basis, oversize
from l2o.formats.basis import Basis
from l2o.formats.files import Note
from l2o.formats.layout.doubts import Doubt, UnsettledError
from l2o.formats.layout.reading import Layout, Needs, lay_out
from l2o.formats.options import WEEKDAY, TableOptions
from l2o.formats.orders import Orders, label_key, read_orders
from l2o.formats.periods import period_start, periods_between, scaled_quantities
from l2o.formats.rates import read_delivered, read_rates, read_spot
from l2o.formats.units import Kind
from l2o.model.dates import WEEKDAYS
from l2o.model.errors import InputError, suggest
from l2o.model.instance import Instance, Origin, Scenario, Spot
from l2o.model.validation import validate

# With more groups than this, what was understood is said of all of them together.
MOST_GROUPS_DESCRIBED = 8
Members = Mapping[date, list[int]]  # positions of orders, by the first date of their period


@dataclass(frozen=True)
class History:
    """An instance, and where it came from a table, the order behind each entry of `sizes`."""

    instance: Instance
    rows: list[list[int]] = field(default_factory=list)
    period: str = "day"
    identifiers: list[list[str]] = field(default_factory=list)
    basis: Basis = field(default_factory=Basis)


class Tables:
    """The planner's tables, read once."""

    def __init__(
        self, sources: dict[str, Any], options: TableOptions, needs: Needs, note: Note
    ) -> None:
        for role in ("orders", "rates"):
            if sources.get(role) is None:
                raise InputError(
                    f"The {role} table is missing. Give both --orders FILE and --rates FILE."
                )
        spot = sources.get("spot")
        delivered = sources.get("delivered")
        if options.period != "day" and (spot is not None or delivered is not None):
            raise InputError(
                "Tables by date need a scenario to be a day. Remove --period, or --spot and "
                "--delivered."
            )
        self.options = options
        self.needs = needs
        self._sources = sources
        self._say = note
        self._notes = list[str]()
        self.doubts: list[Doubt] = []
        self.layout = self._laid_out(sources["orders"], options)
        self.card = read_rates(self.layout, options, spot is not None, self._note)
        self._spot = {} if spot is None else read_spot(spot, self.card, options, self._note)
        self._delivered = {}
        if delivered is not None:
            size = self.layout.size
            self._delivered = read_delivered(delivered, self.card, size, options, self._note)
        note(f"{self.layout.rates.source}: {basis.card_columns_used(self.layout)}.")
        self.orders = self._orders(self.layout, options)
        listed = set(self.orders.date)
        for role, dates in (("spot", self._spot), ("delivered", self._delivered)):
            last = max(listed)
            if unmatched := sorted(day for day in dates.keys() - listed if day < last):
                self._note(
                    f"The {role} table has {len(unmatched)} dates without orders, from "
                    f"{unmatched[0]} on."
                )

    def _note(self, text: str) -> None:
        """Say it, and keep it for the report."""
        self._notes.append(text)
        self._say(text)

    def _laid_out(self, orders: Any, options: TableOptions) -> Layout:
        layout = lay_out(orders, self._sources["rates"], options, self.needs, self._note)
        table = layout.orders
        self.doubts += layout.doubts
        for role in ("size", "weight"):
            if role in table.place_of and (merged := table.merged_rows(role)):
                finding = (
                    f"{table.place(role)}: the cell is merged with the one above in "
                    f"{table.listed(merged)}, so each of them counts that {role} again. If it is "
                    "for all those rows together, keep only the first of them."
                )
                self.doubts.append(Doubt(finding, []))
        if options.strict and self.doubts:
            raise UnsettledError(*self.doubts)
        return layout

    def _orders(self, layout: Layout, options: TableOptions) -> Orders:
        self._say(f"{layout.orders.source}: {basis.columns_used(layout)}.")
        orders = read_orders(layout, options, self._note)
        layout.orders.cells.clear()  # the text of a million rows outweighs their numbers
        if options.split_oversize and (found := oversize.oversize_orders(orders, self.vehicles)):
            self._note(
                f"{oversize.described(orders, found)}, and split into full loads and a rest."
            )
            is_whole = layout.size.amount.kind == Kind.PALLETS
            return replace(oversize.split(orders, found, self.vehicles, is_whole), has_parts=True)
        return orders

    @cached_property
    def vehicles(self) -> list[Spot]:
        """Every kind that can be had on some day."""
        dated = (kind for market in self._spot.values() for kind in market.values())
        kinds = (*self.card.offers, *self.card.spot.values(), *dated)
        return list({kind.name: kind for kind in kinds if kind.count != 0}.values())

    @cached_property
    def _oversize(self) -> set[int]:
        return set(oversize.oversize_orders(self.orders, self.vehicles))

    @property
    def dated_rates(self) -> set[date]:
        """The dates in the tables of spot prices and of delivered capacity."""
        return self._spot.keys() | self._delivered.keys()

    def has_spot_quote(self, day: date) -> bool:
        return day in self._spot

    def read_more_orders(self, source: Any) -> Orders:
        """Another table of orders, against the same limits and in the same units."""
        changes = {"sheet": None, "rates_columns": self.layout.settled_options()["rates_columns"]}
        options = self.options.model_copy(update=changes)
        earlier = self.doubts
        self.doubts = []
        layout = self._laid_out(source, options)
        self.doubts = earlier + [doubt for doubt in self.doubts if doubt not in earlier]
        for theirs, ours in ((layout.size, self.layout.size), (layout.weight, self.layout.weight)):
            if theirs and ours and theirs.factor(theirs.limit.unit) != ours.factor(ours.limit.unit):
                raise InputError(
                    f"{layout.orders.source}: {theirs.amount.title} is not in the unit of the "
                    "history's orders. Export both alike."
                )
        return self._orders(layout, options)

    def matching(self, orders: Orders, positions: Iterable[int]) -> list[int]:
        """Those of the positions that --depot and --where keep."""
        kept = list(positions)
        for name, wanted in self.options.filters.items():
            labels = orders.labels[name]
            keys = set(map(label_key, wanted))
            matches = {label for label in set(labels) if label_key(label) in keys}
            kept = [at for at in kept if labels[at] in matches]
        return kept

    def group_of(self, orders: Orders, at: int) -> str:
        """The name of an order's group, which is "" if there are no groups."""
        if not self.needs.groups:
            return ""
        return " / ".join(
            WEEKDAYS[orders.date[at].weekday()]
            if name == WEEKDAY
            else orders.labels[name][at] or f"(no {name})"
            for name in self.needs.groups
        )

    def chosen(self) -> list[int]:
        orders = self.orders
        options = self.options
        for name, wanted in options.filters.items():
            known = {label_key(label): label for label in sorted(set(orders.labels[name]))}
            for value in (value for value in wanted if label_key(value) not in known):
                raise InputError(
                    f"{orders.source}: there is no {name} '{value}'. "
                    f"{suggest(value, known.values())}"
                )
        start = options.start or date.min
        end = options.end or date.max
        dates = {
            d
            for d in set(orders.date)
            if start <= d <= end and options.weekday in (None, WEEKDAYS[d.weekday()])
        }
        chosen = self.matching(orders, (at for at, day in enumerate(orders.date) if day in dates))
        if not chosen:
            raise InputError(
                f"{orders.source}: no order matches all of --start, --end and the filters. "
                f"The orders run from {min(orders.date)} to {max(orders.date)}."
            )
        return chosen

    def histories(self) -> Iterator[tuple[str, History]]:
        """A history for each group, or one under the name ""."""
        orders = self.orders
        chosen = self.chosen()
        groups: dict[str, list[int]] = defaultdict(list)
        for at in chosen if self.needs.groups else ():
            groups[self.group_of(orders, at)].append(at)
        names = sorted(groups, key=lambda name: _in_order(name.split(" / ")))
        if len(names) > MOST_GROUPS_DESCRIBED:
            self.describe(self._by_period(chosen), "")
        for name, positions in [(name, groups[name]) for name in names] or [("", chosen)]:
            members = self._by_period(positions)
            understood = self.describe(members, name, len(names) <= MOST_GROUPS_DESCRIBED)
            history = self.assembled(self._with_empty_periods(members, name), name)
            yield name, replace(history, basis=replace(understood, notes=[*self._notes]))

    def _by_period(self, positions: list[int]) -> dict[date, list[int]]:
        dates = self.orders.date
        period_of = {day: period_start(day, self.options.period) for day in self._dates}
        members: dict[date, list[int]] = defaultdict(list)
        for at in positions:
            members[period_of[dates[at]]].append(at)
        return members

    @cached_property
    def _dates(self) -> set[date]:
        return set(self.orders.date)

    def _label(self, group: str) -> str:
        options = self.options
        parts = [Path(self.orders.source).stem, options.depot, group, options.weekday]
        return " ".join(dict.fromkeys(filter(None, parts)))

    def _with_empty_periods(self, members: dict[date, list[int]], group: str) -> Members:
        options = self.options
        label = self._label(group)
        if WEEKDAY in self.needs.groups:
            weekday = self.orders.date[next(iter(members.values()))[0]].weekday()
            options = options.model_copy(update={"weekday": WEEKDAYS[weekday]})
        first = options.start or min(self._dates)
        last = options.end or max(self._dates)
        empty = sorted(periods_between(first, last, options) - set(members))
        if empty and options.count_empty_days:
            members.update({period: [] for period in empty})
        elif empty:
            self._say(
                f"{label}: {len(empty):,} {options.period}{'s' * (len(empty) > 1)} with no orders "
                f"left out, of {len(empty) + len(members):,}. If you pay for bookings then too, "
                "use --count-empty-days."
            )
        if options.period != "day" and (
            period_start(first, options.period) != first
            or period_start(last + timedelta(1), options.period) <= last
        ):
            self._note(
                f"{label}: the first or last {options.period} may be incomplete. Trim it with "
                "--start and --end."
            )
        return members

    def describe(
        self, members: Members, group: str, is_said: bool = True, counts_empty: bool = False
    ) -> basis.Basis:
        """What was understood of these orders."""
        orders = self.orders
        layout = self.layout
        period = self.options.period
        positions = [at for each in members.values() for at in each]
        seen = {"Rows": basis.rows_used(orders, positions)}
        seen |= basis.days_seen(orders, members, layout, self.card, period)
        if is_said:
            lines = (f"  {title + ':':<17}{text}" for title, text in seen.items())
            self._say("\n".join([f"{self._label(group)}, as understood:", *lines]))
        tables = {"Orders": orders.source, "Rate card": layout.rates.source}
        for role in ("spot", "delivered"):
            if (source := self._sources.get(role)) is not None:
                tables[f"{role.title()} table"] = (
                    "a DataFrame" if hasattr(source, "itertuples") else str(source)
                )
        busy = sum(map(bool, members.values()))
        span = f"{min(members)} to {max(members)}, " if orders.is_dated else ""
        empty = (
            "count as empty" if counts_empty or self.options.count_empty_days else "are left out"
        )
        facts = tables | {
            "Period": f"{span}{busy:,} {period}s with orders. Those with none {empty}",
            "Order columns": basis.columns_used(layout),
            "Rate columns": basis.card_columns_used(layout),
            "Options": basis.filters_used(self.options),
        }
        units = basis.unit_name(layout.size), basis.weight_unit_name(layout)
        card = basis.card_rows(self.card, *units)
        return basis.Basis(
            facts | seen, card, [*self._notes], dict(zip(("size", "weight"), units, strict=True))
        )

    def assembled(self, members: Members, group: str) -> History:
        """A scenario for each period, from the orders at these positions."""
        orders = self.orders
        options = self.options
        periods = sorted(members)
        quantity = scaled_quantities(
            orders, [members[period] for period in periods], options.scale_demand
        )
        scenarios = [self.scenario(orders, period, members[period], quantity) for period in periods]
        content = {
            "name": self._label(group),
            "offers": self.card.offers,
            "unserved_cost": self._unserved_cost(),
            "scenarios": scenarios,
        }
        instance = validate(Instance, content, orders.source)
        is_oversize = self._oversize.__contains__
        found = (
            sorted(filter(is_oversize, (at for each in members.values() for at in each)))
            if self._oversize
            else []
        )
        instance.set_origin(
            Origin(
                is_from_tables=True,
                warnings=tuple(doubt.warning() for doubt in self.doubts),
                oversize=oversize.described(orders, found) if found else None,
            )
        )

        def by_period(column: list[Any]) -> list[list[Any]]:
            return [list(map(column.__getitem__, members[period])) for period in periods]

        identifiers = by_period(orders.identifier) if orders.identifier else []
        return History(instance, by_period(orders.row), options.period, identifiers)

    def _unserved_cost(self) -> float | None:
        """It is given for the rate card's unit, which need not be the instance's."""
        cost = self.options.unserved_cost
        size = self.layout.size
        return None if cost is None else cost / float(size.factor(size.limit.unit) or 1)

    def scenario(
        self, orders: Orders, start: date, members: list[int], quantity: Sequence[int]
    ) -> Scenario:
        period = self.options.period
        name = start.strftime({"day": "%Y-%m-%d", "week": "%G-W%V", "month": "%Y-%m"}[period])
        counts = [quantity[at] for at in members]
        content = {
            "name": name if orders.is_dated else None,
            "sizes": [orders.size[at] for at in members],
            "counts": counts if set(counts) - {1} else None,
            "weights": None if orders.weight is None else [orders.weight[at] for at in members],
            "spot": list((self.card.spot | self._spot.get(start, {})).values()),
            "delivered": self._delivered.get(start, {}),
        }
        return validate(Scenario, content, f"{orders.source}, {name}")


def _in_order(parts: list[str]) -> list[tuple[int, str]]:
    return [(WEEKDAYS.index(part) if part in WEEKDAYS else len(WEEKDAYS), part) for part in parts]
