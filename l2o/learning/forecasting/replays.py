"""The forecasts that replay past days."""

from typing import TYPE_CHECKING

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting import features
from l2o.learning.forecasting.forecast import HISTORY, RECENT, RECENT_WEEKS, Forecast
from l2o.learning.forecasting.series import WEEK, Distribution
from l2o.learning.forecasting.weights import TINY, mean_of

if TYPE_CHECKING:
    from l2o.learning.forecasting.forecaster import Forecaster

HISTORY_OUTCOMES = 60


class WholeHistory(Forecast):
    name = HISTORY
    meaning = "every past day is equally likely"
    rank = 0
    replays = "all"

    def outlook(self, forecaster: "Forecaster", ahead: int) -> Distribution:
        shares = (np.arange(HISTORY_OUTCOMES) + 0.5) / HISTORY_OUTCOMES
        totals = np.zeros((len(forecaster.origins), WEEK, HISTORY_OUTCOMES))
        for row, origin in enumerate(forecaster.origins):
            past = forecaster.series.demand[:origin]
            if len(known := np.sort(past[~np.isnan(past)])):
                totals[row] = known[(shares * len(known)).astype(int)]
        return Distribution(totals, np.full(totals.shape, 1 / HISTORY_OUTCOMES))


class Recent(Forecast):
    name = RECENT
    meaning = "the last eight of each weekday"
    rank = 1
    replays = "weekday"

    def outlook(self, forecaster: "Forecaster", ahead: int) -> Distribution:
        totals = np.full((len(forecaster.origins), WEEK, RECENT_WEEKS), np.nan)
        for day, column in enumerate(forecaster.series.demand.T):
            for row, origin in enumerate(forecaster.origins):
                last = column[:origin][~np.isnan(column[:origin])][-RECENT_WEEKS:]
                totals[row, day, : len(last)] = last
        is_known = ~np.isnan(totals)
        chances = is_known / np.maximum(is_known.sum(axis=2, keepdims=True), TINY)
        return Distribution(np.nan_to_num(totals), chances)

    def drivers(self, forecaster: "Forecaster", ahead: int) -> dict[str, Floats]:
        logs = forecaster.series.logs[-RECENT_WEEKS:]
        level = mean_of(logs, 1)
        return {
            features.LEVEL: np.full(WEEK, level - np.log(forecaster.usual)),
            features.WEEKDAY: mean_of(logs - level, 1, axis=0),
        }
