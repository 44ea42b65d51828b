"""What bookings really cost on days that played no part in choosing them."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from l2o.core.model.instance import Instance
from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.budget import Budget
from l2o.operations.placing import polished
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse
from l2o.solver.planning.results.answer import fixed_costs


class Bill(NamedTuple):
    """What one booking costs on each day of an instance, by real loads."""

    booking_cost: float
    daily: Floats  # the booking included; infinite on a day that could not be packed
    bounds: Floats
    recourse: Recourse

    @property
    def served(self) -> Flags:
        return self.daily < inf

    @property
    def gap(self) -> float:
        """How far above their bound the loads of the days served are, in percent."""
        cost = self.daily[self.served].sum()
        return 100 * float(1 - self.bounds[self.served].sum() / cost) if cost else 0.0

    def mean(self, days: Flags | None = None) -> float:
        """Over `days`, or the days served. Callers report how many those leave out."""
        days = self.served if days is None else days
        probability = self.recourse.problem.probability[days]
        return (
            float(probability @ self.daily[days] / probability.sum()) if probability.any() else inf
        )


def bill_of(recourse: Recourse) -> Bill:
    booking_cost = recourse.problem.tiers.contract_cost(recourse.booking)
    fixed = fixed_costs(recourse.problem, recourse.booking)
    costs, bounds = np.array([(day.cost, day.bound) for day in recourse.days]).T
    return Bill(booking_cost, fixed + costs, fixed + bounds, recourse)


def bills(
    instance: Instance,
    bookings: Sequence[Mapping[str, int]],
    budget: Budget | None = None,
    gap: float = 0.0,
) -> list[Bill]:
    """Real loads at one fixed effort for all bookings, so that they compare fairly."""
    budget = budget or Budget()
    largest = {
        offer.name: max(booked.get(offer.name, 0) for booked in bookings)
        for offer in instance.offers
    }
    problem = Problem(instance, booked=largest)
    known: dict[bytes, Bill] = {}
    for booking in map(problem.tiers.counts, bookings):
        if booking.tobytes() not in known:
            known[booking.tobytes()] = bill_of(
                polished(Recourse(problem, booking, budget), gap, budget)
            )
    return [known[problem.tiers.counts(booked).tobytes()] for booked in bookings]


def excess(evaluation: Bill, reference: Bill) -> float:
    """How much dearer, in percent, over the days that both serve."""
    days = evaluation.served & reference.served
    cost = evaluation.mean(days)
    base = reference.mean(days)
    return 100 * (cost / base - 1) if 0 < base < inf else 0.0
