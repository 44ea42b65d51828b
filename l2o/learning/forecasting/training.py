"""Rows to learn from, the fit by LightGBM, and scores on later dates."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats
from l2o.learning.exporters import booster_trees
from l2o.learning.forecasting.closures import closure_chances
from l2o.learning.forecasting.features import FEATURES, feature_table
from l2o.learning.forecasting.forecast import HISTORY, LEARNED, RECENT, TREND
from l2o.learning.forecasting.forecaster import Forecaster
from l2o.learning.forecasting.learned import ForecastManifest, ForecastModel
from l2o.learning.forecasting.series import SHARES, Distribution, Series, with_closures

QUANTILES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
# Each history teaches the next week, and one of these weeks further ahead.
FURTHER_AHEAD = (1, 1, 2, 3, 3, 5, 8)
SCORED_AHEAD = (0, 3)
FIRST_ORIGIN = 2
# Scores book a divisible capacity, and pay this many times its price for what is missing.
SPOT_PREMIUM = 1.8


@dataclass(frozen=True)
class ForecastExamples:
    features: Floats
    misses: Floats  # per quantile: the day's error less the trend's own quantile of its errors

    @staticmethod
    def joined(parts: Sequence["ForecastExamples"]) -> "ForecastExamples":
        columns = (
            [getattr(part, each.name) for part in parts] for each in fields(ForecastExamples)
        )
        return ForecastExamples(*map(np.concatenate, columns))


@dataclass(frozen=True)
class HeldOutDates:
    """Later dates of one history, with all that is needed to score a model on them."""

    ahead: int
    demand: Floats
    rivals: dict[str, Distribution]
    features: Floats
    centre: Floats
    spread: Floats
    errors: Floats  # per share
    closed: Floats

    def outlook(self, model: ForecastModel) -> Distribution:
        errors = np.sort(self.errors + model.corrections(self.features), axis=1)
        return with_closures(
            np.exp(self.centre[:, None] + self.spread[:, None] * errors), self.closed
        )


@dataclass(frozen=True)
class Split:
    examples: ForecastExamples
    trials: list[HeldOutDates]


@dataclass(frozen=True)
class Boosting:
    trees: int
    leaves: int
    fewest_rows_a_leaf: int
    learning_rate: float


def split_by_time(series: Series, cut: int, seed: int) -> Split:
    """Examples are days of the weeks before `cut`. Trials are booked from `cut` on."""
    forecaster = Forecaster(series, None)
    trend = forecaster.trend(LEARNED)
    origins = forecaster.origins[:, None]
    further = int(np.random.default_rng(seed).choice(FURTHER_AHEAD))
    examples = []
    trials = []
    for ahead in sorted({further, *SCORED_AHEAD}):
        week = trend.week(ahead)
        table = feature_table(trend, week)
        if ahead in (0, further):
            is_taught = ~np.isnan(week.errors) & (origins >= FIRST_ORIGIN) & (origins + ahead < cut)
            misses = week.errors[..., None] - week.error_quantiles(QUANTILES)[:, None]
            examples.append(
                ForecastExamples(table[is_taught].astype(np.float32), misses[is_taught])
            )
        demand = series.week_at(origins[:, 0] + ahead)
        is_tried: Flags = ~np.isnan(demand) & (origins >= cut)
        if ahead in SCORED_AHEAD and (demand[is_tried] > 0).any():
            rivals = (HISTORY, RECENT, TREND)
            trial = HeldOutDates(
                ahead=ahead,
                demand=demand[is_tried],
                rivals={name: forecaster.outlook(name, ahead)[is_tried] for name in rivals},
                features=table[is_tried],
                centre=week.centre[is_tried],
                spread=week.spread[is_tried],
                errors=week.error_quantiles(SHARES)[np.nonzero(is_tried)[0]],
                closed=closure_chances(series, ahead)[is_tried],
            )
            trials.append(trial)
    return Split(ForecastExamples.joined(examples), trials)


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


def cost_by_volume(outlook: Distribution, demand: Floats) -> float:
    """The mean cost of booking each day's critical quantile."""
    booked = outlook.quantile(1 - 1 / SPOT_PREMIUM)
    return float(np.mean(booked + SPOT_PREMIUM * np.maximum(demand - booked, 0)))


def coverage(outlook: Distribution, demand: Floats) -> float:
    """The share of the days with orders that are within the 80% range."""
    is_within = (outlook.quantile(0.1) <= demand) & (demand <= outlook.quantile(0.9))
    return float(is_within[demand > 0].mean())
