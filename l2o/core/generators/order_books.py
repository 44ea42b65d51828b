"""Synthetic lead times: when each day's demand was ordered, and what was ordered and cancelled."""

from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Floats

LONGEST_NOTICE = 84
WEEK = 7


@dataclass(frozen=True)
class SyntheticBook:
    """Per day, and per number of days before it on whose morning the book is read."""

    in_hand: Floats
    kept: Floats  # the part that is not cancelled afterwards


def synthetic_book(demand: Floats, seed: int) -> SyntheticBook:
    """Each seed is another trade, from same-day parcels to bookings made months ahead."""
    random = np.random.default_rng([seed, 12])
    days = len(demand)
    notices = np.arange(LONGEST_NOTICE + 1)
    usual = np.exp(random.uniform(np.log(0.7), np.log(50)))
    # Customers order earlier in some months, on some weekdays, and for some dates by chance.
    drift = np.convolve(random.normal(size=days), 0.5 ** (np.arange(days) / 20))[:days]
    shift = random.uniform(0, 0.08) * drift + random.normal(0, random.uniform(0, 0.5), days)
    shift += np.resize(random.normal(0, random.uniform(0, 0.3), WEEK), days)
    logs = np.log(np.maximum(demand, 1e-3 * demand.mean()) / demand.mean())
    shift += random.normal(0, 0.3) * (logs - np.convolve(logs, np.ones(29) / 29, "same")).clip(
        -1, 1
    )
    shape = random.uniform(0.5, 2)
    longer = np.exp(-((notices / (usual * np.exp(shift))[:, None]) ** shape))
    shares = -np.diff(longer, append=0)
    shares[:, 0] += random.choice([0, 0, 0.3, 2])  # placed on the day itself
    if random.random() < 0.5:  # hardly anyone orders at the weekend
        placed = np.arange(days)[:, None] - notices + random.integers(WEEK)
        shares *= np.where(placed % WEEK < 2, random.uniform(0.02, 0.7), 1)
    # Few or uneven orders make the book lumpy.
    orders = np.exp(random.uniform(np.log(4), np.log(1000))) * demand / demand.mean()
    shares *= (orders / shares.sum(axis=1))[:, None]
    placed = random.gamma(shares + 1e-9)
    placed[:, 0] += 1e-12
    placed *= (demand / placed.sum(axis=1))[:, None]
    kept = _later_sums(placed)
    if random.random() < 0.6:
        return SyntheticBook(kept, kept)
    cancelled = random.gamma(shares * random.uniform(0.03, 0.8) + 1e-9)
    cancelled *= (demand / np.maximum(orders, 1e-9))[:, None]
    still_there = 1 - np.exp(-(notices[:-1] + 0.5) / (usual * random.uniform(0.1, 1)))
    return SyntheticBook(kept + _later_sums(cancelled) * still_there, kept)


def _later_sums(placed: Floats) -> Floats:
    """What was placed with more notice than each number of days."""
    return placed[:, ::-1].cumsum(axis=1)[:, ::-1][:, 1:]
