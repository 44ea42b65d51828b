"""Bookings for dates whose orders may wait, tuned by simulating the dispatch on total sizes.

A *queue* holds, for each number of days, the size that is due within that many.
"""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.operations.scheduling.bookings.existing import ExistingBookings
from l2o.operations.scheduling.estimates.size_model import SizeModel
from l2o.operations.scheduling.forecast.dated_scenarios import DatedScenarios
from l2o.operations.scheduling.joint.candidates import candidates_by_date
from l2o.operations.scheduling.joint.simulation import sample_paths
from l2o.operations.waiting.orders import OpenOrder, Windows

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


class _SimulatedPaths(NamedTuple):
    costs: Floats  # per choice, the mean over the paths
    queues: Floats  # per choice and path, after the last date


class BookingTuner:
    """Local search over *choices*, each of which has the number of a candidate for each date.

    Attributes:
        end_rate: What a unit of size costs that is still waiting after the last date.
    """

    def __init__(
        self,
        scenarios: DatedScenarios,
        groups: Sequence[Sequence[date]],
        windows: Windows,
        orders_by_date: Mapping[date, Sequence[list[OpenOrder]]],
        backlog: list[OpenOrder],
        existing: ExistingBookings,
        seed: int,
    ) -> None:
        """`groups` are the dates that share a booking. A date has orders for each forecast day."""
        self._dates = dates = scenarios.dates
        self._groups = [[(day - dates[0]).days for day in group] for group in groups]
        paths = sample_paths(scenarios.first, PATHS, seed)
        queues = []
        pieces = size = 0.0
        for column, (day, orders) in enumerate(orders_by_date.items()):
            queues.append(np.array([_queue(day, each) for each in orders])[paths[:, column]])
            pieces += sum(order.copies for each in orders for order in each)
            size += sum(order.size for each in orders for order in each)
        arrivals = np.array(queues)
        arrivals[0] += _queue(dates[0], backlog)
        length = 1 + int(np.max(np.nonzero(np.diff(arrivals, prepend=0))[2], initial=0))
        self._arrivals = arrivals[..., :length]
        reached = np.pad(arrivals[..., -1].cumsum(axis=0), ((length, 0), (0, 0)))
        self._tops = (reached[length:] - reached[:-length]).max(axis=1)

        top = max(self._tops.max(), scenarios.first.forecaster.usual)
        by_date = candidates_by_date(scenarios, groups, existing, top)
        self._candidates = [by_date[day] for day in dates]
        afterwards = SizeModel(scenarios.on(windows.next_open(dates[-1])).history, top)
        self.end_rate = END_RATE * min(afterwards.best_rate, afterwards.shortage)
        self._hold_rate = windows.hold_cost * pieces / (size or 1) + IMPATIENCE * self.end_rate
        for row, day in enumerate(dates):
            if windows.is_closed(day):
                self._tops[row] = 0
        markets = {day: by_date[day].market for day in dates}
        self._dearer_days = [
            min(_dearer_days(day, markets, afterwards, windows), length - 1) for day in dates
        ]

    def best(self) -> dict[date, dict[str, int]]:
        """Coordinate descent from three starts: nothing, the arrivals, and what falls due."""
        typical = np.median(self._arrivals[..., -1], axis=1)
        choices = []
        for sizes in (0 * typical, typical, self._falling_due()):
            choice = np.zeros(len(self._dates), np.int64)
            for rows in self._groups:
                wanted = min(sizes[rows].mean(), self._tops[rows].max())
                choice[rows] = self._candidates[rows[0]].nearest(np.array(wanted))
            choices.append(self._descended(choice, self._groups))
        empty = np.zeros(self._arrivals.shape[1:])
        costs = self._simulated(np.array(choices), range(len(self._dates)), empty).costs
        chosen = zip(self._dates, self._candidates, choices[int(np.argmin(costs))], strict=True)
        return {day: candidates.booking(number) for day, candidates, number in chosen}

    def _falling_due(self) -> Floats:
        """Per date, the least booked room for what is usually due, if earlier ones left full."""
        queue = np.zeros(self._arrivals.shape[2])
        rooms = []
        for candidates, arrivals in zip(
            self._candidates, np.median(self._arrivals, axis=1), strict=True
        ):
            capacity = candidates.capacity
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
                alternatives = self._alternatives(choice, rows, following)
                choice = alternatives[
                    np.argmin(self._simulated(alternatives, ahead, queue).costs.round(9))
                ]
                queue = self._simulated(choice[None], range(first, first + 1), queue).queues[0]
            if np.array_equal(before, choice):
                break
        return choice

    def _alternatives(self, choice: Ints, rows: list[int], following: list[int]) -> Ints:
        """The choice itself, others for these dates, and those with the next dates making up."""
        own = self._candidates[rows[0]]
        capacity = own.capacity
        most = min(int(np.searchsorted(capacity, self._tops[rows].max())), len(capacity) - 1)
        near = choice[rows[0]] + np.arange(-MOST_CANDIDATES // 4, MOST_CANDIDATES // 4)
        spread = np.linspace(0, most, MOST_CANDIDATES // 2).round().astype(np.int64)
        candidates = np.unique(np.concatenate([near.clip(0, most), spread, own.existing]))
        alone = np.tile(choice, (len(candidates), 1))
        alone[:, rows] = candidates[:, None]
        if not (following and self._tops[following].any()):
            return np.vstack([choice, alone])
        shifted = alone.copy()
        later = self._candidates[following[0]]
        together = capacity[choice[rows[0]]] + later.capacity[choice[following[0]]]
        shifted[:, following] = later.nearest(together - capacity[candidates])[:, None]
        return np.vstack([choice, alone, shifted])

    def _simulated(self, choices: Ints, rows: range, queue: Floats) -> _SimulatedPaths:
        costs = np.zeros((len(choices), len(queue)))
        for row in rows:
            today = self._candidates[row]
            next_row = min(row + 1, len(self._dates) - 1)
            tomorrow = self._candidates[next_row]
            queue = queue + self._arrivals[row]
            room = today.capacity[choices[:, row], None]
            leaving = queue[..., self._dearer_days[row]]
            if tomorrow.reserve is not None:
                spare = tomorrow.capacity[choices[:, next_row], None] - tomorrow.reserve
                room_tomorrow = spare + tomorrow.market.hired.capacity[-1]
                most_hired = today.market.hired.capacity[-1]
                urgent = _with_scarce_spot(queue, room, most_hired, room_tomorrow)
                leaving = np.maximum(leaving, urgent)
            hired = today.market.on_the_day(np.maximum(leaving * (1 - ROUNDING) - room, 0))
            left = np.maximum(queue - (room + hired.capacity)[..., None], 0)
            queue = np.concatenate([left[..., 1:], left[..., -1:]], axis=2)
            costs += today.costs[choices[:, row], None] + hired.cost
            costs += self._hold_rate * queue[..., -1]
        return _SimulatedPaths((costs + self.end_rate * queue[..., -1]).mean(axis=1), queue)


def _dearer_days(
    today: date, markets: Mapping[date, SizeModel], afterwards: SizeModel, windows: Windows
) -> int:
    """What is due within so many days goes today, since no booking or hire by then is as cheap."""
    if windows.is_closed(today):
        return 0
    dearer = 0
    for days in range(1, LONGEST_QUEUE + 1):
        day = today + timedelta(days)
        if windows.is_closed(day):
            continue
        later = markets.get(day, afterwards)
        if min(later.best_rate, later.shortage) * (1 - ROUNDING) <= markets[today].rate_on_the_day:
            break
        dearer = days
    return dearer


def _with_scarce_spot(
    queue: Floats, room: Floats, most_hired: float, room_tomorrow: Floats
) -> Floats:
    """The size that must leave. All that can does, if the rest might not fit tomorrow."""
    due = queue[..., 0]
    everything = queue[..., -1]
    is_at_risk = everything - np.maximum(due, room) > np.maximum(room_tomorrow, 0)
    return np.where(is_at_risk, np.maximum(due, np.minimum(everything, room + most_hired)), due)


def _queue(today: date, orders: Sequence[OpenOrder]) -> Floats:
    days = np.array([(order.due - today).days for order in orders], np.int64)
    sizes = [order.size for order in orders]
    return np.bincount(days.clip(0, LONGEST_QUEUE), sizes, LONGEST_QUEUE + 1).cumsum().astype(float)
