"""Fitting the ranker to regrets, and scoring it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.classifiers.exporters import booster_trees
from l2o.learning.ranking.features import COSTS, FEATURES
from l2o.learning.ranking.ranker import Ranker

# Beyond this many points, a regret only tells that the booking is bad.
MOST_REGRET = 15
# Families that are slow to label have few examples. One that is 16 times as rare counts double.
RARITY_POWER = 0.25
FIXED_SETTINGS = {
    "feature_fraction": 0.5,
    "max_bin": 63,
    "deterministic": True,
    "force_row_wise": True,
    "num_threads": 1,
    "verbose": -1,
}


@dataclass(frozen=True)
class Example:
    """One shortlist. A regret is a cost on fresh days, in percent above the least one here."""

    days: int  # that were seen
    rows: Floats  # the features of each booking
    regrets: Floats
    unserved: Floats  # the share of the fresh days that each booking cannot serve

    def charged(self, days: float) -> "Example":
        """With each unserved day costing as much more as so many days do under the best booking."""
        costs = 100 + self.regrets + 100 * days * self.unserved
        return replace(self, regrets=100 * (costs / costs.min() - 1))

    def regret_by(self, score: Callable[[Floats], Floats]) -> float:
        """That of the booking with the least score."""
        return float(self.regrets[score(self.rows).argmin()])

    def to_row(self) -> dict[str, Any]:
        """As JSON holds it."""
        return {name: np.asarray(each).tolist() for name, each in vars(self).items()}

    @classmethod
    def from_row(cls, row: Mapping[str, Any]) -> "Example":
        arrays = (np.array(row[name], float) for name in ("rows", "regrets", "unserved"))
        return cls(row["days"], *arrays)


def fit(by_family: Collection[Sequence[Example]], settings: Mapping[str, Any], seed: int) -> Ranker:
    """`settings` are LightGBM's. Regrets are centred, since only their order in a list counts."""
    import lightgbm

    rows, targets, weights = [], [], []
    for examples in by_family:
        for each in examples:
            if len(each.regrets) > 1:
                regrets = np.minimum(each.regrets, MOST_REGRET)
                rows.append(each.rows)
                targets.append(regrets - regrets.mean())
                weights.append(np.full(len(regrets), len(examples) ** -RARITY_POWER))
    weight = np.concatenate(weights)
    data = lightgbm.Dataset(np.vstack(rows), np.concatenate(targets), weight=weight / weight.mean())
    booster = lightgbm.train({**FIXED_SETTINGS, **settings, "seed": seed}, data)
    return Ranker(FEATURES, booster_trees(booster))


def by_cost(name: str) -> Callable[[Floats], Floats]:
    """The untrained way to choose: by one of the `COSTS` alone."""
    return lambda rows: rows[:, FEATURES.index(name)]


def best_cost(examples: Sequence[Example]) -> str:
    """The one of the `COSTS` by which these shortlists are best chosen from."""
    return min(COSTS, key=lambda name: sum(each.regret_by(by_cost(name)) for each in examples))
