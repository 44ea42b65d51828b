"""Checking a tour against its network, with none of the solvers' code."""

from itertools import pairwise
from math import fsum

from l2o.research.studies.answers import require, require_close, require_sound_bound
from l2o.research.studies.tour.answer import TourAnswer
from l2o.research.studies.tour.network import Network


def check(network: Network, answer: TourAnswer) -> None:
    require(sorted(answer.tour) == sorted(network.stops), "the tour does not visit each stop once")
    stops = [network.stops.index(name) for name in answer.tour]
    legs = list(pairwise([*stops, stops[0]]))
    cost = fsum(
        chance * min(day[start, end].tolist())
        for chance, day in zip(network.chances.tolist(), network.times, strict=True)
        for start, end in legs
    )
    require_close(answer.cost, cost, "the expected time")
    require_sound_bound(cost, answer.lower_bound, answer.status)
