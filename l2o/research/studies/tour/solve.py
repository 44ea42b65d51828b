"""The methods, and EVPI and VSS."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from l2o.core.model.registry import Registry
from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.research.studies.answers import Attained, head
from l2o.research.studies.tour.answer import TourAnswer
from l2o.research.studies.tour.exact import Bounded, best_tour, flow_model, simple_bound
from l2o.research.studies.tour.hedging import hedging
from l2o.research.studies.tour.local_search import length
from l2o.research.studies.tour.network import Network
from l2o.research.studies.tour.one_way import searched

# Shares of the time left.
SHARE_FOR_BOUND = 0.2  # beside a heuristic
SHARE_BEFORE_VALUE = 0.5
SHARE_FOR_MEAN_TOUR = 0.2
VALUE_GAP = 1e-4


@dataclass(frozen=True)
class TourRun:
    network: Network
    budget: Budget
    gap: float
    seed: int
    random: np.random.Generator = field(repr=False)


@dataclass(frozen=True)
class FoundTour:
    """A heuristic keeps the exact method's bound, and nothing else of it."""

    tour: Ints
    exact: Bounded
    disagreement: list[float] | None = None


METHODS: Registry[Callable[[TourRun], FoundTour]] = Registry("method")


@METHODS.register("exact")
def _exact(run: TourRun) -> FoundTour:
    exact = best_tour(run.network.expected, run.budget, run.gap, run.random)
    return FoundTour(exact.tour, exact)


@METHODS.register("flow")
def _flow(run: TourRun) -> FoundTour:
    exact = flow_model(run.network.expected, run.budget, run.gap)
    return FoundTour(exact.tour, exact)


@METHODS.register("hedging")
def _hedging(run: TourRun) -> FoundTour:
    exact = _exact(replace(run, budget=run.budget.part(SHARE_FOR_BOUND))).exact
    hedged = hedging(run.network, run.budget, run.seed)
    return FoundTour(hedged.tour, exact, hedged.disagreement)


@METHODS.register("mean")
def _mean(run: TourRun) -> FoundTour:
    exact = _exact(replace(run, budget=run.budget.part(SHARE_FOR_BOUND))).exact
    return FoundTour(best_tour(run.network.average, run.budget, run.gap, run.random).tour, exact)


def solve(
    network: Network,
    method: str = "exact",
    time_limit: float = 60,
    gap: float = 1e-7,
    seed: int = 0,
    with_value: bool = False,
) -> TourAnswer:
    run_method = METHODS.named(method)
    random = np.random.default_rng(seed)
    searched(np.ones((4, 4)), np.arange(4), 1, random)  # compiles off the clock
    with Budget(time_limit).running() as whole:
        budget = whole.part(SHARE_BEFORE_VALUE if with_value else 1)
        found = run_method(TourRun(network, budget, gap, seed, random))
        cost = length(network.expected, found.tour)
        attained = Attained(cost, found.exact.bound, found.exact.has_failed)
        stops = [network.stops[stop] for stop in np.roll(found.tour, -int(np.argmin(found.tour)))]
        answer = TourAnswer(**head("tour", method, budget, attained, gap).to_dict(), tour=stops)
        if found.disagreement is not None:
            answer = answer.with_fields(disagreement=found.disagreement)
        return _with_value(answer, network, found, whole, random) if with_value else answer


def _with_value(
    answer: TourAnswer,
    network: Network,
    found: FoundTour,
    budget: Budget,
    random: np.random.Generator,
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
        own = Bounded(best, simple_bound(times))
        if not budget.spent:
            own = best_tour(times, budget.part(1 / left), VALUE_GAP, random, best)
        lengths.append(length(times, own.tour))
        bounds.append(own.bound)
    scale = 100 / (cost or 1)
    return answer.with_fields(
        evpi=scale * (cost - float(network.chances @ lengths)),
        evpi_at_most=scale * (cost - float(network.chances @ bounds)),
        vss=scale * (length(network.expected, mean_tour) - cost),
        value_error_at_most=scale * max(cost - found.exact.bound, 0),
    )
