"""From a model's chances to a booking."""

from itertools import product
from typing import NamedTuple

import numpy as np

from l2o.learning.bins import Bins, ratio
from l2o.learning.features import feature_matrix, traits
from l2o.learning.saved import Model
from l2o.planning.problem import Problem
from l2o.planning.recourse import Recourse
from l2o.planning.repair import cheapest
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget

DOUBTFUL = 4  # offers to add to, and as many to drop from, in each round
MOST_ROUNDS = 40
RUNNERS_UP = 6
FAR_OUTSIDE = 3  # times beyond the range seen in training


class Prediction(NamedTuple):
    bins: Bins
    chances: Floats
    notes: tuple[str, ...] = ()

    @property
    def booking(self) -> Ints:
        """The predicted labels."""
        tiers = self.bins.problem.tiers
        booking = self.bins.lots.booking(1.0 * (self.chances >= 0.5), len(tiers.most))
        return tiers.allowed(booking * (2 * booking >= tiers.threshold))


def predict(problem: Problem, model: Model, budget: Budget) -> Prediction:
    bins = Bins(problem, budget)
    if not len(bins.capacity):
        return Prediction(bins, np.zeros(0))
    names = model.manifest.features
    features = feature_matrix(bins, names, model.functions)
    notes = [
        f"Some offers lack the model's {names[column]}, so its training mean stands in."
        for column in np.flatnonzero(np.isnan(features).any(axis=0))
    ]
    for trait, value in traits(bins).items():
        low, high = model.manifest.traits.get(trait, (value, value))
        if value and not low / FAR_OUTSIDE <= value <= high * FAR_OUTSIDE:
            notes.append(
                f"This instance is far outside the model's training data ({trait}: {value:.3g}, "
                f"against {low:.3g} to {high:.3g}). Its guess may be poor; the cost and the bound "
                "still hold."
            )
    return Prediction(bins, model.predictor.predict(features), tuple(notes))


def lp_prediction(problem: Problem, budget: Budget) -> Prediction:
    """The control: LP values in place of a model, with reduced costs to rank the bins at 0 or 1."""
    bins = Bins(problem, budget)
    appeal = np.tanh(-ratio(bins.relaxation.reduced_cost[bins.lots.tier], bins.cost))
    return Prediction(bins, 0.05 + 0.9 * bins.relaxed + 0.05 * appeal)


def search(prediction: Prediction, budget: Budget) -> list[tuple[float, Ints]]:
    """Descend from the predicted labels, changing only the doubtful bins.

    Returns the best bookings met, with their appraised costs, cheapest first.
    """
    booking = prediction.booking
    ranked = [(0.0, booking)]
    for _ in range(MOST_ROUNDS if len(prediction.chances) else 0):
        if budget.spent:
            break
        bookings = _neighbours(prediction, booking)
        costs = prediction.bins.appraiser.costs(bookings)
        costs[0] *= 1 - 1e-9  # the current booking wins ties
        order = np.argsort(costs, kind="stable")[: 1 + RUNNERS_UP]
        ranked, booking = [(costs[index], bookings[index]) for index in order], bookings[order[0]]
        if order[0] == 0:
            break
    return ranked


def _neighbours(prediction: Prediction, booking: Ints) -> Ints:
    """`booking` first, then every setting of its most doubtful bins, then longer steps and
    trades."""
    bins, tiers = prediction.bins, prediction.bins.problem.tiers
    lots, is_booked = bins.lots, bins.lots.share(booking)
    next_chance, last_chance = np.full(len(booking), -1.0), np.full(len(booking), 2.0)
    np.maximum.at(next_chance, lots.offer[is_booked < 1], prediction.chances[is_booked < 1])
    np.minimum.at(last_chance, lots.offer[is_booked > 0], prediction.chances[is_booked > 0])
    last_chance[booking <= tiers.fewest] = 2
    adds = [
        offer
        for offer in np.argsort(-next_chance, kind="stable")[:DOUBTFUL]
        if next_chance[offer] >= 0
    ]
    drops = [
        offer
        for offer in np.argsort(last_chance, kind="stable")[:DOUBTFUL]
        if last_chance[offer] <= 1
    ]
    doubtful = np.union1d(adds, drops).astype(np.int64)
    unit = np.equal.outer(doubtful, doubtful).astype(np.int64)
    add, drop = unit[np.searchsorted(doubtful, adds)], -unit[np.searchsorted(doubtful, drops)]

    toggles = np.vstack([add, drop])
    moves = [np.array(list(product((0, 1), repeat=len(toggles))), np.int64) @ toggles]
    moves += [toggles * 2**power for power in range(1, int(tiers.most.max()).bit_length() + 1)]
    capacity = bins.problem.capacity[doubtful]
    for more, fewer in product(add, drop):
        rate = -(capacity @ fewer) / (capacity @ more)
        held = -int(booking[doubtful] @ fewer)
        for units in sorted({min(units, held) for units in (1, 2, 3, held // 2, held)}):
            gained = int(min(units * rate, 1e9))
            moves.append(np.array([units * fewer + (gained + extra) * more for extra in (0, 1)]))
    bookings = np.tile(booking, (sum(map(len, moves)), 1))
    bookings[:, doubtful] += np.vstack(moves)
    bookings = tiers.allowed(
        np.where((bookings < booking) & (bookings < tiers.threshold), 0, bookings)
    )
    _, first = np.unique(bookings[:, doubtful], axis=0, return_index=True)
    return bookings[np.sort(first)]


def settle(problem: Problem, ranked: list[tuple[float, Ints]], budget: Budget) -> Recourse:
    """Repair the best booking. Where packing is quick, let real loads judge the runners-up too."""
    is_quick = len(problem.market.day) + problem.item_count.sum() / 10 < 20_000
    appraised, bookings = zip(*(ranked if is_quick else ranked[:1]), strict=True)
    return cheapest(problem, bookings, budget, appraised)
