"""Bookings by total size alone, for the hundreds of past dates that validate a forecast.

They are only ever priced by real loads, and no schedule books by them.
"""

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.operations.scheduling.fleets import FleetMarket
from l2o.operations.scheduling.past import Past


class QuickBooker:
    def __init__(self, past: Past) -> None:
        self._market = FleetMarket(past, 2 * max(past.totals[day] for day in past.open_days))

    def book(self, totals: Floats, chances: Floats) -> dict[str, int]:
        """The fleet with the least expected cost over these totals."""
        booked = self._market.booked
        fleets = min(int(np.searchsorted(booked.capacity, totals.max())) + 1, len(booked.cost))
        short = np.maximum(totals - booked.capacity[:fleets, None], 0)
        expected = booked.cost[:fleets] + self._market.on_the_day(short).cost @ chances
        return self._market.booking(booked.units[np.argmin(expected)])
