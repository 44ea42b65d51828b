"""Rows from which the book's model learns, and its scores on later dates."""

from dataclasses import dataclass

import numpy as np

from l2o.learning.forecasting.book_features import MOST_SPREADS, book_table, spread_of
from l2o.learning.forecasting.forecast import BOOK, LEARNED, LEARNED_BOOK, RECENT
from l2o.learning.forecasting.forecaster import Forecaster
from l2o.learning.forecasting.learned import ForecastModel
from l2o.learning.forecasting.series import SHARES, Series
from l2o.learning.forecasting.training import (
    FIRST_ORIGIN,
    QUANTILES,
    ForecastExamples,
    cost_by_volume,
    coverage,
)

FLOOR = "learned, with the book as a floor"
FURTHER_AHEAD = (1, 1, 2, 3)


@dataclass(frozen=True)
class BookScore:
    percent_above_recent: float
    percent_covered: float


def book_examples(series: Series, model: ForecastModel, cut: int, seed: int) -> ForecastExamples:
    """Days of the weeks before `cut`, one week ahead and some further one."""
    forecaster = Forecaster(series, model)
    origins = forecaster.origins[:, None]
    between = np.array([np.interp(QUANTILES, SHARES, unit) for unit in np.eye(len(SHARES))])
    parts = []
    for ahead in (0, int(np.random.default_rng(seed).choice(FURTHER_AHEAD))):
        pickup = forecaster.pickup(ahead)
        is_taught = pickup.is_used & ~np.isnan(pickup.actual) & (pickup.totals[..., -1] > 0)
        is_taught &= (origins >= FIRST_ORIGIN) & (origins + ahead < cut)
        misses = (pickup.actual[..., None] - pickup.totals @ between) / spread_of(pickup)[..., None]
        table = book_table(forecaster.book_week(ahead), pickup).astype(np.float32)
        parts.append(
            ForecastExamples(table[is_taught], misses[is_taught].clip(-MOST_SPREADS, MOST_SPREADS))
        )
    return ForecastExamples.joined(parts)


def book_scores(series: Series, model: ForecastModel, cut: int) -> dict[str, BookScore]:
    """By forecast, a week ahead, on the dates from `cut` on."""
    forecaster = Forecaster(series, model)
    demand = series.week_at(forecaster.origins)
    is_tried = ~np.isnan(demand) & (forecaster.origins[:, None] >= cut)
    if not (demand := demand[is_tried]).any():
        return {}
    recent = cost_by_volume(forecaster.outlook(RECENT, 0)[is_tried], demand)
    scores = {}
    for title, name in ((FLOOR, LEARNED), (BOOK, BOOK), (LEARNED_BOOK, LEARNED_BOOK)):
        outlook = forecaster.floored(name, 0)[is_tried]
        excess = 100 * (cost_by_volume(outlook, demand) / recent - 1)
        scores[title] = BookScore(excess, 100 * coverage(outlook, demand))
    return scores
