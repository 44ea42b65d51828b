"""Synthetic daily demand: growth, weekdays, seasons, shifts, peaks, holidays and promotions."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from l2o.core.runtime.arrays import Floats

SHORTEST = 170
LONGEST = 1100  # days
HOLIDAYS_PER_YEAR = 8


@dataclass(frozen=True)
class SyntheticHistory:
    first: date
    demand: Floats  # per day
    holidays: dict[date, str]  # those that the planner tells l2o about
    calendar: dict[str, Floats]  # per day


def synthetic_history(seed: int) -> SyntheticHistory:
    """Each seed is another kind of business, from a steady cloud region to a small web shop."""
    random = np.random.default_rng([seed, 11])
    days = int(random.integers(SHORTEST, LONGEST))
    first = date(2021, 1, 1) + timedelta(int(random.integers(1000)))
    dates = [first + timedelta(day) for day in range(days)]
    noise = _log_uniform(random, 0.015, 0.5)
    logs = _level(random, days, noise) + _season(random, dates, noise)
    weekday = _weekdays(random, days, noise)
    is_open = ~np.isin([day.weekday() for day in dates], _closing_days(random))

    holidays = _holidays(random, dates)
    is_holiday = np.array([day in holidays for day in dates])
    if random.random() < 0.4:
        is_open &= ~is_holiday
    logs += is_holiday * -random.exponential(2 * noise)
    catching_up = np.roll(is_holiday, 1) * random.exponential(noise)
    if random.random() < 0.5:
        logs += catching_up
    calendar = {}
    if random.random() < 0.25:
        starts = random.random(days) < _log_uniform(random, 0.01, 0.08)
        promotion = 1.0 * (np.convolve(starts, np.ones(random.integers(1, 8)))[:days] > 0)
        logs += promotion * _log_uniform(random, 0.5, 5) * min(noise, 0.25)
        calendar["promotion"] = promotion

    # Quiet weekdays are noisier, as counts of orders are.
    spread = noise * np.exp(-random.uniform(0, 0.5) * weekday.clip(-3, 0))
    demand = 1000 * np.exp(logs + weekday + np.minimum(spread, 1) * _shocks(random, days))
    if random.random() < 0.2:
        orders = _log_uniform(random, 2, 100) / demand.mean()
        demand = random.poisson(demand * orders) / orders
    are_holidays_known = random.random() < 0.4
    return SyntheticHistory(
        first, demand * is_open, holidays if are_holidays_known else {}, calendar
    )


def _log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _decaying(impulses: Floats, half_life: float) -> Floats:
    """Each impulse fades away over the days that follow it."""
    return np.convolve(impulses, 0.5 ** (np.arange(len(impulses)) / half_life))[: len(impulses)]


def _level(random: np.random.Generator, days: int, noise: float) -> Floats:
    level = np.zeros(days)
    if random.random() < 0.1:
        return level
    age = np.arange(days) / 365
    level += random.normal(0.15, 0.4) * age
    if random.random() < 0.2:  # a young business, whose growth slows
        level -= random.uniform(0.5, 2) * np.exp(-age / random.uniform(0.1, 0.8))
    level += np.cumsum(random.normal(0, noise * _log_uniform(random, 0.01, 0.4), days)).clip(-2, 2)
    swings = random.normal(0, noise * _log_uniform(random, 0.03, 0.6), days)
    level += _decaying(swings, _log_uniform(random, 1, 15))
    is_shift = random.random(days) < _log_uniform(random, 0.001, 0.02)
    level += np.cumsum(is_shift * random.normal(0, min(3 * noise, 0.3), days))
    is_peak = random.random(days) < _log_uniform(random, 0.001, 0.03)
    heights = random.exponential(min(3 * noise, 0.5), days) * random.choice([1, 1, -1], days)
    return level + _decaying(is_peak * heights, _log_uniform(random, 0.5, 5))


def _season(random: np.random.Generator, dates: list[date], noise: float) -> Floats:
    of_year = np.array([day.timetuple().tm_yday for day in dates])
    season = np.zeros(len(dates))
    if random.random() < 0.5:
        season += random.uniform(0, 0.3) * np.cos(2 * np.pi * (of_year / 365 + random.random()))
    for _ in range(random.choice([0, 1, 1, 2, 3])):
        distance = (of_year - random.integers(365) + 182) % 365 - 182
        height = random.normal(0.5, 1) * min(3 * noise, 0.5)
        season += height * np.exp(-((distance / _log_uniform(random, 2, 30)) ** 2))
    if random.random() < 0.5:
        season -= ((of_year >= 358) | (of_year == 1)) * random.exponential(min(4 * noise, 0.6))
    if random.random() < 0.2:
        of_month = np.array([day.day for day in dates])
        season += random.exponential(noise) * random.choice([of_month <= 3, of_month >= 28])
    return season


def _weekdays(random: np.random.Generator, days: int, noise: float) -> Floats:
    """Per day from the first, whose weekday does not matter here."""
    if random.random() < 0.1:
        return np.zeros(days)
    pattern = random.normal(0, _log_uniform(random, 0.02, 0.35), 7)
    weekend = (random.integers(7) + np.arange(2)) % 7
    pattern[weekend] -= random.choice([0, random.uniform(0, 0.8), random.uniform(0, 4)])
    drift = random.normal(0, noise * _log_uniform(random, 0.01, 0.3), (days // 7 + 1, 7))
    return (pattern + np.cumsum(drift, axis=0).clip(-1, 1)).ravel()[:days]


def _closing_days(random: np.random.Generator) -> list[int]:
    return [[], [], [6], [5, 6]][random.integers(4)]


def _holidays(random: np.random.Generator, dates: list[date]) -> dict[date, str]:
    chosen = random.choice(365, HOLIDAYS_PER_YEAR, replace=False).tolist()
    named = ((day, day.timetuple().tm_yday) for day in dates)
    return {day: f"holiday {number}" for day, number in named if number in chosen}


def _shocks(random: np.random.Generator, days: int) -> Floats:
    """Each day's own luck: skewed or heavy-tailed, and calmer in some months than in others."""
    shocks = random.standard_t(random.choice([3, 5, 30]), days).clip(-6, 6)
    shocks += random.normal(0, 0.2) * (random.exponential(size=days) - 1)
    volatility = _decaying(random.normal(0, random.uniform(0, 0.1), days), 20)
    return shocks * np.exp(volatility)
