"""Progressive hedging, in two versions.

One has an L1 penalty (Bruni et al. 2023, 4.2). The other has multipliers, two phases and bundle
fixing (Crainic et al. 2020, appendix A).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from l2o.planning.heuristics.consensus import Multipliers, Round, rounds
from l2o.planning.heuristics.repair import cheapest
from l2o.planning.heuristics.rounding import rounded_up
from l2o.planning.heuristics.scenario_subproblem import PricedUnits, solve_scenario
from l2o.planning.prepare.problem import Problem
from l2o.planning.prepare.runs import run_starts
from l2o.planning.search.boxes import Range
from l2o.planning.search.choice import new_search
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget


@dataclass(frozen=True)
class HedgingParams:
    # Both are shares of a bin's cost, tuned by `l2o reproduce tune-hedging`.
    l1_rho: float = 0.3
    bundle_rho: float = 1.0
    # The L1 penalty does not accumulate and can cycle, so its rounds are capped.
    l1_rounds: int = 15
    bundle_rounds: int = 200
    rho_growth: float = 1.1
    # Once this share of the bins is in consensus, costs are perturbed by this factor.
    close_to_consensus: float = 0.75
    perturbation: float = 1.1
    # Bins still in dispute are booked if this share of the days wants them. The cheapest wins.
    votes: tuple[float, ...] = (0.5, 0.3, 0.7, 0.1, 0.9)
    # Shares of the time left, and the gap to which the second phase searches.
    first_phase_share: float = 0.6
    second_phase_share: float = 0.7
    second_phase_gap: float = 1e-4
    most_lots_a_tier: int = 300
    # With fewer spot offers a day, Python outweighs the compiled work and threads only slow it.
    fewest_offers_for_threads: int = 40


HEDGING = HedgingParams()
# A day's units count as the mean's if they agree to so many decimals.
DECIMALS = 6
# Less than this share of a bin is rounding error.
NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Hedged:
    booking: Ints
    disagreement: list[float]  # per round


class _Subproblems:
    """Each day's own choice of lots, within a range of bookings."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        tiers = problem.tiers
        self.problem = problem
        self.budget = budget
        self.lots = tiers.lots(HEDGING.most_lots_a_tier)
        self.offers = len(tiers.offers)
        self.within = Range(tiers.fewest, tiers.most)
        # One price per offer: a day would otherwise skip to whichever unit loses least.
        cost = np.bincount(tiers.offer, tiers.cost * tiers.length, self.offers)
        self.cost = (cost / np.maximum(tiers.most, 1))[self.lots.offer]
        self.first_prices = np.tile(self.cost, (problem.day_count, 1))

    def rounds(self, reprice: Callable[[Round], Floats], most: int) -> Iterator[Round]:
        problem = self.problem
        threaded = len(problem.spot) >= HEDGING.fewest_offers_for_threads * problem.day_count
        return rounds(
            self.solve, self.first_prices, reprice, problem.probability, most, self.budget, threaded
        )

    def solve(self, day: int, price: Floats) -> Floats:
        """The share of each lot that the day takes at these prices."""
        problem = self.problem
        lots = self.lots
        available = np.rint(lots.share(self.within.high) * lots.units).astype(np.int64)
        forced = np.rint(lots.share(self.within.low) * lots.units).astype(np.int64)
        taken = np.where(price <= 0, available, forced)
        booked = problem.kinds.bins_on(day, lots.tier, taken)
        # Neighbours of one kind at one price are a single offer to the packer.
        free = np.flatnonzero(available > taken)
        kinds = problem.kinds.of_tier[day, lots.tier]
        starts = np.flatnonzero(run_starts([lots.offer, kinds, price], free))
        heads = free[starts]
        units = np.add.reduceat((available - taken)[free], starts) if len(free) else free
        offered = PricedUnits(lots.tier[heads], price[heads], units)
        taken[heads] += solve_scenario(problem, day, booked, offered, self.budget).taken
        booking = self._leading_units(day, taken)
        return lots.share(np.clip(booking, self.within.low, self.within.high))

    def _leading_units(self, day: int, taken: Ints) -> Ints:
        """Bookings take an offer's first units: as many as deliver what `taken` does."""
        lots = self.lots
        tiers = self.problem.tiers
        if not tiers.has_loss:
            return tiers.allowed(lots.booking(taken / lots.units, self.offers))
        capacity = tiers.capacity[day, lots.tier]
        of_lot = capacity * lots.units
        before = np.cumsum(of_lot) - of_lot
        before -= before[np.searchsorted(lots.offer, lots.offer)]
        missing = np.bincount(lots.offer, capacity * taken, self.offers)[lots.offer] - before
        is_needed = missing > NEGLIGIBLE * capacity.max()
        share = np.divide(missing, of_lot, out=np.ones(len(of_lot)), where=of_lot > 0)
        return tiers.allowed(lots.booking(np.clip(share, 0, 1) * is_needed, self.offers))

    def bookings(self, result: Round) -> Ints:
        """Per day and offer."""
        return np.array([self.lots.booking(choice, self.offers) for choice in result.choices])


def hedging(problem: Problem, budget: Budget, rho: float = HEDGING.l1_rho) -> Hedged:
    days = _Subproblems(problem, budget.part(HEDGING.first_phase_share))

    def reprice(result: Round) -> Floats:
        return days.cost * (1 + rho * np.abs(result.mean - result.choices) * (1 - 2 * result.mean))

    history = []
    mean = None
    for result in days.rounds(reprice, HEDGING.l1_rounds):
        history.append(result.disagreement)
        mean = result.mean
    if mean is None:
        return Hedged(rounded_up(problem, budget), history)
    bookings = [days.lots.booking(1.0 * (mean >= share), days.offers) for share in HEDGING.votes]
    return Hedged(cheapest(problem, bookings, budget).booking, history)


def bundle_hedging(problem: Problem, budget: Budget, rho: float = HEDGING.bundle_rho) -> Hedged:
    days = _Subproblems(problem, budget.part(HEDGING.first_phase_share))
    multipliers = Multipliers(rho * days.cost, HEDGING.rho_growth)
    cost = days.first_prices.copy()

    def reprice(result: Round) -> Floats:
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
        return Hedged(cheapest(problem, candidates, budget).booking, history)
    share = budget.part(HEDGING.second_phase_share)
    search = new_search(problem, HEDGING.second_phase_gap, share, within=within)
    return Hedged(search.run().best.booking, history)
