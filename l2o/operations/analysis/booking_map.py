"""The best booking over a grid of contract prices and demand, and the cost of keeping today's."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from l2o.core.model.instance import Instance, Offer
from l2o.core.model.tables import Row
from l2o.learning.depot.situations import scaled_day
from l2o.operations.analysis.solving import CUT_SHORT, NoPlan, PricedBooking, Solver

INFEASIBLE = "infeasible"
CANNOT_SERVE = "today's booking cannot serve every day"


class CostLine(NamedTuple):
    """A booking's cost at one level of demand. Its loads do not depend on the contract's prices."""

    booked: dict[str, int]
    contract: float  # at today's prices
    rest: float

    @classmethod
    def of(cls, priced: PricedBooking, price: float) -> "CostLine":
        contract = priced.bill.booking_cost
        return cls(priced.booked, contract / price, priced.cost - contract)

    def at(self, price: float) -> float:
        return price * self.contract + self.rest


def booking_map(
    instance: Instance,
    today: PricedBooking,
    solver: Solver,
    prices: Sequence[float],
    demands: Sequence[float],
) -> list[Row]:
    """A row for each level of demand and of the contract's prices, both as multiples of today's."""
    rows = []
    for demand in sorted(set(demands)):
        days = with_demand(instance, demand, solver.seed)
        cells = _by_price(days, today, solver, sorted(set(prices)))
        rows += [{"demand_percent": _percent(demand)} | cell for cell in cells]
    return rows


def _by_price(
    days: Instance, today: PricedBooking, solver: Solver, prices: Sequence[float]
) -> list[Row]:
    """Each price takes the best loads that were found at any, so that chance draws no borders."""
    solved = {}
    for price in prices:
        try:
            solved[price] = solver.solve(with_prices(days, price))
        except NoPlan as failure:
            if failure.plan.status == INFEASIBLE:  # then it is so at any price
                return [{"price_percent": _percent(each), "status": INFEASIBLE} for each in prices]
    lines = [CostLine.of(each, price) for price, each in solved.items()]
    is_unserved = False
    if lines and all(line.booked != today.booked for line in lines):
        try:
            lines.append(CostLine.of(solver.price(today.booked, days), 1))
        except NoPlan as failure:
            is_unserved = failure.plan.status == INFEASIBLE
    rows = []
    for price in prices:
        row: Row = {"price_percent": _percent(price)}
        if price not in solved:
            rows.append(row | {"status": CUT_SHORT})
            continue
        # Today's booking wins a tie.
        best = min(lines, key=lambda line: (line.at(price), line.booked != today.booked))
        cost = best.at(price)
        kept = min((line.at(price) for line in lines if line.booked == today.booked), default=inf)
        row |= {
            "booked": best.booked,
            "cost": cost,
            "gap_percent": 100 * max(1 - solved[price].bound / cost, 0) if cost else 0.0,
            "if_unchanged_percent": _percent_above(kept, cost),
        }
        if is_unserved:
            row["status"] = CANNOT_SERVE
        elif solved[price].is_cut_short or kept == inf:
            row["status"] = CUT_SHORT
        rows.append(row)
    return rows


def with_demand(instance: Instance, demand: float, seed: int) -> Instance:
    """Every level rounds by the same draws, so a higher one has all the items of a lower one."""
    random = np.random.default_rng(seed)
    return instance.with_scenarios(
        [
            scaled_day(day, demand, random).model_copy(update={"probability": day.probability})
            for day in instance.scenarios
        ]
    )


def with_prices(instance: Instance, price: float) -> Instance:
    """With each offer's fixed price, and its discounted ones, so many times as high."""

    def repriced(offer: Offer) -> Offer:
        tiers = offer.discounts and tuple((units, price * each) for units, each in offer.discounts)
        return offer.model_copy(update={"cost": price * offer.cost, "discounts": tiers})

    return instance.model_copy(update={"offers": tuple(map(repriced, instance.offers))})


def _percent_above(cost: float, least: float) -> float | None:
    if cost == least:
        return 0.0
    return 100 * (cost / least - 1) if cost < inf and least else None


def _percent(multiple: float) -> float:
    percent = round(100 * multiple, 6)
    return int(percent) if percent % 1 == 0 else percent
