"""How each vehicle of a date is filled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from l2o.core.model.dimensions import Dimension, dimensions_of
from l2o.core.model.instance import Spot
from l2o.core.model.plan import DayPlan
from l2o.formats.reading.tables import History
from l2o.operations.scheduling.api import Scheduled

ORDERS_NAMED = 12


@dataclass(frozen=True)
class VehicleFill:
    """One vehicle, or the items that are in none."""

    stage: str  # booked, spot, overflow, unserved or held
    vehicle: str
    items: int
    size: float
    share: float | None  # of the limit that it is nearest to
    limit: str | None
    orders: list[str]


def fills(
    history: History,
    number: int,
    day: DayPlan,
    dimensions: Sequence[Dimension],
    held: Sequence[tuple[int, int]] = (),
) -> list[VehicleFill]:
    scenario = history.instance.scenarios[number]
    amounts = np.array([each.all_amounts([scenario]) for each in dimensions], float)
    names = history.identifiers[number] if history.identifiers else []
    kinds: dict[tuple[str, str], Spot] = {("spot", each.name): each for each in scenario.spot}
    kinds |= {("booked", each.name): each for each in history.instance.offers}

    def fill(stage: str, vehicle: str, items: list[tuple[int, int]]) -> VehicleFill:
        places, copies = np.array(items, np.int64).reshape(-1, 2).T
        totals = amounts[:, places] @ copies
        shares = {}
        if kind := kinds.get((stage, vehicle)):
            limits = zip(dimensions, totals.tolist(), strict=True)
            shares = {
                d.name: total / float(limit) for d, total in limits if (limit := d.limit(kind))
            }
        nearest = max(shares, key=shares.__getitem__, default=None)
        return VehicleFill(
            stage=stage,
            vehicle=vehicle,
            items=int(copies.sum()),
            size=float(totals[0]),
            share=shares[nearest] if nearest else None,
            limit=nearest and history.instance.origin.measure(nearest),
            orders=list(dict.fromkeys(names[at] for at in places))[:ORDERS_NAMED] if names else [],
        )

    outside = {"overflow": day.overflow, "unserved": day.unserved, "held": list(held)}
    return [
        *(fill(load.stage, load.offer, load.items) for load in day.bins),
        *(fill(stage, "", items) for stage, items in outside.items() if items),
    ]


def likely_fills(found: Scheduled) -> dict[str, list[VehicleFill]]:
    """By date, the loads of one likely outcome among those that the date's figures come from."""
    by_date = {}
    for day, costs in found.answer.costs.items():
        likely = costs.likely_loads()
        rules = found.dated.rules_on(day)
        history = History(rules.model_copy(update={"scenarios": (likely.scenario,)}))
        dimensions = dimensions_of(history.instance)
        by_date[str(day)] = fills(history, 0, likely.loads, dimensions, likely.held)
    return by_date


def all_fills(history: History, days: Sequence[DayPlan]) -> dict[str, list[VehicleFill]]:
    """By the name of each day."""
    dimensions = dimensions_of(history.instance)
    pairs = enumerate(zip(history.instance.scenarios, days, strict=True))
    return {str(each.name): fills(history, n, day, dimensions) for n, (each, day) in pairs}
