"""Rows to learn from, the fit by LightGBM, and what forecasts cost on later dates.

A series is cut at an origin. Models learn from forecasts whose week had passed by then, and are
scored on those that are made from then on.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats
from l2o.learning.classifiers.exporters import booster_trees
from l2o.learning.forecasting import BOOK, HISTORY, LEARNED, LEARNED_BOOK, RECENT, TREND
from l2o.learning.forecasting.book_features import MOST_SPREADS, book_table, spread_of
from l2o.learning.forecasting.calendars import closure_probabilities
from l2o.learning.forecasting.features import FEATURES, feature_table
from l2o.learning.forecasting.forecaster import Forecaster
from l2o.learning.forecasting.learned import ForecastManifest, ForecastModel
from l2o.learning.forecasting.series import SHARES, Distribution, Series, with_closures

QUANTILES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
# Each history gives rows for the next week, and for one of these weeks further ahead.
FURTHER_AHEAD = (1, 1, 2, 3, 3, 5, 8)
FURTHER_AHEAD_OF_BOOK = (1, 1, 2, 3)
SCORED_AHEAD = (0, 3)
FIRST_ORIGIN = 2
# Scores book a divisible capacity, and pay this many times its price for what is missing.
SPOT_PREMIUM = 1.8
FLOOR = "learned, with the book as a floor"


@dataclass(frozen=True)
class ForecastExamples:
    features: Floats
    misses: Floats  # per quantile: the day's error less the uncorrected forecast's quantile of it

    @staticmethod
    def joined(parts: Sequence["ForecastExamples"]) -> "ForecastExamples":
        return ForecastExamples(
            np.concatenate([part.features for part in parts]),
            np.concatenate([part.misses for part in parts]),
        )


@dataclass(frozen=True)
class HeldOutDates:
    """The later dates of one history, and what was forecast for them so many weeks `ahead`."""

    ahead: int
    demand: Floats
    recent: Distribution  # the baseline
    forecasts: dict[str, Distribution]


@dataclass(frozen=True)
class UncorrectedTrend:
    """The trend on held-out dates, with all that any model needs to correct it."""

    dates: HeldOutDates
    features: Floats
    centre: Floats
    spread: Floats
    errors: Floats  # per share
    closed: Floats

    def corrected_by(self, model: ForecastModel) -> Distribution:
        errors = np.sort(self.errors + model.corrections(self.features), axis=1)
        totals = np.exp(self.centre[:, None] + self.spread[:, None] * errors)
        return with_closures(totals, self.closed)


@dataclass(frozen=True)
class TimeSplit:
    examples: ForecastExamples
    held_out: list[UncorrectedTrend]


@dataclass(frozen=True)
class Boosting:
    trees: int
    leaves: int
    fewest_rows_a_leaf: int
    learning_rate: float


def _is_before(cut: int, forecaster: Forecaster, ahead: int) -> Flags:
    """Per origin, with an axis for the days: whether a model may learn from that forecast."""
    origins = forecaster.origins[:, None]
    return (origins >= FIRST_ORIGIN) & (origins + ahead < cut)


def _held_out_demand(cut: int, forecaster: Forecaster, ahead: int) -> tuple[Flags, Floats]:
    """Which days are scored, per origin and day, and their demand."""
    demand = forecaster.series.week_at(forecaster.origins + ahead)
    is_held_out = ~np.isnan(demand) & (forecaster.origins[:, None] >= cut)
    return is_held_out, demand[is_held_out]


def split_by_time(series: Series, cut: int, seed: int) -> TimeSplit:
    """Training rows and held-out dates, for the model that corrects the trend."""
    forecaster = Forecaster(series, None)
    trend = forecaster.trend(LEARNED)
    further = int(np.random.default_rng(seed).choice(FURTHER_AHEAD))
    examples = []
    held_out = []
    for ahead in sorted({further, *SCORED_AHEAD}):
        week = trend.week(ahead)
        table = feature_table(trend, week)
        if ahead in (0, further):
            rows = ~np.isnan(week.errors) & _is_before(cut, forecaster, ahead)
            misses = week.errors[..., None] - week.error_quantiles(QUANTILES)[:, None]
            examples.append(ForecastExamples(table[rows].astype(np.float32), misses[rows]))
        days, demand = _held_out_demand(cut, forecaster, ahead)
        if ahead in SCORED_AHEAD and demand.any():
            names = (HISTORY, RECENT, TREND)
            forecasts = {name: forecaster.distribution(name, ahead)[days] for name in names}
            uncorrected = UncorrectedTrend(
                dates=HeldOutDates(ahead, demand, forecasts[RECENT], forecasts),
                features=table[days],
                centre=week.centre[days],
                spread=week.spread[days],
                errors=week.error_quantiles(SHARES)[np.nonzero(days)[0]],
                closed=closure_probabilities(series, ahead)[days],
            )
            held_out.append(uncorrected)
    return TimeSplit(ForecastExamples.joined(examples), held_out)


def book_examples(series: Series, model: ForecastModel, cut: int, seed: int) -> ForecastExamples:
    """Training rows for the model that corrects the book's forecast, which builds on `model`."""
    forecaster = Forecaster(series, model)
    to_quantiles = np.array([np.interp(QUANTILES, SHARES, unit) for unit in np.eye(len(SHARES))])
    parts = []
    for ahead in (0, int(np.random.default_rng(seed).choice(FURTHER_AHEAD_OF_BOOK))):
        pickup = forecaster.pickup(ahead)
        rows = pickup.is_used & ~np.isnan(pickup.actual) & (pickup.totals[..., -1] > 0)
        rows &= _is_before(cut, forecaster, ahead)
        misses = pickup.actual[..., None] - pickup.totals @ to_quantiles
        misses = (misses / spread_of(pickup)[..., None]).clip(-MOST_SPREADS, MOST_SPREADS)
        table = book_table(forecaster.book_week(ahead), pickup).astype(np.float32)
        parts.append(ForecastExamples(table[rows], misses[rows]))
    return ForecastExamples.joined(parts)


