"""Whether the classifier books better than the exact search from the last few of a weekday.

The exact booking for eight days can fit their noise, and the classifier has learnt the long run.
"""

from datetime import date

import numpy as np

from l2o.core.model.instance import Scenario
from l2o.core.runtime.control import pass_on_interrupt
from l2o.core.runtime.statistics import mean_and_margin
from l2o.learning.forecasting.series import WEEK
from l2o.learning.methods.api import plan
from l2o.learning.methods.prediction import predictions
from l2o.learning.saved import load_model
from l2o.operations.scheduling.booking import is_cut_short
from l2o.operations.scheduling.past import Past
from l2o.operations.scheduling.payment import daily_costs
from l2o.operations.scheduling.validation import FEWEST_ROUNDS, SWITCH_MARGIN, as_it_was

MOST_WEEKS = 8
FEWEST_DAYS_SEEN = 3
SECONDS_A_DATE = 0.2
GAP = 0.005


def classifier_saving(past: Past) -> float | None:
    """The share that it would have saved over the last weeks, or None unless that is clear."""
    known = past.known_dates
    weeks = min(len(known) // WEEK - FEWEST_DAYS_SEEN, MOST_WEEKS)
    if weeks < FEWEST_ROUNDS:
        return None
    model = load_model()
    dates = known[-WEEK * weeks :]
    by_search = []
    by_model = []
    for day in dates:
        seen = past.instance(_earlier_alike(past, day))
        found = plan(seen, "exact", time_limit=SECONDS_A_DATE, gap=GAP, loads=False)
        pass_on_interrupt(found.stopped_by)
        # A search that was cut short is no measure of the exact booking.
        if found.expected_cost is None or is_cut_short(found):
            return None
        by_search.append(found.booked)
        by_model += [each.booked for each in predictions([seen], model)]
    came = past.instance([as_it_was(past, day) for day in dates])
    costs = daily_costs(came, [by_search, by_model], is_quick=True)
    if not np.isfinite(costs).all():
        return None
    saving = mean_and_margin((costs[0] - costs[1]).reshape(weeks, WEEK).mean(axis=1))
    is_clear = saving.mean > SWITCH_MARGIN * (saving.margin or 0)
    return saving.mean / float(costs[0].mean()) if is_clear else None


def _earlier_alike(past: Past, day: date) -> list[Scenario]:
    return [as_it_was(past, each) for each in past.alike_before(day)] or [Scenario(sizes=())]
