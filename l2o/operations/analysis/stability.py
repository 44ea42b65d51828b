"""How the plan depends on the sample of days, and how far from the true optimum it may be."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from l2o.core.model.instance import Instance
from l2o.core.runtime.statistics import mean_and_margin
from l2o.operations.analysis.out_of_sample import bills
from l2o.operations.analysis.solving import Solver

# From a number of days and a sample's number to an instance with the same offers.
Sampler = Callable[[int, int], Instance]


@dataclass(frozen=True)
class Stability:
    """Of the plans made from samples of so many scenarios."""

    scenarios: int
    in_sample_mean: float
    in_sample_sd: float
    out_of_sample_mean: float
    out_of_sample_sd: float
    mean_difference_percent: float
    distinct_bookings: int
    days_not_served: int
    solves_cut_short: int  # by the time limit, so that their cost is no optimum


@dataclass(frozen=True)
class OptimalityGap:
    booked: dict[str, int]
    scenarios: int
    replications: int
    mean_gap: float | None
    gap_at_most_95: float | None
    days_not_served: int


def resampler(instance: Instance, seed: int) -> Sampler:
    """Draws days from the instance's own, with replacement: they stand for the true
    distribution."""
    probability = np.array(instance.probabilities)
    days = [day.model_copy(update={"probability": None}) for day in instance.scenarios]

    def sample(count: int, number: int) -> Instance:
        drawn = np.random.default_rng([seed, count, number]).choice(
            len(days), count, p=probability / probability.sum()
        )
        return instance.model_copy(update={"scenarios": tuple(days[index] for index in drawn)})

    return sample


def stability(
    sample: Sampler, truth: Instance, sizes: Sequence[int], replications: int, solver: Solver
) -> list[Stability]:
    """For each number of scenarios: the spread of the optimum, and of its cost on `truth`."""
    rows = []
    for size in sizes:
        solved = [solver.solve(sample(size, number)) for number in range(replications)]
        paid = bills(truth, [each.booked for each in solved], gap=solver.gap)
        inside = np.array([each.cost for each in solved])
        outside = np.array([evaluation.mean() for evaluation in paid])
        rows.append(
            Stability(
                scenarios=size,
                in_sample_mean=inside.mean(),
                in_sample_sd=inside.std(ddof=1),
                out_of_sample_mean=outside.mean(),
                out_of_sample_sd=outside.std(ddof=1),
                mean_difference_percent=100
                * float(np.mean(np.abs(inside - outside) / np.maximum(outside, 1e-300))),
                distinct_bookings=len({str(each.booked) for each in solved}),
                days_not_served=sum(int((~evaluation.served).sum()) for evaluation in paid),
                solves_cut_short=sum(each.is_cut_short for each in solved),
            )
        )
    return rows


def optimality_gap(
    booked: Mapping[str, int], sample: Sampler, size: int, replications: int, solver: Solver
) -> OptimalityGap:
    """Multiple replications: on each fresh sample, the booking's cost less a bound on the optimum.

    In expectation that is at least the true gap, so quote the interval's upper end.
    """
    gaps = []
    unserved = 0
    for number in range(replications, 2 * replications):
        days = sample(size, number)
        evaluation = bills(days, [booked], gap=solver.gap)[0]
        unserved += int((~evaluation.served).sum())
        if evaluation.served.all():
            gaps.append(max(evaluation.mean() - solver.solve(days).bound, 0.0))
    mean, margin = mean_and_margin(gaps) if gaps and not unserved else (None, None)
    upper = None if mean is None or margin is None else mean + margin
    return OptimalityGap(
        booked=dict(booked),
        scenarios=size,
        replications=replications,
        mean_gap=mean,
        gap_at_most_95=upper,
        days_not_served=unserved,
    )
