"""A booking beside its days: room that they never need, and a day unlike the rest."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.solver.planning.prepare.problem import Problem

# A booking is far above a day that leaves this share of its room, and this many units, empty.
IDLE_SHARE = 0.3
IDLE_UNITS = 2
# A day that is this many times the next busiest is named if it forces the booking, or anyway.
FORCING = 1.4
ABSURD = 5
MIN_DAYS = 5


@dataclass(frozen=True)
class Peak:
    day: int
    finding: str


def fills(problem: Problem, booked: Mapping[str, int]) -> Floats:
    """Per day, the largest share that its items need of any of the booking's limits."""
    units = problem.tiers.counts(booked)
    room = units[units > 0] @ problem.tiers.limits[units > 0]
    totals = problem.items.totals
    return np.divide(totals, room, out=1.0 * (totals > 0), where=room > 0).max(axis=1)


def is_far_above(problem: Problem, booked: Mapping[str, int], fill: float) -> bool:
    """Units that a contract forces are no choice of ours."""
    chosen = sum(booked.values()) - sum(offer.fewest for offer in problem.instance.offers)
    return 1 - fill >= IDLE_SHARE and min(chosen, (1 - fill) * sum(booked.values())) >= IDLE_UNITS


def lone_peak(problem: Problem, booked: Mapping[str, int]) -> Peak | None:
    """A day that alone decides the booking or its cost."""
    if problem.day_count < MIN_DAYS:
        return None
    totals = problem.items.totals
    next_busiest, busiest = np.sort(totals, axis=0)[-2:]
    ratios = np.divide(busiest, next_busiest, out=np.ones(len(busiest)), where=next_busiest > 0)
    dimension = int(ratios.argmax())
    if ratios[dimension] < FORCING:
        return None
    day = int(totals[:, dimension].argmax())
    instance = problem.instance
    measure = instance.origin.measure(problem.dimensions[dimension].name)
    finding = (
        f"The busiest day, {instance.day_name(day).removeprefix('day ')}, has "
        f"{ratios[dimension]:,.1f} times the {measure} of the next."
    )
    is_limited = all(kind.count is not None for kind in instance.scenarios[day].spot)
    fill = float(np.delete(fills(problem, booked), day).max())
    if is_limited and instance.unserved_cost is None and is_far_above(problem, booked, fill):
        return Peak(
            day, f"{finding} It forces the booking, of which no other day fills over {fill:.0%}."
        )
    is_absurd = ratios[dimension] >= ABSURD
    return Peak(day, f"{finding} It weighs on the expected cost.") if is_absurd else None
