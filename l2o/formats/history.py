"""Orders and rates, made into scenarios."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from l2o.formats.files import Note, PathLike, print_note, read_text
from l2o.formats.json_files import read_instance
from l2o.formats.options import TableOptions
from l2o.formats.orders import Orders, read_orders
from l2o.formats.public import read_public
from l2o.formats.rates import read_delivered, read_rates, read_spot
from l2o.model.dates import WEEKDAYS
from l2o.model.errors import InputError, suggest
from l2o.model.instance import Instance, Scenario
from l2o.model.validation import validate

MOST_PERIODS = 40_000


@dataclass(frozen=True)
class History:
    """An instance, and where it came from a table, the row behind each entry of `sizes`."""

    instance: Instance
    rows: list[list[int]] = field(default_factory=list)
    period: str = "day"


class Tables:
    """The planner's tables, read once."""

    def __init__(
        self, sources: dict[str, Any], options: TableOptions, needs: set[str], note: Note
    ) -> None:
        for role in ("orders", "rates"):
            if sources.get(role) is None:
                raise InputError(
                    f"The {role} table is missing. Give both --orders FILE and --rates FILE."
                )
        spot, delivered = sources.get("spot"), sources.get("delivered")
        if options.period != "day" and (spot is not None or delivered is not None):
            raise InputError(
                "Tables by date need a scenario to be a day. Remove --period, or --spot and "
                "--delivered."
            )
        self.options, self._note = options, note
        self.card = read_rates(sources["rates"], options, spot is not None, note)
        needs = needs | {"weight"} if self.card.has_weight_limits else needs
        self._needs = needs | {"depot"} if options.depot else needs
        self.orders = read_orders(sources["orders"], options, self._needs, note)
        if self.orders.weight and not self.card.has_weight_limits:
            note("The rate card has no max_weight, so the weights limit nothing.")
        self._spot = {} if spot is None else read_spot(spot, self.card, options, note)
        self._delivered = (
            {} if delivered is None else read_delivered(delivered, self.card, options, note)
        )
        listed = set(self.orders.date)
        for role, dates in (("spot", self._spot), ("delivered", self._delivered)):
            if unmatched := sorted(day for day in dates.keys() - listed if day < max(listed)):
                note(
                    f"The {role} table has {len(unmatched)} dates without orders, from "
                    f"{unmatched[0]} on."
                )

    @property
    def dated_rates(self) -> set[date]:
        """The dates in the tables of spot prices and of delivered capacity."""
        return self._spot.keys() | self._delivered.keys()

    def has_spot_quote(self, day: date) -> bool:
        return day in self._spot

    def read_more_orders(self, source: Any) -> Orders:
        """Another table that is laid out like the orders."""
        options = self.options.model_copy(update={"sheet": None})
        return read_orders(source, options, self._needs, self._note)

    def matching(self, orders: Orders, positions: Iterable[int]) -> list[int]:
        depot = self.options.depot
        return [at for at in positions if depot is None or (orders.depot or [])[at] == depot]

    @staticmethod
    def group_of(orders: Orders, at: int, by: str | None) -> str:
        return ((orders.depot or [])[at] or "(no depot)") if by else ""

    def groups(self, by: str) -> Iterator[tuple[str, History]]:
        """A history for each weekday or each depot."""
        options, orders = self.options, self.orders
        chosen = self.chosen(options)
        if by == "weekday":
            names = [WEEKDAYS[day] for day in sorted({orders.date[at].weekday() for at in chosen})]
        else:
            names = sorted({(orders.depot or [])[at] for at in chosen})
        for name in names:
            yield name or "(no depot)", self.history(options.model_copy(update={by: name}))

    def chosen(self, options: TableOptions) -> list[int]:
        orders = self.orders
        start, end = options.start or date.min, options.end or date.max
        dates = {
            d
            for d in set(orders.date)
            if start <= d <= end and options.weekday in (None, WEEKDAYS[d.weekday()])
        }
        chosen = [at for at, day in enumerate(orders.date) if day in dates]
        if options.depot is not None and orders.depot is not None:
            if options.depot not in (depots := sorted(set(orders.depot))):
                raise InputError(
                    f"{orders.source}: there is no depot '{options.depot}'. "
                    f"{suggest(options.depot, depots)}"
                )
            chosen = [at for at in chosen if orders.depot[at] == options.depot]
        if not chosen:
            raise InputError(
                f"{orders.source}: no order matches --start, --end, --weekday and --depot. "
                f"The orders run from {min(orders.date)} to {max(orders.date)}."
            )
        return chosen

    def history(self, options: TableOptions | None = None) -> History:
        options, orders = options or self.options, self.orders
        chosen = self.chosen(options)
        period_of = {day: _period_start(day, options.period) for day in set(orders.date)}
        members: dict[date, list[int]] = defaultdict(list)
        for at in chosen:
            members[period_of[orders.date[at]]].append(at)
        first, last = options.start or min(orders.date), options.end or max(orders.date)
        empty = sorted(_periods(first, last, options) - set(members))
        label = " ".join(filter(None, [Path(orders.source).stem, options.depot, options.weekday]))
        if empty and options.count_empty_days:
            members.update({period: [] for period in empty})
        elif empty:
            self._note(
                f"{label}: {len(empty):,} {options.period}{'s' * (len(empty) > 1)} with no orders "
                "left out, of "
                f"{len(empty) + len(members):,}. If you pay for bookings then too, use "
                "--count-empty-days."
            )
        if options.period != "day" and (
            _period_start(first, options.period) != first
            or _period_start(last + timedelta(1), options.period) <= last
        ):
            self._note(
                f"{label}: the first or last {options.period} may be incomplete. Trim it with "
                "--start and --end."
            )
        return self.assembled(members, options)

    def assembled(
        self, members: Mapping[date, list[int]], options: TableOptions, group: str = ""
    ) -> History:
        """A scenario for each period, from the orders at these positions."""
        orders = self.orders
        label = " ".join(
            filter(None, [Path(orders.source).stem, group or options.depot, options.weekday])
        )
        periods = sorted(members)
        quantity = _scaled(orders, [members[period] for period in periods], options.scale_demand)
        scenarios = [self.scenario(orders, period, members[period], quantity) for period in periods]
        content = {
            "name": label,
            "offers": self.card.offers,
            "unserved_cost": options.unserved_cost,
            "scenarios": scenarios,
        }
        rows = [[orders.row[at] for at in members[period]] for period in periods]
        return History(validate(Instance, content, orders.source), rows, options.period)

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


