"""Whether a history's days are clearly not alike, so that one booking for all of them is poor."""

from collections.abc import Sequence

import numpy as np

from l2o.core.model.dates import WEEKDAYS, iso_date
from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.series import WEEK

LAST_DAYS = 28
# A difference counts if it is this share of a mean day, and this many standard errors.
LEAST_SHARE = 0.15
LEAST_ERRORS = 4.0
# Days in a row are not independent, which widens the standard error of their mean.
CLUSTERING = 1.3


def pattern_notes(names: Sequence[str | None], demand: Floats) -> list[str]:
    """A note if the scenarios are dated, and drift or follow the week."""
    dates = list(map(iso_date, names)) if names[0] else [None]
    if None in dates or not demand.any():
        return []
    days = np.array([day.toordinal() for day in dates if day])
    weekday = (days - 1) % WEEK
    findings = filter(None, [_weekly(weekday, demand), _drift(days, weekday, demand)])
    if not (found := " and ".join(findings)):
        return []
    return [
        f"These days are not alike: {found}. One booking for all of them may be costly in the "
        "coming weeks. Let l2o schedule each coming date from a forecast instead."
    ]


def _weekday_means(weekday: np.ndarray, demand: Floats) -> Floats:
    return np.bincount(weekday, demand, WEEK) / np.maximum(np.bincount(weekday, minlength=WEEK), 1)


def _weekly(weekday: np.ndarray, demand: Floats) -> str | None:
    counts = np.bincount(weekday, minlength=WEEK)
    means = _weekday_means(weekday, demand)
    seen = np.flatnonzero(counts >= 3)
    if len(seen) < 2:
        return None
    quiet = seen[np.argmin(means[seen])]
    busy = seen[np.argmax(means[seen])]
    # Changes from one day to the next measure the noise, whatever the level does.
    noise = np.sqrt(np.mean(np.diff(demand - means[weekday]) ** 2) / 2 * len(demand))
    noise /= np.sqrt(len(demand) - len(seen))
    error = noise * np.sqrt(1 / counts[quiet] + 1 / counts[busy])
    # The widest of 21 differences needs a stricter test than a single one does.
    if means[busy] - means[quiet] <= max(LEAST_SHARE * demand.mean(), 1.1 * LEAST_ERRORS * error):
        return None
    return (
        f"a {WEEKDAYS[quiet].title()} brings {1 - means[quiet] / means[busy]:.0%} less than a "
        f"{WEEKDAYS[busy].title()}"
    )


def _drift(days: np.ndarray, weekday: np.ndarray, demand: Floats) -> str | None:
    is_late = days > days.max() - LAST_DAYS
    if min(is_late.sum(), (~is_late).sum()) < 4:
        return None
    residual = demand - _weekday_means(weekday, demand)[weekday]
    change = residual[is_late].mean() - residual[~is_late].mean()
    noise = np.sqrt(np.mean(np.diff(residual[np.argsort(days)]) ** 2) / 2)
    error = CLUSTERING * noise * np.sqrt(1 / is_late.sum() + 1 / (~is_late).sum())
    if abs(change) <= max(LEAST_SHARE * demand.mean(), LEAST_ERRORS * error):
        return None
    share = abs(residual[is_late].mean()) / demand.mean()
    return f"the last four weeks are {share:.0%} {'above' if change > 0 else 'below'} the average"
