"""What the waste model learns from: random bookings, and what their real loads pay for spot."""

from dataclasses import dataclass, replace

import numpy as np

from l2o.core.model.instance import Instance
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.learning.waste.measures import MeasuredDays, measured
from l2o.solver.packing.params import Effort
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse


@dataclass(frozen=True)
class LabelParams:
    most_offers_booked: int = 3
    # A booking holds between these shares of the day, by its usual loads.
    least_share: float = 0.4
    most_share: float = 1.0
    # Offers are drawn by their value for money to this power, so most bookings are sensible ones.
    preference: float = 6.0
    # The loads are improved until they are within this gap, or have had this effort.
    gap: float = 0.003
    effort: Effort = Effort.CUTS


LABELS = LabelParams()


@dataclass(frozen=True)
class PackedBooking:
    booked: dict[str, int]
    spot_cost: float


@dataclass(frozen=True)
class Example:
    """One day. Its features come from all the days of its instance, as they do in planning."""

    day: MeasuredDays
    bookings: Floats  # [booking, kind]
    spot_costs: Floats  # per booking

    @property
    def scale(self) -> float:
        """About what the day would cost with nothing booked. Errors are shares of this."""
        day = self.day
        prices = day.spot_cost[0, :, None] / day.usual
        return float((prices * day.demand[0]).max(axis=1).min())


def packed_bookings(instance: Instance, count: int, seed: int) -> list[PackedBooking]:
    """So many random bookings, each packed on the instance's first day."""
    problem = Problem(instance)
    days = measured(problem)
    offers = problem.tiers.offers
    share_of_day = (days.usual / days.demand[0]).min(axis=1)[days.kind_of_offer]
    appeal = (share_of_day / [offer.cost for offer in offers]) ** LABELS.preference
    random = np.random.default_rng(seed)
    first_day = Problem(instance.with_scenarios(instance.scenarios[:1]))
    packed = []
    for _ in range(count):
        kinds = random.integers(1, LABELS.most_offers_booked, endpoint=True)
        chosen = random.choice(len(offers), kinds, p=appeal / appeal.sum())
        parts = np.bincount(chosen, random.dirichlet(np.ones(kinds)), len(offers))
        shares = parts * random.uniform(LABELS.least_share, LABELS.most_share)
        booking = first_day.tiers.allowed(np.rint(shares / share_of_day).astype(np.int64))
        budget = Budget()
        recourse = Recourse(first_day, booking, budget).refine(LABELS.gap, budget, LABELS.effort)
        packed.append(PackedBooking(first_day.by_name(booking), recourse.days[0].cost))
    return packed


def example_of(instance: Instance, packed: list[PackedBooking]) -> Example:
    problem = Problem(instance)
    days = measured(problem)
    bookings = [
        np.bincount(days.kind_of_offer, problem.tiers.counts(each.booked), len(days.usual))
        for each in packed
    ]
    return Example(
        day=replace(days, demand=days.demand[:1], spot_cost=days.spot_cost[:1]),
        bookings=np.array(bookings, float),
        spot_costs=np.array([each.spot_cost for each in packed], float),
    )
