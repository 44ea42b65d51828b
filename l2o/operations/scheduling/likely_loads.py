"""One likely outcome of a date, chosen among the very loads that its figures come from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from l2o.core.model.instance import Scenario
from l2o.core.model.plan import DayPlan
from l2o.core.runtime.arrays import Flags, Floats
from l2o.operations.waiting.orders import OpenOrder, as_scenario
from l2o.operations.waiting.outcome import DayOutcome


@dataclass(frozen=True)
class LoadedDay:
    """Orders and where they went. `held` has pairs like those of a load."""

    scenario: Scenario
    loads: DayPlan
    held: list[tuple[int, int]] = field(default_factory=list)


def likeliest(totals: Floats, chances: Floats, hires: Flags) -> int:
    """The outcome nearest to the middle total, among those that hire, or do not, as most do."""
    order = np.argsort(totals, kind="stable")
    reached = np.cumsum(chances[order])
    middle = totals[order[np.searchsorted(reached, reached[-1] / 2)]]
    most_hire = chances @ hires > reached[-1] / 2
    candidates = np.flatnonzero((hires == most_hire) & (chances > 0))
    return int(candidates[np.argmin(np.abs(totals[candidates] - middle))])


def loaded_day(outcome: DayOutcome, market: Scenario) -> LoadedDay:
    """A simulated dispatch, with all its open orders in one scenario."""
    listed: list[OpenOrder] = []

    def pairs(orders: Sequence[OpenOrder]) -> list[tuple[int, int]]:
        first = len(listed)
        listed.extend(orders)
        return [(first + number, order.copies) for number, order in enumerate(orders)]

    joined = [order for each in outcome.consignments for order in each.orders]
    loads = DayPlan(
        cost=outcome.cost,
        bins=[replace(each.load, items=pairs(each.orders)) for each in outcome.bins],
        overflow=pairs([*outcome.overflow, *joined]),
        unserved=pairs(outcome.unserved),
    )
    held = pairs(outcome.held)
    return LoadedDay(as_scenario(listed, market), loads, held)
