"""Progressive hedging, in two versions.

One has an L1 penalty (Bruni et al. 2023, 4.2). The other has a squared one, two phases and bundle
fixing (Crainic et al. 2020, appendix A).
"""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.planning.heuristics.consensus import (
    CONSENSUS,
    L1_PENALTY,
    HedgingRound,
    Multipliers,
)
from l2o.solver.planning.heuristics.repair import cheapest
from l2o.solver.planning.heuristics.rounding import rounded_up
from l2o.solver.planning.heuristics.subproblems import Subproblems
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse
from l2o.solver.planning.search.boxes import Range
from l2o.solver.planning.search.choice import new_search


@dataclass(frozen=True)
class HedgingParams:
    # Both are shares of a bin's cost, tuned by `l2o reproduce tune-hedging`.
    l1_rho: float = 0.3
    bundle_rho: float = 1.0
    # Whole choices can cycle for ever, so the rounds are capped.
    l1_rounds: int = 60
    bundle_rounds: int = 200
    rho_growth: float = 1.1
    # Once this share of the bins is in consensus, costs are perturbed by this factor.
    close_to_consensus: float = 0.75
    perturbation: float = 1.1
    # Bins still in dispute are booked if this share of the days wants them. The cheapest wins.
    votes: tuple[float, ...] = (0.5, 0.3, 0.7, 0.1, 0.9)
    # Shares of the time left, and the gap to which the second phase searches.
    l1_share: float = 0.9
    first_phase_share: float = 0.6
    second_phase_share: float = 0.7
    second_phase_gap: float = 1e-4


HEDGING = HedgingParams()
# A day's units count as the mean's if they agree to so many decimals.
DECIMALS = 6


@dataclass(frozen=True)
class Hedged:
    """The booking that hedging ended with, and how the days came to agree."""

    booking: Ints
    disagreement: list[float]  # per round
    has_converged: bool = False  # whether the first phase came to its own end


def hedging(problem: Problem, budget: Budget, rho: float = HEDGING.l1_rho) -> Hedged:
    days = Subproblems(problem, budget.part(HEDGING.l1_share))
    multipliers = Multipliers(rho * days.cost, HEDGING.rho_growth, L1_PENALTY)

    prices = days.first_prices

    def reprice(result: HedgingRound) -> Floats:
        nonlocal prices
        days.fix_needed_lots(result, prices)
        prices = days.cost + multipliers.surcharge(result)
        return prices

    history = []
    means = {}
    for result in days.rounds(reprice, HEDGING.l1_rounds):
        history.append(result.disagreement)
        # Fixing is crude, so the vote of the last round before it counts too.
        has_fixed = bool((days.within.low > problem.tiers.fewest).any())
        means[has_fixed] = result.mean
    if not means:
        return Hedged(rounded_up(problem, budget), history)
    winners: list[Recourse] = []
    for mean in reversed(means.values()):
        if not (winners and budget.spent):
            shares = [1.0 * (mean >= share) for share in HEDGING.votes]
            votes = [days.lots.booking(share, days.offers) for share in shares]
            winners.append(cheapest(problem, votes, budget))
    best = min(winners, key=attrgetter("cost"))
    return Hedged(best.booking, history, history[-1] < CONSENSUS)


def bundle_hedging(problem: Problem, budget: Budget, rho: float = HEDGING.bundle_rho) -> Hedged:
    days = Subproblems(problem, budget.part(HEDGING.first_phase_share))
    multipliers = Multipliers(rho * days.cost, HEDGING.rho_growth)
    cost = days.first_prices.copy()

    def reprice(result: HedgingRound) -> Floats:
        if (np.ptp(result.choices, axis=0) == 0).mean() >= HEDGING.close_to_consensus:
            bookings = days.bookings(result)
            side = np.sign(np.round(bookings - problem.probability @ bookings, DECIMALS))
            cost[:] *= HEDGING.perturbation ** side[:, days.lots.offer]
        return cost + multipliers.surcharge(result)

    def offers_in_dispute() -> int:
        return int(np.count_nonzero(days.within.low < days.within.high))

    history = []
    for result in days.rounds(reprice, HEDGING.bundle_rounds):
        history.append(result.disagreement)
        bookings = days.bookings(result)
        days.within = Range(bookings.min(axis=0), bookings.max(axis=0))
        if offers_in_dispute() <= 1:
            break
    within = days.within
    if offers_in_dispute() <= 1:
        steps = range((within.high - within.low).max(initial=0) + 1)
        candidates = [np.maximum(within.low, within.high - fewer) for fewer in steps]
        return Hedged(cheapest(problem, candidates, budget).booking, history, has_converged=True)
    share = budget.part(HEDGING.second_phase_share)
    search = new_search(problem, HEDGING.second_phase_gap, share, within=within)
    return Hedged(search.run().best.booking, history)
