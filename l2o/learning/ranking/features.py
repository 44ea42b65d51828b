"""What the ranker knows of each booking on a shortlist. No feature has a unit."""

from math import sqrt

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.ratios import ratio
from l2o.learning.features.bins import Bins
from l2o.learning.features.fluid import LOGISTIC_SCALE
from l2o.learning.features.fluid_features import FLUID
from l2o.learning.features.scarcity import can_run_out
from l2o.learning.ranking.curves import Curves
from l2o.learning.ranking.demand_laws import LAWS, SEEN, STUDENT
from l2o.learning.ranking.shortlist import Shortlist

OF_THE_INSTANCE = (
    "history_days",
    "demand_spread",
    "demand_skew",
    "spot_bin_share",
    "spot_depth",
    "least_spot_depth",
    "lanes",
)
FITTED_LAWS = tuple(law for law in LAWS if law != SEEN)
SEEN_COST = "seen_cost"
COSTS = (
    SEEN_COST,
    *(f"{law}_curve" for law in LAWS),
    *(f"{law}_cost" for law in FITTED_LAWS),
    "mean_cost",
)
OF_THE_RESERVE = ("pooled_risk", "paired_risk", "least_reserve", "least_cover")
FEATURES = (
    *COSTS,
    "is_decoded",
    "disagreement",
    "held_past_classifier",
    "held_past_cheapest",
    "reach",
    "packing_excess",
    "is_packed",
    "bins_booked",
    "items_a_bin",
    "spot_premium",
    "lost_share",
    *OF_THE_INSTANCE,
    "demand_levels",
    "misfit",
    *OF_THE_RESERVE,
)
AMPLE = 5.0  # days' worth of room. More makes no day safer
DIGITS = 6  # so that a change of units, or of machine, moves no booking across a split


def feature_rows(bins: Bins, probabilities: Floats, decoded: Ints, listed: Shortlist) -> Floats:
    """A row for each booking, and a column for each of `FEATURES`.

    A cost is in percent above that of the cheapest booking by the same measure. `LAW_cost` is the
    cost on the days seen, moved by what that law changes in the booking's curve.
    """
    fluid, bookings = bins.fluid, listed.bookings
    scale = listed.costs[0]

    def above_least(costs: Floats) -> Floats:
        return 100 * ratio(costs - costs.min(), scale)

    curves = {law: listed.curves.costs(law, bookings) for law in LAWS}
    moved = {law: listed.costs + curves[law] - curves[SEEN] for law in FITTED_LAWS}
    held = bookings @ listed.curves.holds
    units = bookings.sum(axis=1)
    spread = max(fluid.deviation, fluid.mean / 100)
    disagreement = np.abs(bins.lots.share(bookings) - probabilities) @ fluid.holds
    lost = bins.probability @ bins.problem.tiers.lost
    columns: dict[str, Floats | float] = {
        SEEN_COST: above_least(listed.costs),
        **{f"{law}_curve": above_least(costs) for law, costs in curves.items()},
        **{f"{law}_cost": above_least(costs) for law, costs in moved.items()},
        "mean_cost": above_least(np.mean([listed.costs, *moved.values()], axis=0)),
        "is_decoded": 1.0 * (bookings == decoded).all(axis=1),
        "disagreement": ratio(disagreement - disagreement.min(), fluid.mean),
        "held_past_classifier": ratio(held - probabilities @ fluid.holds, spread),
        "held_past_cheapest": ratio(held - held[0], spread),
        "reach": ratio(held - fluid.mean, spread),
        "packing_excess": ratio(listed.costs, curves[SEEN]),
        "is_packed": float(listed.is_packed),
        "bins_booked": 1.0 * units,
        "items_a_bin": ratio(held[0], units[0] * bins.mean_size),
        "spot_premium": ratio(
            bins.spot_prices.average * held[0], bookings[0] @ listed.curves.price
        ),
        "lost_share": ratio(lost[bins.lots.tier].sum(), bins.capacity.sum()),
        **{name: FLUID[name].compute(bins) for name in OF_THE_INSTANCE},
        **_shape_of_demand(bins, listed.curves),
        **_reserves(bins, listed),
    }
    rows = np.empty((len(bookings), len(FEATURES)))
    for column, name in enumerate(FEATURES):
        rows[:, column] = columns[name]
    return rows.round(DIGITS)


def _shape_of_demand(bins: Bins, curves: Curves) -> dict[str, float]:
    """Signs that no law with one peak fits, as when weekends are quiet.

    `demand_levels` is the kurtosis less the squared skewness. It is 1 where the totals have only
    two levels, and 3 for a normal law.
    """
    fluid = bins.fluid
    deviations = ratio(fluid.totals - fluid.mean, fluid.deviation)
    skewness, kurtosis = (bins.probability @ deviations**power for power in (3, 4))
    seen, fitted = (curves.share_within(law, fluid.totals) for law in (SEEN, STUDENT))
    return {
        "demand_levels": float(kurtosis - skewness**2),
        "misfit": float(np.abs(seen - fitted).max()) * sqrt(fluid.days),
    }


def _reserves(bins: Bins, listed: Shortlist) -> dict[str, Floats | float]:
    """How near each booking comes to leaving a day unserved, even with its whole spot market.

    A risk is in percent of days, above that of the safest booking. `pooled_risk` sets any total
    against any day's market, and `paired_risk` keeps each total with its own.
    """
    fluid, tiers = bins.fluid, bins.problem.tiers
    is_open = fluid.totals * bins.probability > 0
    if not (can_run_out(bins.problem) and is_open.any()):
        return dict(zip(OF_THE_RESERVE, (0.0, 0.0, AMPLE, AMPLE), strict=True))
    totals = fluid.totals[is_open]
    weights = bins.probability[is_open] / bins.probability[is_open].sum()
    depths = np.minimum(fluid.spot_depths, AMPLE)[is_open[fluid.totals > 0]] * fluid.totals.max()
    delivered = tiers.taken(listed.bookings) @ tiers.capacity[is_open].T
    usable = ratio(listed.bookings @ listed.curves.holds, delivered @ weights)
    room = usable[:, None] * delivered + depths  # a row for each booking, and a column for each day
    reserve = (room - totals) / fluid.mean
    usual = reserve @ weights
    spread = np.maximum(np.sqrt((reserve - usual[:, None]) ** 2 @ weights), 1 / 100)
    pooled = 1 - listed.curves.share_within(STUDENT, room) @ weights
    paired = (1 - np.tanh(usual / (2 * LOGISTIC_SCALE * spread))) / 2
    return {
        "pooled_risk": 100 * (pooled - pooled.min()),
        "paired_risk": 100 * (paired - paired.min()),
        "least_reserve": np.minimum(reserve.min(axis=1), AMPLE),
        "least_cover": min(float((depths / totals).min()), AMPLE),
    }
