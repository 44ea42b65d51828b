"""From a model's probabilities to a booking: round them, check it, search around it, and rank."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import inf

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option
from l2o.core.model.numbers import MOST_UNITS
from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.ratios import ratio
from l2o.learning.features import feature_matrix, traits
from l2o.learning.features.bins import Bins
from l2o.learning.features.fluid import running_sums
from l2o.learning.features.scarcity import can_run_out
from l2o.learning.ranking.features import feature_rows
from l2o.learning.ranking.ranker import Ranker
from l2o.learning.ranking.shortlist import Shortlist, shortlist, tolerance
from l2o.learning.saved import BOOKING, WASTE, Decoding, Model
from l2o.solver.planning.bounds.volume import VOLUME_BOUND, VolumeBound
from l2o.solver.planning.heuristics.repair import Infeasible, OutOfTime, cheapest
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.prepare.sample import sampled
from l2o.solver.planning.recourse import Recourse


@dataclass(frozen=True)
class DecodingParams:
    most_rounds: int = 40
    # Real loads judge so many more bookings, where one packing of all days is quick.
    runners_up: int = 6
    most_quick_work: int = 20_000  # in spot offers
    items_an_offer: int = 10
    # An instance gets a note if it is this many times beyond the range seen in training.
    far_outside: int = 3
    # The control's probabilities come from the LP's value, and this much from the reduced cost.
    reduced_cost_weight: float = 0.05


DECODING = DecodingParams()
# The current booking wins ties by this factor.
INCUMBENT = 1 - 1e-9
LIKELY = 0.5
# A smaller gain, in thousandths of the cost, is rounding error.
LEAST_GAIN = 1e-6
# The model is unsure of a bin whose probability is further than this from both 0 and 1.
UNSURE_BEYOND = 0.15
# Offers to add to, and as many to drop from. Every setting of them is tried.
UNCERTAIN_OFFERS = 4
# In place of a probability, where an offer has no further unit, or none that may be dropped.
NO_NEXT = -1.0
NO_LAST = 2.0
SAMPLE_DAYS = 4
# The search that proposes bookings to the ranker sees so many days. Real loads then see them all.
DAYS_FOR_PROPOSALS = 40


@dataclass(frozen=True)
class Candidate:
    booking: Ints
    bound: float = 0.0  # a rough one, on its cost
    is_overruled: bool = False  # whether the days ruled out what the probabilities alone booked


@dataclass(frozen=True)
class Prediction:
    """For each bin on offer, the probability that it should be booked."""

    bins: Bins
    probabilities: Floats
    notes: tuple[str, ...] = ()
    decoding: Decoding = "labels"
    ranker: Ranker | None = None

    @cached_property
    def booking(self) -> Ints:
        """The model's answer: its ranker's choice, or else the classifier's own booking."""
        if self.ranker is None or not len(self.probabilities):
            return self.decoded
        # Placing the pieces of one booking can take all the time that there is.
        if not self.bins.problem.has_shapes:
            with suppress(Infeasible, OutOfTime):
                regrets = self.ranker.regrets(self.ranker_rows)
                return self.shortlist.bookings[regrets.argmin()]
        # A search that was cut short can be much further off than the classifier.
        budget = self.bins.budget
        return self.decoded if budget.spent else search(self, budget)[0].booking

    @cached_property
    def shortlist(self) -> Shortlist:
        return shortlist(self.bins, self.decoded, lambda: _searched_from_lp(self.bins))

    @property
    def ranker_rows(self) -> Floats:
        """The features of each booking on the shortlist."""
        return feature_rows(self.bins, self.probabilities, self.decoded, self.shortlist)

    @cached_property
    def decoded(self) -> Ints:
        """The classifier's own booking."""
        if self.decoding == "labels" or not len(self.probabilities):
            return self.unchecked
        return plausible(self.bins, self.probabilities, self.unchecked)

    @cached_property
    def unchecked(self) -> Ints:
        """What the probabilities alone book."""
        tiers = self.bins.problem.tiers
        is_booked = (
            self._likeliest() if self.decoding == "capacity" else self.probabilities >= LIKELY
        )
        booking = self.bins.lots.booking(1.0 * is_booked, len(tiers.most))
        return tiers.allowed(booking * (2 * booking >= tiers.threshold))

    def _likeliest(self) -> Flags:
        """Where one of several bins is needed, none may be likely, and labels would book none."""
        holds = self.bins.fluid.holds
        order = (-self.probabilities).argsort(kind="stable")
        reached = running_sums(holds[order])
        return order.argsort() < np.abs(reached - self.probabilities @ holds).argmin()


