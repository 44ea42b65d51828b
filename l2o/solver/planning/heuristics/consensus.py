"""The progressive hedging loop, for any problem whose first stage is a vector of 0-1 choices."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.parallel import thread_map

# Less disagreement than this is rounding error.
CONSENSUS = 1e-9
# For a 0-1 choice y, both |y - mean| and (y - mean)² are (1 - 2 mean) y plus a constant. So the two
# penalties differ only in their weight, as a multiple of rho.
SQUARED_PENALTY = 0.5
L1_PENALTY = 1.0


@dataclass(frozen=True)
class HedgingRound:
    choices: Floats  # per scenario and choice
    mean: Floats
    disagreement: float  # the expected l1 distance of a scenario's choices from the mean

    def has_consensus(self) -> bool:
        return self.disagreement < CONSENSUS


def rounds(
    solve: Callable[[int, Floats], Floats],
    prices: Floats,
    reprice: Callable[[HedgingRound], Floats],
    probability: Floats,
    most: int,
    budget: Budget,
    threaded: bool = True,
    is_over: Callable[[HedgingRound], bool] = HedgingRound.has_consensus,
) -> Iterator[HedgingRound]:
    """Let each scenario choose at its own prices, then move the prices, until all agree.

    Scenarios share nothing within a round, so threads give the same result as a plain loop. A
    round that the budget cuts short is dropped.
    """
    weight = probability / probability.sum()
    for _ in range(most):

        def choose(scenario: int, prices: Floats = prices) -> Floats | None:
            return None if budget.spent else solve(scenario, prices[scenario])

        scenarios = range(len(weight))
        chosen = thread_map(choose, scenarios) if threaded else list(map(choose, scenarios))
        if any(choice is None for choice in chosen):
            return
        choices = np.array(chosen)
        mean = weight @ choices
        result = HedgingRound(choices, mean, float(weight @ np.abs(choices - mean).sum(axis=1)))
        yield result
        if is_over(result):
            return
        prices = reprice(result)


class Multipliers:
    """Rockafellar and Wets's update. Over the scenarios, a choice's multipliers average zero."""

    def __init__(self, rho: Floats, growth: float, penalty: float = SQUARED_PENALTY) -> None:
        self._penalty = penalty
        self._rho = rho
        self._growth = growth
        self._multipliers: Floats | float = 0.0

    def surcharge(self, result: HedgingRound, reference: Floats | None = None) -> Floats:
        """Choices are drawn towards `reference`, by default their mean."""
        self._multipliers = self._multipliers + self._rho * (result.choices - result.mean)
        self._rho = self._rho * self._growth
        target = result.mean if reference is None else reference
        return self._multipliers + self._penalty * self._rho * (1 - 2 * target)
