"""Quick bookings, for the hundreds of past dates that validate a forecast.

They are only ever priced by real loads, and no schedule books by them.
"""

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.control import pass_on_interrupt
from l2o.learning.methods.api import plan
from l2o.learning.methods.last_resort import with_last_resort
from l2o.operations.replay.payment import daily_costs
from l2o.operations.scheduling.estimates.size_model import CHOICE_BY_SIZE, SizeModel
from l2o.operations.scheduling.history.past import Past
from l2o.operations.waiting.ahead import contract_minimum

SAMPLE_DAYS = 24
RECENT_DAYS = 364
# Each candidate is the booking for so many sample days of like totals. It need only be good.
DAYS_A_CANDIDATE = 3
SECONDS_A_CANDIDATE = 1.0
GAP = 0.02


class SizeBooker:
    """It books by total size alone."""

    def __init__(self, history: Past) -> None:
        CHOICE_BY_SIZE.require(history.rules)
        self._market = SizeModel(history, 2 * max(history.totals[day] for day in history.open_days))

    def book(self, totals: Floats, probabilities: Floats) -> dict[str, int]:
        """The booking with the least expected cost over these totals."""
        booked = self._market.booked
        candidates = min(int(np.searchsorted(booked.capacity, totals.max())) + 1, len(booked.cost))
        short = np.maximum(totals - booked.capacity[:candidates, None], 0)
        expected = booked.cost[:candidates] + self._market.on_the_day(short).cost @ probabilities
        return self._market.booking(booked.units[np.argmin(expected)])


class SampleBooker:
    """For rules whose cost a total size says little of, such as lanes or overflow.

    A few real days stand for all totals, and the solver prices a few bookings on them by real
    loads. A booking's cost at another total is interpolated.
    """

    def __init__(self, history: Past) -> None:
        by_total = sorted(history.open_days[-RECENT_DAYS:], key=history.totals.__getitem__)
        ranks = np.unique(np.linspace(0, len(by_total) - 1, SAMPLE_DAYS).round().astype(int))
        dates = [by_total[rank] for rank in ranks]
        days = [history.days[day].model_copy(update={"probability": None}) for day in dates]
        sample = history.instance(days)
        if sample.unserved_cost is None:
            sample = with_last_resort(sample)
        self._bookings = [contract_minimum(sample)]
        for end in range(len(days), 0, 1 - DAYS_A_CANDIDATE):
            alike = sample.with_scenarios(days[max(end - DAYS_A_CANDIDATE, 0) : end])
            found = plan(alike, "rounding", time_limit=SECONDS_A_CANDIDATE, gap=GAP, loads=False)
            pass_on_interrupt(found.stopped_by)
            if found.expected_cost is not None and found.booked not in self._bookings:
                self._bookings.append(found.booked)
        empty = days[0].model_copy(update={"counts": (0,) * len(days[0].sizes)})
        policies = [[booked] * (1 + len(days)) for booked in self._bookings]
        self._costs = daily_costs(sample.with_scenarios([empty, *days]), policies, is_quick=True)
        self._totals = np.array([0, *(history.totals[day] for day in dates)])

    def book(self, totals: Floats, probabilities: Floats) -> dict[str, int]:
        """The candidate with the least expected cost over these totals."""
        expected = [probabilities @ np.interp(totals, self._totals, costs) for costs in self._costs]
        return self._bookings[int(np.argmin(expected))]


def booker_for(history: Past) -> SizeBooker | SampleBooker:
    """The quicker one where it can be used."""
    return SizeBooker(history) if CHOICE_BY_SIZE.supports(history.rules) else SampleBooker(history)
