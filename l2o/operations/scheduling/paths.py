"""Paths through the forecast days of the coming dates. A busy date tends to follow a busy one."""

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.learning.forecasting.forecast import TREND
from l2o.learning.forecasting.series import YEAR_WEEKS
from l2o.learning.forecasting.trend import MOST_ERROR
from l2o.operations.scheduling.scenarios import ForecastScenarios

USUAL_PERSISTENCE = 0.3
PRIOR_DAYS = 30
MOST_PERSISTENCE = 0.9


def paths_of(prospects: ForecastScenarios, count: int, seed: int) -> Ints:
    """Per path and date, the number of a forecast day. Each date's are in their true shares."""
    random = np.random.default_rng([seed, count])
    persistence = _persistence(prospects)
    luck = random.normal(size=count)
    columns = []
    for days in prospects.days.values():
        order = np.argsort([day.total for day in days], kind="stable")
        reached = np.cumsum([days[number].chance for number in order])
        shares = (luck.argsort().argsort() + 0.5) / count
        columns.append(order[np.searchsorted(reached / reached[-1], shares)])
        luck = persistence * luck + np.sqrt(1 - persistence**2) * random.normal(size=count)
    return np.array(columns).T


def _persistence(prospects: ForecastScenarios) -> float:
    """How the trend's errors on neighbouring days have gone together."""
    errors = prospects.forecaster.trend(TREND).week(0).errors[-YEAR_WEEKS:]
    errors = errors.clip(-MOST_ERROR, MOST_ERROR)
    products = errors[:, 1:] * errors[:, :-1]
    squares = (errors[:, 1:] ** 2 + errors[:, :-1] ** 2) / 2
    seen = np.nansum(products) + PRIOR_DAYS * USUAL_PERSISTENCE
    return float(np.clip(seen / (np.nansum(squares) + PRIOR_DAYS), 0, MOST_PERSISTENCE))
