"""Bookings for dates whose orders may wait, tuned by simulating the rule on total sizes.

A *queue* holds, for each number of days, the size that is due within that many.
"""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from l2o.model.schedule import Commit
from l2o.model.timing import total_size
from l2o.runtime.arrays import Floats, Ints
from l2o.scheduling.fleets import Market
from l2o.scheduling.forecast_days import busiest_day
from l2o.scheduling.paths import paths_of
from l2o.scheduling.prospects import Prospects
from l2o.scheduling.rebooking import Made
from l2o.scheduling.validation import commitment
from l2o.waiting.orders import OpenOrder, Windows, open_orders
from l2o.waiting.values import always_hirable

PATHS = 120
# A longer wait counts as this long, and a booking is judged by so many days from its own.
LONGEST_QUEUE = 7
LOOK_AHEAD = 10
MOST_CANDIDATES = 80
MOST_SWEEPS = 6
# What is left at the end costs this many times the best rate, since bins are not always full.
END_RATE = 1.08
# Of bookings that cost about the same, the one that holds less wins. It is a share of that rate.
IMPATIENCE = 0.005
ROUNDING = 1e-9


class _Run(NamedTuple):
    costs: Floats  # per choice, the mean over the paths
    queues: Floats  # per choice and path, after the last date


class Tuning:
    """A choice has the number of a fleet for each date.

    Attributes:
        end_rate: What a unit of size costs that is still waiting after the last date.
    """

    def __init__(
        self,
        prospects: Prospects,
        windows: Windows,
        backlog: list[OpenOrder],
        made: Made,
        seed: int,
    ) -> None:
        self._dates = dates = list(prospects.days)
        paths = paths_of(prospects, PATHS, seed)
        queues = []
        pieces = size = 0.0
        for column, (day, outcomes) in enumerate(prospects.days.items()):
            orders = [open_orders(day, each.scenario, windows) for each in outcomes]
            queues.append(np.array([_queue(day, each) for each in orders])[paths[:, column]])
            pieces += sum(order.copies for each in orders for order in each)
            size += sum(order.size for each in orders for order in each)
        arrivals = np.array(queues)
        arrivals[0] += _queue(dates[0], backlog)
        length = 1 + int(np.max(np.nonzero(np.diff(arrivals, prepend=0))[2], initial=0))
        self._arrivals = arrivals[..., :length]
        reached = np.pad(arrivals[..., -1].cumsum(axis=0), ((length, 0), (0, 0)))
        self._tops = (reached[length:] - reached[:-length]).max(axis=1)

        usual = prospects.forecaster.usual
        self._market = market = Market(prospects.past, max(self._tops.max(), usual))
        self.end_rate = END_RATE * min(market.best_rate, market.shortage)
        self._hold_rate = windows.hold_cost * pieces / (size or 1) + IMPATIENCE * self.end_rate
        busiest = busiest_day(prospects.past)
        is_safe = always_hirable(prospects.past.instance([busiest]), busiest, busiest).any()
        self._reserve = None if is_safe else total_size(busiest)  # for tomorrow's own orders
        self._fleets = fleets = market.with_bookings(
            [made.on(day) for day in dates if made.on(day)]
        )
        self._costs = np.tile(fleets.cost, (len(dates), 1))
        for row, day in enumerate(dates):
            self._tops[row] *= not windows.is_closed(day)
            for kind, offer in enumerate(market.offers):
                released = np.maximum(made.on(day).get(offer.name, 0) - fleets.units[:, kind], 0)
                self._costs[row] += made.reluctance(offer, day) * released
        known = list(made.bookings.values())
        self._made = np.flatnonzero([market.booking(units) in known for units in fleets.units])

    def best(self, commit: Commit) -> dict[date, dict[str, int]]:
        """Coordinate descent from three starts: nothing, the arrivals, and what falls due."""
        groups: dict[object, list[int]] = {}
        for row, day in enumerate(self._dates):
            groups.setdefault(commitment(day, commit), []).append(row)
        typical = np.median(self._arrivals[..., -1], axis=1)
        choices = []
        for sizes in (0 * typical, typical, self._falling_due()):
            choice = np.zeros(len(self._dates), np.int64)
            for rows in groups.values():
                wanted = min(sizes[rows].mean(), self._tops[rows].max())
                choice[rows] = self._nearest(np.array(wanted))
            choices.append(self._descended(choice, list(groups.values())))
        empty = np.zeros(self._arrivals.shape[1:])
        costs = self._simulated(np.array(choices), range(len(self._dates)), empty).costs
        units = self._fleets.units[choices[int(np.argmin(costs))]]
        return dict(zip(self._dates, map(self._market.booking, units), strict=True))

    def _falling_due(self) -> Floats:
        """Per date, the least fleet's room for what is usually due, if earlier ones left full."""
        capacity = self._fleets.capacity
        queue = np.zeros(self._arrivals.shape[2])
        rooms = []
        for arrivals in np.median(self._arrivals, axis=1):
            queue = queue + arrivals
            place = np.searchsorted(capacity, queue[0] * (1 - ROUNDING))
            rooms.append(capacity[min(place, len(capacity) - 1)])
            left = np.maximum(queue - max(rooms[-1], queue[0]), 0)
            queue = np.append(left[1:], left[-1])
        return np.array(rooms)

    def _descended(self, choice: Ints, groups: list[list[int]]) -> Ints:
        for _ in range(MOST_SWEEPS):
            before = choice
            queue = np.zeros(self._arrivals.shape[1:])
            for rows, following in zip(groups, [*groups[1:], []], strict=True):
                first = rows[0]
                ahead = range(first, min(rows[-1] + LOOK_AHEAD, len(choice)))
                rivals = self._rivals(choice, rows, following)
                choice = rivals[np.argmin(self._simulated(rivals, ahead, queue).costs.round(9))]
                queue = self._simulated(choice[None], range(first, first + 1), queue).queues[0]
            if np.array_equal(before, choice):
                break
        return choice

    def _rivals(self, choice: Ints, rows: list[int], following: list[int]) -> Ints:
        """The choice itself, other fleets on these dates, and the same with the next making up."""
        capacity = self._fleets.capacity
        most = min(int(np.searchsorted(capacity, self._tops[rows].max())), len(capacity) - 1)
        near = choice[rows[0]] + np.arange(-MOST_CANDIDATES // 4, MOST_CANDIDATES // 4)
        spread = np.linspace(0, most, MOST_CANDIDATES // 2).round().astype(np.int64)
        fleets = np.unique(np.concatenate([near.clip(0, most), spread, self._made]))
        alone = np.tile(choice, (len(fleets), 1))
        alone[:, rows] = fleets[:, None]
        if not (following and self._tops[following].any()):
            return np.vstack([choice, alone])
        shifted = alone.copy()
        together = capacity[choice[rows[0]]] + capacity[choice[following[0]]]
        shifted[:, following] = self._nearest(together - capacity[fleets])[:, None]
        return np.vstack([choice, alone, shifted])

    def _nearest(self, capacities: Floats) -> Ints:
        edges = (self._fleets.capacity[1:] + self._fleets.capacity[:-1]) / 2
        return np.searchsorted(edges, capacities)

    def _simulated(self, choices: Ints, rows: range, queue: Floats) -> _Run:
        costs = np.zeros((len(choices), len(queue)))
        for row in rows:
            queue = queue + self._arrivals[row]
            room = self._fleets.capacity[choices[:, row], None]
            leaving = queue[..., 0]
            if self._reserve is not None:
                tomorrow = self._fleets.capacity[
                    choices[:, min(row + 1, len(self._dates) - 1)], None
                ]
                leaving = self._with_scarce_spot(queue, room, tomorrow - self._reserve)
            hired = self._market.on_the_day(np.maximum(leaving * (1 - ROUNDING) - room, 0))
            left = np.maximum(queue - (room + hired.capacity)[..., None], 0)
            queue = np.concatenate([left[..., 1:], left[..., -1:]], axis=2)
            costs += self._costs[row, choices[:, row], None] + hired.cost
            costs += self._hold_rate * queue[..., -1]
        return _Run((costs + self.end_rate * queue[..., -1]).mean(axis=1), queue)

    def _with_scarce_spot(self, queue: Floats, room: Floats, spare_tomorrow: Floats) -> Floats:
        """The size that must leave. All that can does, if the rest might not fit tomorrow."""
        most = self._market.hired.capacity[-1]
        due = queue[..., 0]
        is_at_risk = queue[..., -1] - np.maximum(due, room) > np.maximum(spare_tomorrow + most, 0)
        return np.where(is_at_risk, np.maximum(due, np.minimum(queue[..., -1], room + most)), due)


def _queue(today: date, orders: Sequence[OpenOrder]) -> Floats:
    days = np.array([(order.due - today).days for order in orders], np.int64)
    sizes = [order.size for order in orders]
    return np.bincount(days.clip(0, LONGEST_QUEUE), sizes, LONGEST_QUEUE + 1).cumsum().astype(float)