def held_out_with_book(series: Series, model: ForecastModel, cut: int) -> HeldOutDates | None:
    """The forecasts that know the order book, a week ahead. None if no later date has orders."""
    forecaster = Forecaster(series, model)
    days, demand = _held_out_demand(cut, forecaster, 0)
    if not demand.any():
        return None
    names = {FLOOR: LEARNED, BOOK: BOOK, LEARNED_BOOK: LEARNED_BOOK}
    forecasts = {title: forecaster.floored(name, 0)[days] for title, name in names.items()}
    return HeldOutDates(0, demand, forecaster.distribution(RECENT, 0)[days], forecasts)


def fit(
    examples: ForecastExamples, boosting: Boosting, seed: int, features: Iterable[str] = FEATURES
) -> ForecastModel:
    import lightgbm

    settings = {
        "objective": "quantile",
        "num_leaves": boosting.leaves,
        "min_data_in_leaf": boosting.fewest_rows_a_leaf,
        "learning_rate": boosting.learning_rate,
        "max_bin": 63,
        "deterministic": True,
        "force_col_wise": True,
        "use_missing": False,
        "seed": seed,
        "verbose": -1,
    }
    forests = []
    for quantile, misses in zip(QUANTILES, examples.misses.T, strict=True):
        data = lightgbm.Dataset(examples.features, np.ascontiguousarray(misses))
        booster = lightgbm.train(settings | {"alpha": quantile}, data, boosting.trees)
        forests.append(booster_trees(booster))
    return ForecastModel(
        ForecastManifest(features=list(features), quantiles=QUANTILES.tolist()), forests
    )


def costs_by_volume(forecast: Distribution, demand: Floats) -> Floats:
    """Per day, the cost of booking its critical quantile."""
    booked = forecast.quantile(1 - 1 / SPOT_PREMIUM)
    return booked + SPOT_PREMIUM * np.maximum(demand - booked, 0)


def coverage(forecast: Distribution, demand: Floats) -> float:
    """The share of the days with orders that are within the 80% range."""
    is_within = (forecast.quantile(0.1) <= demand) & (demand <= forecast.quantile(0.9))
    return float(is_within[demand > 0].mean())
