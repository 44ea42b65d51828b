"""Features that need neither an LP nor a packing. Their meanings are for readers of the report."""

from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.ratios import clamped, ratio
from l2o.learning.features.bins import Bins

# Gains are in thousandths of the cost. These limits keep the obvious cases from spreading out.
MOST_PERMILLE = 300
MOST_RATIO = 5
MOST_DEVIATIONS = 8


class Feature(NamedTuple):
    compute: Callable[[Bins], Floats | float]  # per row, or one figure for all
    meaning: str


def _skew(bins: Bins) -> float:
    fluid = bins.fluid
    deviations = ratio(fluid.totals - fluid.mean, fluid.deviation)
    return round(float(bins.probability @ (deviations * deviations * deviations)), 6)


def _spot_bin_share(bins: Bins) -> Floats:
    holds = bins.fluid.spot_holds
    return ratio(holds.sum(), len(holds) * bins.fluid.mean)


def _deviations(bins: Bins, held: Floats) -> Floats:
    fluid = bins.fluid
    spread = max(fluid.deviation, fluid.mean / 100)
    return clamped(ratio(held - fluid.mean, spread), -MOST_DEVIATIONS, MOST_DEVIATIONS)


def _price_vs_margin(bins: Bins) -> Floats:
    fluid = bins.fluid
    margin = fluid.unit_cost[np.abs(fluid.pooled.past_best + 0.5).argmin()]
    return np.minimum(ratio(fluid.unit_cost, margin), MOST_RATIO)


def _price_vs_others(bins: Bins) -> Floats:
    """The bin's unit cost, as a multiple of that of the best other offer."""
    price = bins.fluid.unit_cost
    is_of_best = bins.lots.offer == bins.lots.offer[price.argmin()]
    second = price[~is_of_best].min(initial=MOST_RATIO * price.min())
    return np.minimum(ratio(price, np.where(is_of_best, second, price.min())), MOST_RATIO)


def _size_vs_best(bins: Bins) -> Floats:
    holds = bins.fluid.holds / bins.lots.units
    return holds / holds[bins.fluid.place.argmin()]


def _cost_vs_least_spot(bins: Bins) -> Floats:
    """Any shortfall at all costs a whole spot bin."""
    return ratio(bins.cost, bins.spot_prices.cheapest_bin)


def _spot_depth(bins: Bins) -> float:
    depths = np.minimum(bins.fluid.spot_depths, MOST_RATIO)
    return float(depths.sum()) / len(depths)


def _lanes(bins: Bins) -> float:
    problem = bins.problem
    return (
        float(bins.probability @ problem.items.classes_a_day) if problem.classes.travel_apart else 1
    )


def _permille(share: Floats) -> Floats:
    return clamped((1000 * share).round(6), -MOST_PERMILLE, MOST_PERMILLE)


def _by_curve(curve: str, days: str) -> dict[str, Feature]:
    gains = attrgetter(f"fluid.{curve}")

    return {
        f"{curve}_saving": Feature(
            lambda bins: np.minimum(gains(bins).at_place.round(9), MOST_RATIO),
            f"spot saved for its price, {days}",
        ),
        f"{curve}_place": Feature(
            lambda bins: gains(bins).past_best, f"place past the best stop, {days}"
        ),
        f"{curve}_gain": Feature(
            lambda bins: _permille(gains(bins).alone), f"gain from having it, {days}"
        ),
        f"{curve}_trade": Feature(
            lambda bins: _permille(gains(bins).traded), f"gain over the best swap, {days}"
        ),
    }


FLUID: dict[str, Feature] = {
    "history_days": Feature(lambda bins: bins.fluid.days, "days of history"),
    "demand_spread": Feature(
        lambda bins: ratio(bins.fluid.deviation, bins.fluid.mean).round(9),
        "how much the days differ",
    ),
    "demand_skew": Feature(_skew, "lean towards a few busy days"),
    "spot_bin_share": Feature(_spot_bin_share, "share of a day in a spot bin"),
    "day_share": Feature(
        lambda bins: ratio(bins.fluid.holds, bins.fluid.mean), "share of a mean day that it holds"
    ),
    "usable_share": Feature(
        lambda bins: bins.fluid.holds / (bins.capacity * bins.lots.units),
        "share of its room that can be used",
    ),
    "reach_before": Feature(
        lambda bins: _deviations(bins, bins.fluid.before), "room in the better-value bins"
    ),
    "reach_after": Feature(
        lambda bins: _deviations(bins, bins.fluid.before + bins.fluid.holds),
        "room with this bin too",
    ),
    "share_used": Feature(lambda bins: bins.fluid.share_used().round(9), "how full it runs"),
    "price_vs_margin": Feature(_price_vs_margin, "price against the marginal bin"),
    "price_vs_others": Feature(_price_vs_others, "price against the best other offer"),
    "size_vs_best": Feature(_size_vs_best, "room against the best-value bin"),
    "cost_vs_least_spot": Feature(_cost_vs_least_spot, "cost against the cheapest spot bin"),
    "goods_that_fit": Feature(lambda bins: bins.fluid.share_that_fits(), "goods that fit in it"),
    "days_that_fit": Feature(lambda bins: bins.fluid.days_that_fit(), "days when all items fit"),
    "days_needed": Feature(lambda bins: bins.fluid.days_needed(), "days when it is needed"),
    "spot_depth": Feature(_spot_depth, "room on a mean spot market"),
    "least_spot_depth": Feature(
        lambda bins: min(bins.fluid.spot_depths.min(), MOST_RATIO),
        "room on the thinnest spot market",
    ),
    "lanes": Feature(_lanes, "classes a day that travel apart"),
    "own_place": Feature(
        lambda bins: bins.fluid.own_offer.past_best, "place past the best number of its kind"
    ),
    "own_regret": Feature(
        lambda bins: _permille(bins.fluid.own_offer.regret), "extra cost of its kind alone"
    ),
    **_by_curve("seen", "on the days seen"),
    **_by_curve("pooled", "in any day's market"),
    **_by_curve("smoothed", "on smoothed demand"),
}