def _period_start(day: date, period: str) -> date:
    return day - timedelta({"day": 0, "week": day.weekday(), "month": day.day - 1}[period])


def _periods(first: date, last: date, options: TableOptions) -> set[date]:
    if (last - first).days > MOST_PERIODS:
        raise InputError(
            f"The dates run from {first} to {last}, over {MOST_PERIODS:,} days. Narrow them with "
            "--start and --end."
        )
    days = (first + timedelta(offset) for offset in range((last - first).days + 1))
    return {
        _period_start(day, options.period)
        for day in days
        if options.weekday in (None, WEEKDAYS[day.weekday()])
    }


def _scaled(orders: Orders, periods: list[list[int]], factor: float) -> Sequence[int]:
    """More or fewer orders of the same sizes.

    Rounding carries along each period's orders by size.
    """
    if factor == 1:
        return orders.quantity
    order = [at for members in periods for at in sorted(members, key=orders.size.__getitem__)]
    quantity = np.array(orders.quantity)
    quantity[order] = np.diff(np.floor(np.cumsum(quantity[order]) * factor + 0.5), prepend=0)
    return quantity.tolist()


def read_file(path: PathLike) -> Instance:
    """An instance file, or a public benchmark file, which starts with a digit."""
    is_public = Path(path).suffix.lower() != ".json" and read_text(path).lstrip()[:1].isdigit()
    return read_public(path) if is_public else read_instance(path)


def read(
    path: Any = None,
    rates: Any = None,
    *,
    orders: Any = None,
    spot: Any = None,
    delivered: Any = None,
    note: Note = print_note,
    **options: Any,
) -> Instance:
    """An instance from its file, or from `orders` and `rates`: each a path or a DataFrame.

    `options` are the table flags of `l2o plan`, as in `size_column="volume"`. `note` receives
    what was assumed or left out; by default that goes to standard error.
    """
    if path is not None and orders is not None:
        raise InputError("Give an instance file or orders, not both.")
    if rates is None and orders is None and path is not None and not hasattr(path, "itertuples"):
        if options or spot is not None or delivered is not None:
            raise InputError(
                f"{path}: table options need orders and rates. Give both, or remove the options."
            )
        return read_file(path)
    sources = {
        "orders": path if orders is None else orders,
        "rates": rates,
        "spot": spot,
        "delivered": delivered,
    }
    return (
        Tables(sources, validate(TableOptions, options, "options"), {"date"}, note)
        .history()
        .instance
    )
