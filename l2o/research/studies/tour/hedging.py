"""Progressive hedging for the tour (6.3), with local search for the scenarios' own tours."""

from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.research.studies.tour.exact import best_tour
from l2o.research.studies.tour.local_search import greedy_tour, length, local_search
from l2o.research.studies.tour.network import Network
from l2o.solver.planning.heuristics.consensus import CONSENSUS, HedgingRound, Multipliers, rounds

RHO = 0.5
RHO_GROWTH = 1.03
MAX_ROUNDS = 200
CLOSE_TO_CONSENSUS = 0.75
FIRST_PHASE_SHARE = 0.8
KICKS_PER_STOP = 2


@dataclass(frozen=True)
class HedgedTour:
    tour: Ints
    disagreement: list[float]  # per round


def hedging(network: Network, budget: Budget, seed: int, rho: float = RHO) -> HedgedTour:
    stops = len(network.stops)
    scenarios = len(network.times)
    expected = network.expected
    is_one_way = (network.quickest != network.quickest.transpose(0, 2, 1)).any()
    start, end = np.nonzero(~np.eye(stops, dtype=bool)) if is_one_way else np.triu_indices(stops, 1)
    randoms = [np.random.default_rng([seed, scenario]) for scenario in range(scenarios)]
    best = greedy_tour(-network.average)
    tours = [best] * scenarios

    def matrix(values: Floats) -> Floats:
        full = np.zeros((stops, stops))
        full[start, end] = values
        return full if is_one_way else full + full.T

    def legs(tour: Ints) -> Floats:
        used = np.zeros((stops, stops))
        used[tour, np.roll(tour, -1)] = 1
        return (used if is_one_way else used + used.T)[start, end]

    def solve(scenario: int, prices: Floats) -> Floats:
        tours[scenario] = local_search(
            matrix(prices), tours[scenario], KICKS_PER_STOP * stops, randoms[scenario]
        )
        return legs(tours[scenario])

    times = network.quickest[:, start, end]
    multipliers = Multipliers(rho * network.average[start, end], RHO_GROWTH)

    def reprice(result: HedgingRound) -> Floats:
        is_close = (result.mean > 1 - CONSENSUS).sum() >= CLOSE_TO_CONSENSUS * stops
        reference = legs(greedy_tour(matrix(result.mean))) if is_close else result.mean
        return times + multipliers.surcharge(result, reference)

    history = []
    mean = None
    for result in rounds(
        solve, times, reprice, network.probabilities, MAX_ROUNDS, budget.part(FIRST_PHASE_SHARE)
    ):
        history.append(result.disagreement)
        mean = result.mean
        best = min(best, greedy_tour(matrix(mean)), key=lambda tour: length(expected, tour))
    if mean is not None and history[-1] > CONSENSUS:
        # Phase 2: the legs in consensus are fixed, in or out, by a price that outweighs any tour.
        fixed = matrix(1.0 * (mean < CONSENSUS) + (mean <= 1 - CONSENSUS)) * length(expected, best)
        settled = best_tour(expected + fixed, budget, 0, randoms[0], tours[0]).tour
        best = min(best, settled, key=lambda tour: length(expected, tour))
    return HedgedTour(best, history)
