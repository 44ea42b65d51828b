"""Local search for costs that may depend on the direction."""

import numpy as np

from l2o.runtime.arrays import Floats, Ints
from l2o.studies.tour.local_search import improved, length


def _symmetric(cost: Floats) -> tuple[Floats, float]:
    """Symmetric costs, and by how much their tours are longer.

    One-way costs get an arrival and a departure for each stop, with a leg that no good tour skips.
    """
    if (cost == cost.T).all():
        return cost, 0.0
    stops = len(cost)
    toll = float(np.abs(cost).max(axis=1).sum()) * 2
    doubled = np.full((2 * stops, 2 * stops), 3 * toll)
    doubled[stops:, :stops] = (cost + toll) * (1 - np.eye(stops))
    doubled[:stops, stops:] = doubled[stops:, :stops].T
    return doubled, stops * toll


def _doubled(tour: Ints) -> Ints:
    return np.c_[tour, tour + len(tour)].ravel()


def _halved(cost: Floats, doubled: Ints, fallback: Ints) -> Ints:
    tour = doubled[doubled < len(cost)]
    return min([fallback, tour, tour[::-1].copy()], key=lambda each: length(cost, each))


def searched(cost: Floats, start: Ints, kicks: int, random: np.random.Generator) -> Ints:
    """Local search for any costs, one-way ones too."""
    both_ways, toll = _symmetric(cost)
    tour = improved(both_ways, _doubled(start) if toll else start, kicks, random)
    return _halved(cost, tour, start) if toll else tour
