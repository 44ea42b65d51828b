"""Local search for costs that may depend on the direction."""

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.research.studies.tour.local_search import improved, length


def _symmetric(cost: Floats) -> Floats:
    """Each stop gets an arrival and a departure, with a leg between that no good tour skips."""
    stops = len(cost)
    toll = float(np.abs(cost).max(axis=1).sum()) * 2
    doubled = np.full((2 * stops, 2 * stops), 3 * toll)
    doubled[stops:, :stops] = (cost + toll) * (1 - np.eye(stops))
    doubled[:stops, stops:] = doubled[stops:, :stops].T
    return doubled


def _doubled(tour: Ints) -> Ints:
    return np.c_[tour, tour + len(tour)].ravel()


def _halved(cost: Floats, doubled: Ints, fallback: Ints) -> Ints:
    tour = doubled[doubled < len(cost)]
    return min([fallback, tour, tour[::-1].copy()], key=lambda each: length(cost, each))


def searched(cost: Floats, start: Ints, kicks: int, random: np.random.Generator) -> Ints:
    """Local search for any costs, one-way ones too."""
    if (cost == cost.T).all():
        return improved(cost, start, kicks, random)
    return _halved(cost, improved(_symmetric(cost), _doubled(start), kicks, random), start)
