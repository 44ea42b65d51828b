"""The answer file of `l2o tour`, and its check, which uses none of the solvers' code."""

from itertools import pairwise
from math import fsum

from pydantic import Field

from l2o.research.studies.answers import StudyAnswer, require, require_close, require_sound_bound
from l2o.research.studies.tour.network import Network


class TourAnswer(StudyAnswer):
    study = "tour"

    tour: list[str] = Field(default_factory=list)
    disagreement: list[float] | None = None  # in each round of hedging
    # In percent of the best tour's expected time, whichever method gave the answer.
    evpi: float | None = None
    evpi_at_most: float | None = None
    vss: float | None = None
    value_error_at_most: float | None = None


def check(network: Network, answer: TourAnswer) -> None:
    require(sorted(answer.tour) == sorted(network.stops), "the tour does not visit each stop once")
    stops = [network.stops.index(name) for name in answer.tour]
    legs = list(pairwise([*stops, stops[0]]))
    cost = fsum(
        probability * min(day[start, end].tolist())
        for probability, day in zip(network.probabilities.tolist(), network.times, strict=True)
        for start, end in legs
    )
    require_close(answer.cost, cost, "the expected time")
    require_sound_bound(cost, answer.lower_bound, answer.status)
