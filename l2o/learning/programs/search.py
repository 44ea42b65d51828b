"""Local search over the choices, by their cost in the LP of a sample."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats
from l2o.learning.programs.relaxation import SampleLp

# The search ends after so many LPs without a better decision.
PATIENCE = 100
# Moves are among so many of the least likely choices that are made, and of the likeliest others.
WIDTH = 20
LEAST_GAIN = 1e-9


@dataclass(frozen=True)
class ScoredDecision:
    chosen: Flags
    estimate: float


class DecisionSearch:
    """Best first, by flips and swaps. Moves that `probabilities` favour are tried first.

    Each LP's reduced costs give a plane below all other decisions' costs, which rules many out.
    """

    def __init__(self, relaxation: SampleLp, probabilities: Floats) -> None:
        self.relaxation = relaxation
        self._probabilities = probabilities
        self._seen: dict[bytes, ScoredDecision] = {}
        self._slopes = np.zeros((0, len(probabilities)))
        self._constants = np.zeros(0)
        self.best = inf

    def estimate(self, chosen: Flags) -> float:
        """The decision's cost in the sample's LP, or infinity if that has no solution."""
        if (key := chosen.tobytes()) not in self._seen:
            point = self.relaxation.at(chosen)
            cost = point.cost if point.exists else inf
            self._seen[key] = ScoredDecision(chosen, cost)
            self.best = min(self.best, cost)
            if point.exists:
                self._slopes = np.vstack([self._slopes, point.slopes])
                self._constants = np.append(self._constants, cost - point.slopes @ chosen)
        return self._seen[key].estimate

    @property
    def ranked(self) -> list[ScoredDecision]:
        """The decisions that suit the sample, cheapest first."""
        found = (each for each in self._seen.values() if each.estimate < inf)
        return sorted(found, key=lambda each: each.estimate)

    def improve(self, patience: int = PATIENCE, window: float = 0.0) -> None:
        """Search on from the decisions that have been estimated.

        Runners-up are looked for too, within the share `window` of the best.
        """
        budget = self.relaxation.budget
        exhausted: set[bytes] = set()
        left = patience
        while centres := [c for c in self.ranked if c.chosen.tobytes() not in exhausted]:
            best = self.best
            for neighbour in self.promising(self._neighbours(centres[0].chosen), window):
                if budget.spent or not left:
                    return
                left -= 1
                if self.estimate(neighbour) < best - LEAST_GAIN * abs(best):
                    left = patience
                    break
            else:
                exhausted.add(centres[0].chosen.tobytes())

    def promising(self, decisions: Flags, window: float = 0.0) -> Iterator[Flags]:
        """Of these rows, the new ones that could come within the share `window` of the best.

        What is estimated meanwhile rules out more of the rest.
        """
        floors = np.full(len(decisions), -inf)
        known = 0
        for index, chosen in enumerate(decisions):
            if known < len(self._constants):
                planes = decisions @ self._slopes[known:].T + self._constants[known:]
                floors = np.maximum(floors, planes.max(axis=1))
                known = len(self._constants)
            target = self.best + window * abs(self.best) if known else inf
            is_open = floors[index] < target and chosen.tobytes() not in self._seen
            if is_open and self._meets_first_stage(chosen):
                yield chosen

    def _neighbours(self, centre: Flags) -> Flags:
        """A row for each, with the likeliest flips first, and then the likeliest swaps."""
        order = np.argsort(self._probabilities, kind="stable")
        dropped = order[centre[order]][:WIDTH]
        added = order[~centre[order]][::-1][:WIDTH]
        drops, adds = (each[:, None] == np.arange(len(centre)) for each in (dropped, added))
        swaps = (drops[:, None] | adds).reshape(len(drops) * len(adds), len(centre))
        moves = [centre ^ np.vstack([drops, adds]), centre ^ swaps]
        return np.vstack(
            [m[np.argsort(m @ (0.5 - self._probabilities), kind="stable")] for m in moves]
        )

    def _meets_first_stage(self, chosen: Flags) -> bool:
        """Where the first stage has other variables, only the LP can tell."""
        first = self.relaxation.program.first
        return len(chosen) < len(first.cost) or first.allows(1.0 * chosen)
