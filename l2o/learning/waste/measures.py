"""An instance's days and bins by several measures, with the features that waste is predicted from.

A *measure* gives each item a value: its size, its weight, a mix of them, a power of that, or simply
one. Values are in mean items. A day's bins must hold its total by every measure.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.ratios import ratio
from l2o.solver.packing.day import NO_LIMIT
from l2o.solver.planning.prepare.problem import Problem

# Saved models were trained on features that come from these. Do not change them.
POWERS = (0.5, 1.0, 2.0)
TRIAL_LOADS = 1024
MOST_ITEMS_A_LOAD = 20
# A bin is described by the mean value of these shares of its trial loads, fullest first.
FULLEST = (1.0, 0.3, 0.1, 0.02)
USUAL = FULLEST.index(0.3)
SMALL_QUANTILE = 0.05
# A limit that is this many times looser than the tightest is as good as none.
MOST_SLACK = 2.0
# In mean items. A bin that takes none still needs a price for what it holds.
LEAST_HELD = 1e-3

FEATURES = (
    "usual_load",
    *(f"fullest_{share:g}" for share in FULLEST),
    "tightest_limit",
    "measured_limit",
    "loosest_limit",
    "spare_part_of_an_item",
    "chance_that_one_fewer_fit",
    "chance_that_as_many_fit",
    "chance_that_one_more_fit",
    "chance_that_two_more_fit",
    "chance_that_one_fits",
    "items_a_load",
    "power",
    "heaviest_weight",
    "value_spread",
    "small_value",
    "bulk_spread",
    "dimension_spread",
    "items_a_day",
)


@dataclass(frozen=True)
class MeasuredDays:
    """A *kind* is a set of limits, which offers and spot bins may share."""

    demand: Floats  # [day, measure]
    power: Floats  # per measure
    fullest: Floats  # [kind, measure, share of FULLEST]
    features: Floats  # [kind, measure, feature]
    kind_of_offer: Ints
    spot_cost: Floats  # [day, kind]: of its cheapest bin with no count, or else infinite

    @property
    def usual(self) -> Floats:
        """Per kind and measure, the value of a good load that took no search."""
        return self.fullest[..., USUAL]


class _Measures(NamedTuple):
    weights: Floats  # [measure, dimension]
    power: Floats


class _Trials(NamedTuple):
    """Each load takes random items until one does not fit."""

    picks: Ints  # [load, place]: rows of the item table
    items: Ints  # [kind, load]: how many of them fit


def measured(problem: Problem) -> MeasuredDays:
    """The problem's days and bins by each measure. It must have some items."""
    items = problem.items
    share = items.copies / items.copies.sum()
    mean_item = share @ items.amounts
    is_needed = mean_item > 0
    amounts = items.amounts[:, is_needed] / mean_item[is_needed]
    all_limits = np.vstack([problem.tiers.limits, problem.spot.limits])
    limits, kind_of = _distinct(all_limits[:, is_needed] / mean_item[is_needed])
    offers = len(problem.tiers.offers)

    measures = _measures(amounts.shape[1])
    values = (amounts @ measures.weights.T) ** measures.power
    values /= share @ values
    trials = _trial_loads(amounts, share, limits)
    fullest = _fullest(trials, values)
    columns = [
        *_of_loads(fullest, limits, measures),
        *(column[:, None] for column in _of_kinds(trials, limits)),
        *_of_measures(measures, values[trials.picks[:, 0]]),
        *_of_items(amounts[trials.picks[:, 0]]),
        np.log(items.count.mean()),
    ]

    spot = problem.spot
    spot_cost = np.full((problem.day_count, len(limits)), np.inf)
    costs = np.where(spot.offered == NO_LIMIT, spot.cost, np.inf)
    np.minimum.at(spot_cost, (spot.day, kind_of[offers:]), costs)
    return MeasuredDays(
        demand=np.array([items.per_day(items.copies * value) for value in values.T]).T,
        power=measures.power,
        fullest=fullest,
        features=np.stack(np.broadcast_arrays(*columns), axis=-1),
        kind_of_offer=kind_of[:offers],
        spot_cost=spot_cost,
    )


def _distinct(rows: Floats) -> tuple[Floats, Ints]:
    distinct, of_row = np.unique(rows, axis=0, return_inverse=True)
    return distinct, of_row.ravel()


def _measures(dimensions: int) -> _Measures:
    """Each dimension, their even mix and the mixes halfway between, to each power; and a count."""
    alone = np.eye(dimensions)
    even = np.full((1, dimensions), 1 / dimensions)
    mixes = np.vstack([even, alone, (alone + even) / 2]) if dimensions > 1 else even
    return _Measures(
        weights=np.vstack([even, *[mixes] * len(POWERS)]),
        power=np.append(0, np.repeat(POWERS, len(mixes))),
    )


def _trial_loads(amounts: Floats, share: Floats, limits: Floats) -> _Trials:
    """Every item gets its due share of the places, and every kind is tried on the same draws."""
    places = TRIAL_LOADS * MOST_ITEMS_A_LOAD
    picks = np.searchsorted(np.cumsum(share), (np.arange(places) + 0.5) / places)
    picks = np.random.default_rng(0).permutation(picks).reshape(TRIAL_LOADS, -1)
    fits = np.ones((len(limits), *picks.shape), bool)
    for amount, limit in zip(amounts.T, limits.T, strict=True):
        fits &= amount[picks].cumsum(axis=1) <= limit[:, None, None]
    return _Trials(picks, np.count_nonzero(fits, axis=2))


def _fullest(trials: _Trials, values: Floats) -> Floats:
    places = int(trials.items.max())
    sums = np.zeros((values.shape[1], TRIAL_LOADS, places + 1))
    np.cumsum(values.T[:, trials.picks[:, :places]], axis=2, out=sums[..., 1:])
    loads = np.sort(sums[:, np.arange(TRIAL_LOADS), trials.items], axis=2)
    means = [loads[..., -round(share * TRIAL_LOADS) :].mean(axis=2).T for share in FULLEST]
    return np.maximum(np.stack(means, axis=-1), LEAST_HELD)


def _of_loads(fullest: Floats, limits: Floats, measures: _Measures) -> list[Floats]:
    usual = fullest[..., USUAL]
    tightest = limits.min(axis=1, keepdims=True)
    limits = np.minimum(limits, MOST_SLACK * tightest)
    return [
        np.log(usual),
        *np.moveaxis(fullest / usual[..., None], -1, 0),
        np.minimum(tightest / usual, MOST_SLACK),
        np.minimum(limits @ measures.weights.T / usual, 2 * MOST_SLACK),
        ratio(limits.max(axis=1, keepdims=True), tightest),
    ]


def _of_kinds(trials: _Trials, limits: Floats) -> list[Floats]:
    tightest = np.minimum(limits.min(axis=1), MOST_ITEMS_A_LOAD)
    mean_items = np.floor(tightest)[:, None]
    return [
        tightest % 1,
        *((trials.items >= mean_items + more).mean(axis=1) for more in (-1, 0, 1, 2)),
        (trials.items > 0).mean(axis=1),
        trials.items.mean(axis=1),
    ]


def _of_measures(measures: _Measures, values: Floats) -> list[Floats]:
    return [
        measures.power,
        measures.weights.max(axis=1),
        values.std(axis=0),
        np.quantile(values, SMALL_QUANTILE, axis=0),
    ]


def _of_items(amounts: Floats) -> list[Floats]:
    """Where bulky items are light, their bulk varies less than each dimension does."""
    return [amounts.mean(axis=1).std(), amounts.std(axis=0).mean()]