def predict(problem: Problem, model: Model, budget: Budget) -> Prediction:
    if model.manifest.problem == WASTE:
        raise InputError(
            "This is a waste model, which only the method 'auto' can use.",
            Remedy("Set {} to a classifier's model, or leave it out.", option("model")),
        )
    model.require_for(BOOKING)
    bins = Bins(problem, budget)
    if not len(bins.capacity):
        return Prediction(bins, np.zeros(0))
    features = feature_matrix(bins, model.manifest.features, model.functions)
    notes = _caveats(bins, model, features)
    probabilities = model.predictor.predict(features)
    return Prediction(bins, probabilities, tuple(notes), model.manifest.decoding, model.ranker)


def _caveats(bins: Bins, model: Model, features: Floats) -> list[str]:
    names = model.manifest.features
    notes = [
        f"Some offers lack the model's {names[column]}, so its training mean stands in."
        for column in np.flatnonzero(np.isnan(features).any(axis=0))
    ]
    if bins.problem.classes.have_costs:
        notes.append(
            "Only the model's LP features see the prices by class. Its guess may be poor; any "
            "cost and bound still hold."
        )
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


def rule_prediction(problem: Problem, budget: Budget, place: str, gain: str) -> Prediction:
    """An untrained rule: book up to the best stop by the feature `place`, and trade by `gain`.

    A gain is that of one unit, so it moves only an offer's last unit within the stop and its first
    one past it. Identical units tie, and a tie changes nothing.
    """
    bins = Bins(problem, budget)
    places, gains = feature_matrix(bins, [place, gain], {}).T
    is_within = places < 0
    offer = bins.lots.offer
    stop = offer.searchsorted(offer) + np.bincount(offer, is_within)[offer]
    past_stop = np.arange(len(offer)) - stop
    is_added = (past_stop == 0) & (gains > LEAST_GAIN)
    is_dropped = (past_stop == -1) & (gains < -LEAST_GAIN)
    return Prediction(bins, 1.0 * ((is_within & ~is_dropped) | is_added))


def search(prediction: Prediction, budget: Budget) -> list[Candidate]:
    """Descend from the predicted labels, changing only the uncertain bins.

    Returns the best bookings met, cheapest first.
    """
    ranked = [Candidate(prediction.decoded)]
    for _ in range(DECODING.most_rounds if len(prediction.probabilities) else 0):
        if budget.spent:
            break
        bookings = neighbours(prediction.bins, prediction.probabilities, ranked[0].booking)
        costs = prediction.bins.booking_bound.costs(bookings)
        costs[0] *= INCUMBENT
        order = np.argsort(costs, kind="stable")[: 1 + DECODING.runners_up]
        ranked = [Candidate(bookings[index], costs[index]) for index in order]
        if order[0] == 0:
            break
    return ranked


def sampled_search(problem: Problem, budget: Budget) -> Ints:
    """An untrained rule: the search from the LP, on a few days that are spread by their totals."""
    return search(lp_prediction(sampled(problem, SAMPLE_DAYS), budget), budget)[0].booking


def _searched_from_lp(bins: Bins) -> list[Ints]:
    """Proposals that owe nothing to the classifier, so that they are sound where it is far off."""
    problem = bins.problem
    # Where spot bins can run out, one rare day can decide the booking.
    if problem.day_count > DAYS_FOR_PROPOSALS and not can_run_out(problem):
        problem = sampled(problem, DAYS_FOR_PROPOSALS)
    return [each.booking for each in search(lp_prediction(problem, bins.budget), bins.budget)]


