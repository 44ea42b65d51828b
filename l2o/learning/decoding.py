"""From a model's chances to a booking."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from l2o.learning.bins import Bins
from l2o.learning.features import feature_matrix, traits
from l2o.learning.fluid import running_sums
from l2o.learning.saved import WASTE, Decoding, Model
from l2o.model.errors import InputError
from l2o.model.numbers import MOST_UNITS
from l2o.planning.heuristics.repair import cheapest
from l2o.planning.prepare.problem import Problem
from l2o.planning.recourse import Recourse
from l2o.runtime.arrays import Flags, Floats, Ints
from l2o.runtime.budget import Budget
from l2o.runtime.ratios import ratio


@dataclass(frozen=True)
class DecodingParams:
    # Offers to add to, and as many to drop from, in each round. Every setting of them is tried.
    doubtful: int = 4
    most_rounds: int = 40
    # Real loads judge so many more bookings, where one packing of all days is quick.
    runners_up: int = 6
    most_quick_work: int = 20_000  # in spot offers
    items_an_offer: int = 10
    # An instance gets a note if it is this many times beyond the range seen in training.
    far_outside: int = 3
    # The control's chances come from the LP's value, and this much from the reduced cost.
    reduced_cost_weight: float = 0.05


DECODING = DecodingParams()
# The current booking wins ties by this factor.
INCUMBENT = 1 - 1e-9
LIKELY = 0.5
# In place of a chance, where an offer has no further unit, or none that may be dropped.
NO_NEXT = -1.0
NO_LAST = 2.0


@dataclass(frozen=True)
class Candidate:
    booking: Ints
    bound: float = 0.0  # a rough one, on its cost


@dataclass(frozen=True)
class Prediction:
    bins: Bins
    chances: Floats
    notes: tuple[str, ...] = ()
    decoding: Decoding = "labels"

    @property
    def booking(self) -> Ints:
        """The predicted labels."""
        tiers = self.bins.problem.tiers
        is_booked = self._likeliest() if self.decoding == "capacity" else self.chances >= LIKELY
        booking = self.bins.lots.booking(1.0 * is_booked, len(tiers.most))
        return tiers.allowed(booking * (2 * booking >= tiers.threshold))

    def _likeliest(self) -> Flags:
        """Where one of several bins is needed, none may be likely, and labels would book none."""
        holds = self.bins.fluid.holds
        order = (-self.chances).argsort(kind="stable")
        reached = running_sums(holds[order])
        return order.argsort() < np.abs(reached - self.chances @ holds).argmin()


def predict(problem: Problem, model: Model, budget: Budget) -> Prediction:
    if model.manifest.problem == WASTE:
        raise InputError(
            "This is a waste model, which only the method 'auto' can use. Name a classifier's "
            "model, or none."
        )
    bins = Bins(problem, budget)
    if not len(bins.capacity):
        return Prediction(bins, np.zeros(0))
    features = feature_matrix(bins, model.manifest.features, model.functions)
    notes = _doubts(bins, model, features)
    return Prediction(
        bins, model.predictor.predict(features), tuple(notes), model.manifest.decoding
    )


def _doubts(bins: Bins, model: Model, features: Floats) -> list[str]:
    names = model.manifest.features
    notes = [
        f"Some offers lack the model's {names[column]}, so its training mean stands in."
        for column in np.flatnonzero(np.isnan(features).any(axis=0))
    ]
    for trait, value in traits(bins).items():
        low, high = model.manifest.traits.get(trait, (value, value))
        if value and not low / DECODING.far_outside <= value <= high * DECODING.far_outside:
            notes.append(
                f"This instance is far outside the model's training data ({trait}: {value:.3g}, "
                f"against {low:.3g} to {high:.3g}). Its guess may be poor; any cost and bound "
                "still hold."
            )
    return notes


def lp_prediction(problem: Problem, budget: Budget) -> Prediction:
    """The control: LP values in place of a model, with reduced costs to rank the bins at 0 or 1."""
    bins = Bins(problem, budget)
    appeal = np.tanh(-ratio(bins.relaxation.reduced_cost[bins.lots.tier], bins.cost))
    weight = DECODING.reduced_cost_weight
    return Prediction(bins, weight + (1 - 2 * weight) * bins.relaxed + weight * appeal)


def rule_prediction(problem: Problem, budget: Budget, feature: str) -> Prediction:
    """An untrained rule: book each bin for which this feature is above zero."""
    bins = Bins(problem, budget)
    return Prediction(bins, 1.0 * (feature_matrix(bins, [feature], {})[:, 0] > 0))


def search(prediction: Prediction, budget: Budget) -> list[Candidate]:
    """Descend from the predicted labels, changing only the doubtful bins.

    Returns the best bookings met, cheapest first.
    """
    ranked = [Candidate(prediction.booking)]
    for _ in range(DECODING.most_rounds if len(prediction.chances) else 0):
        if budget.spent:
            break
        bookings = _neighbours(prediction, ranked[0].booking)
        costs = prediction.bins.booking_bound.costs(bookings)
        costs[0] *= INCUMBENT
        order = np.argsort(costs, kind="stable")[: 1 + DECODING.runners_up]
        ranked = [Candidate(bookings[index], costs[index]) for index in order]
        if order[0] == 0:
            break
    return ranked


def _neighbours(prediction: Prediction, booking: Ints) -> Ints:
    """`booking`, then every setting of its most doubtful bins, then longer steps and trades."""
    tiers = prediction.bins.problem.tiers
    lots = prediction.bins.lots
    is_booked = lots.share(booking)
    next_chance = np.full(len(booking), NO_NEXT)
    last_chance = np.full(len(booking), NO_LAST)
    np.maximum.at(next_chance, lots.offer[is_booked < 1], prediction.chances[is_booked < 1])
    np.minimum.at(last_chance, lots.offer[is_booked > 0], prediction.chances[is_booked > 0])
    last_chance[booking <= tiers.fewest] = NO_LAST
    adds = np.argsort(-next_chance, kind="stable")[: DECODING.doubtful]
    adds = adds[next_chance[adds] != NO_NEXT]
    drops = np.argsort(last_chance, kind="stable")[: DECODING.doubtful]
    drops = drops[last_chance[drops] != NO_LAST]

    # A move is a change in the units of each doubtful offer.
    doubtful = np.union1d(adds, drops)
    one_more = np.eye(len(doubtful), dtype=np.int64)
    add = one_more[np.searchsorted(doubtful, adds)]
    drop = -one_more[np.searchsorted(doubtful, drops)]
    toggles = np.vstack([add, drop])
    moves = [np.array(list(product((0, 1), repeat=len(toggles))), np.int64) @ toggles]
    moves += [toggles * 2**power for power in range(1, int(tiers.most.max()).bit_length() + 1)]
    capacity = tiers.full_capacity[doubtful]
    for more, fewer in product(add, drop):
        rate = -(capacity @ fewer) / (capacity @ more)
        held = -int(booking[doubtful] @ fewer)
        for units in sorted({min(units, held) for units in (1, 2, 3, held // 2, held)}):
            gained = int(min(units * rate, MOST_UNITS))
            moves.append(np.array([units * fewer + (gained + extra) * more for extra in (0, 1)]))

    bookings = np.tile(booking, (sum(map(len, moves)), 1))
    bookings[:, doubtful] += np.vstack(moves)
    is_below_minimum = (bookings < booking) & (bookings < tiers.threshold)
    bookings = tiers.allowed(np.where(is_below_minimum, 0, bookings))
    _, first = np.unique(bookings[:, doubtful], axis=0, return_index=True)
    return bookings[np.sort(first)]


def settle(problem: Problem, ranked: list[Candidate], budget: Budget) -> Recourse:
    """Repair the best booking. Where packing is quick, let real loads judge the runners-up too."""
    work = len(problem.spot) + problem.items.count.sum() / DECODING.items_an_offer
    judged = ranked if work < DECODING.most_quick_work else ranked[:1]
    bookings = [candidate.booking for candidate in judged]
    return cheapest(problem, bookings, budget, [candidate.bound for candidate in judged])
