"""What bookings that change from day to day really cost."""

from collections.abc import Mapping, Sequence

import numpy as np

from l2o.core.model.instance import Instance
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.operations.placing import effort_for
from l2o.solver.packing.params import Effort
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import affordable_effort, over_days
from l2o.solver.planning.results.answer import fixed_costs

Bookings = Sequence[Mapping[str, int]]  # one for each day


def daily_costs(instance: Instance, policies: Sequence[Bookings], is_quick: bool = False) -> Floats:
    """Per policy and day, the booking and its real loads. Infinite where a day is not served.

    Every policy's loads get the same effort. `is_quick` keeps that to a greedy packing.
    """
    largest = {
        offer.name: max(booked.get(offer.name, 0) for policy in policies for booked in policy)
        for offer in instance.offers
    }
    problem = Problem(instance, booked=largest)
    tiers = problem.tiers
    packers = problem.loaders
    budget = Budget()
    every_tier = np.arange(len(tiers))
    effort = effort_for(problem, Effort.GREEDY if is_quick else affordable_effort(problem))

    def pay(day: int) -> list[float]:
        bookings = [tiers.counts(policy[day]) for policy in policies]
        distinct = {booking.tobytes(): booking for booking in bookings}
        bins = {
            key: problem.kinds.bins_on(day, every_tier, tiers.taken(booking))
            for key, booking in distinct.items()
        }
        costs = {key: packers[day].solve(own, budget, effort).cost for key, own in bins.items()}
        if problem.has_shapes:  # the first policies too may use the loads found for later ones
            costs = {key: min(costs[key], packers[day].pack(own).cost) for key, own in bins.items()}
        for key, booking in distinct.items():
            costs[key] += float(fixed_costs(problem, booking, day))
        return [costs[booking.tobytes()] for booking in bookings]

    return np.array(over_days(problem, pay, range(len(packers)))).T
