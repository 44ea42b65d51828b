"""The methods, and EVPI and VSS."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator

from l2o.core.model.registry import Registry
from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.formats.files.access import OnNote
from l2o.research.studies.answers import StudyOutcome
from l2o.research.studies.tour.answer import TourAnswer
from l2o.research.studies.tour.exact import BoundedTour, best_tour, flow_model, simple_bound
from l2o.research.studies.tour.hedging import hedging
from l2o.research.studies.tour.local_search import length, local_search
from l2o.research.studies.tour.network import Network, NetworkOptions, generate, read_times
from l2o.research.studies.tour.request import TourRequest
from l2o.research.studies.tour.tsplib import read_tsplib

# Shares of the time left.
SHARE_FOR_BOUND = 0.2  # beside a heuristic
SHARE_BEFORE_VALUE = 0.5
SHARE_FOR_MEAN_TOUR = 0.2
VALUE_GAP = 1e-4


@dataclass(frozen=True)
class FoundTour:
    """A heuristic keeps the exact method's bound, and nothing else of it."""

    tour: Ints
    exact: BoundedTour
    disagreement: list[float] | None = None


METHODS: Registry[Callable[[Network, TourRequest, Budget, Generator], FoundTour]] = Registry(
    "method"
)


@METHODS.register("exact")
def _exact(network: Network, request: TourRequest, budget: Budget, random: Generator) -> FoundTour:
    exact = best_tour(network.expected, budget, request.gap, random)
    return FoundTour(exact.tour, exact)


@METHODS.register("flow")
def _flow(network: Network, request: TourRequest, budget: Budget, random: Generator) -> FoundTour:
    exact = flow_model(network.expected, budget, request.gap)
    return FoundTour(exact.tour, exact)


@METHODS.register("hedging")
def _hedging(
    network: Network, request: TourRequest, budget: Budget, random: Generator
) -> FoundTour:
    exact = best_tour(network.expected, budget.part(SHARE_FOR_BOUND), request.gap, random)
    hedged = hedging(network, budget, request.seed)
    return FoundTour(hedged.tour, exact, hedged.disagreement)


@METHODS.register("mean")
def _mean(network: Network, request: TourRequest, budget: Budget, random: Generator) -> FoundTour:
    exact = best_tour(network.expected, budget.part(SHARE_FOR_BOUND), request.gap, random)
    return FoundTour(best_tour(network.average, budget, request.gap, random).tour, exact)


def load_network(file: Path | None, request: TourRequest, note: OnNote) -> Network:
    """From a TSPLIB file or a table, or generated."""
    request.require_one_source(file is not None, "a file")
    if file is None:
        return generate(request.generator_options(NetworkOptions), request.seed)
    if file.suffix.lower() in (".tsp", ".atsp"):
        return read_tsplib(file)
    return read_times(file, request.dialect, note)


def solve_tour(network: Network, request: TourRequest) -> TourAnswer:
    run_method = METHODS.named(request.method)
    random = np.random.default_rng(request.seed)
    local_search(np.ones((4, 4)), np.arange(4), 1, random)  # compiles off the clock
    with Budget(request.time_limit).running() as whole:
        budget = whole.part(SHARE_BEFORE_VALUE if request.value else 1)
        found = run_method(network, request, budget, random)
        cost = length(network.expected, found.tour)
        outcome = StudyOutcome(cost, found.exact.bound, found.exact.has_failed)
        stops = [network.stops[stop] for stop in np.roll(found.tour, -int(np.argmin(found.tour)))]
        answer = TourAnswer.of(outcome, request, budget).with_fields(tour=stops)
        if found.disagreement is not None:
            answer = answer.with_fields(disagreement=found.disagreement)
        return _with_value(answer, network, found, whole, random) if request.value else answer


def _with_value(
    answer: TourAnswer,
    network: Network,
    found: FoundTour,
    budget: Budget,
    random: Generator,
) -> TourAnswer:
    """Time allowing, each scenario's own tour is proven."""
    share = budget.part(SHARE_FOR_MEAN_TOUR)
    mean_tour = best_tour(network.average, share, VALUE_GAP, random).tour
    tours = [found.exact.tour, found.tour, mean_tour]
    best = min(tours, key=lambda tour: length(network.expected, tour))
    cost = length(network.expected, best)
    lengths = []
    bounds = []
    for left, times in zip(range(len(network.times), 0, -1), network.quickest, strict=True):
        own = BoundedTour(best, simple_bound(times))
        if not budget.spent:
            own = best_tour(times, budget.part(1 / left), VALUE_GAP, random, best)
        lengths.append(length(times, own.tour))
        bounds.append(own.bound)
    scale = 100 / (cost or 1)
    return answer.with_fields(
        evpi=scale * (cost - float(network.probabilities @ lengths)),
        evpi_at_most=scale * (cost - float(network.probabilities @ bounds)),
        vss=scale * (length(network.expected, mean_tour) - cost),
        value_error_at_most=scale * max(cost - found.exact.bound, 0),
    )