def cheapest_by_loads(problem: Problem, ranked: list[Candidate], budget: Budget) -> Recourse:
    """Repair the best booking. Where packing is quick, let real loads judge the runners-up too."""
    work = len(problem.spot) + problem.items.count.sum() / DECODING.items_an_offer
    judged = ranked if work < DECODING.most_quick_work else ranked[:1]
    bookings = [candidate.booking for candidate in judged]
    return cheapest(problem, bookings, budget, [candidate.bound for candidate in judged])


def neighbours(bins: Bins, probabilities: Floats, booking: Ints) -> Ints:
    """`booking`, then every setting of its most uncertain bins, then longer steps and trades."""
    tiers = bins.problem.tiers
    lots = bins.lots
    is_booked = lots.share(booking)
    next_probability = np.full(len(booking), NO_NEXT)
    last_probability = np.full(len(booking), NO_LAST)
    np.maximum.at(next_probability, lots.offer[is_booked < 1], probabilities[is_booked < 1])
    np.minimum.at(last_probability, lots.offer[is_booked > 0], probabilities[is_booked > 0])
    last_probability[booking <= tiers.fewest] = NO_LAST
    adds = np.argsort(-next_probability, kind="stable")[:UNCERTAIN_OFFERS]
    adds = adds[next_probability[adds] != NO_NEXT]
    drops = np.argsort(last_probability, kind="stable")[:UNCERTAIN_OFFERS]
    drops = drops[last_probability[drops] != NO_LAST]

    # A move is a change in the units of each uncertain offer.
    uncertain = np.union1d(adds, drops)
    one_more = np.eye(len(uncertain), dtype=np.int64)
    add = one_more[np.searchsorted(uncertain, adds)]
    drop = -one_more[np.searchsorted(uncertain, drops)]
    toggles = np.vstack([add, drop])
    moves = [np.array(list(product((0, 1), repeat=len(toggles))), np.int64) @ toggles]
    moves += [toggles * 2**power for power in range(1, int(tiers.most.max()).bit_length() + 1)]
    capacity = tiers.full_capacity[uncertain]
    for more, fewer in product(add, drop):
        rate = -(capacity @ fewer) / (capacity @ more)
        held = -int(booking[uncertain] @ fewer)
        for units in sorted({min(units, held) for units in (1, 2, 3, held // 2, held)}):
            gained = int(min(units * rate, MOST_UNITS))
            moves.append(np.array([units * fewer + (gained + extra) * more for extra in (0, 1)]))

    bookings = np.tile(booking, (sum(map(len, moves)), 1))
    bookings[:, uncertain] += np.vstack(moves)
    is_below_minimum = (bookings < booking) & (bookings < tiers.threshold)
    bookings = tiers.allowed(np.where(is_below_minimum, 0, bookings))
    _, first = np.unique(bookings[:, uncertain], axis=0, return_index=True)
    return bookings[np.sort(first)]


def plausible(bins: Bins, probabilities: Floats, booking: Ints) -> Ints:
    """`booking`, or if the days rule it out, the likeliest one near it that they do not.

    A model judges each bin by itself. Of two bins that could stand in for each other, it may find
    both likely, and book a whole bin too many.
    """
    problem = bins.problem
    fluid = bins.fluid
    # The bound would drop bins that are only needed for a rule that it leaves out.
    if VOLUME_BOUND.unpriced(problem.rules):
        return booking
    margin = tolerance(bins)
    # The fluid's costs are rough, but at hand. Where a sure model agrees, they spare the bound.
    is_sure = np.minimum(probabilities, 1 - probabilities).max() <= UNSURE_BEYOND
    if is_sure and fluid.seen_cost(bins.lots.share(booking)) <= margin * fluid.seen.best_cost:
        return booking
    bound = VolumeBound(problem)
    # Where spot bins can run out, a spare bin is insurance against days that were not seen.
    if bound.costs(0 * booking) == inf:
        return booking
    bookings = neighbours(bins, probabilities, booking)
    costs = bound.costs(bookings)
    is_plausible = costs <= margin * costs.min()
    if is_plausible[0]:
        return booking
    bookings = bookings[is_plausible]
    return bookings[(np.abs(bins.lots.share(bookings) - probabilities) @ fluid.holds).argmin()]
