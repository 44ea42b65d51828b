"""What each bin is worth, given a curve of the days' cost by the size that is booked."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel

# So many bins at the edge of the booking are tried in trades. Saved models depend on it.
MARGINAL_BINS = 8


class CostCurve(NamedTuple):
    """The expected cost of the days, by the size that the booking holds."""

    held: Floats
    cost: Floats

    def at(self, held: Floats) -> Floats:
        return np.interp(held, self.held, self.cost)


class BinOrder(NamedTuple):
    """Bins in order of their cost for the size that they hold."""

    # Per row.
    offer: Ints
    place: Ints
    holds: Floats
    cost: Floats
    # Of the first 0, 1, 2, ... bins.
    reached: Floats
    paid: Floats
    forced: int  # the first bins, which the contracts demand


class Gains(NamedTuple):
    """Per row. The *best prefix* is the best stop in the order."""

    at_place: Floats  # the spot cost that it saves at its place, over its own cost
    past_best: Floats  # its place past the best prefix
    # As shares of the best prefix's total cost, and above zero where having the bin is better.
    alone: Floats  # against the same booking with only this bin changed
    traded: Floats  # with any one marginal bin changed too, on both sides of the comparison
    best_cost: float


@kernel
def shortfall_curve(totals: Floats, weights: Floats, by_total: Ints) -> CostCurve:
    """The weighted sum of what each total has beyond the size held. `by_total` sorts them."""
    points = 1
    for total in totals:
        points += total > 0
    curve = CostCurve(np.zeros(points), np.zeros(points))
    for point in range(1, points):
        curve.held[point] = totals[by_total[point - points]]
    weight = 0.0
    for point in range(points - 1, 0, -1):
        weight += weights[by_total[point - points]]
        width = curve.held[point] - curve.held[point - 1]
        curve.cost[point - 1] = curve.cost[point] + weight * width
    return curve


@kernel
def marginal_rows(offer: Ints, past_best: Floats) -> Ints:
    """Of each offer's last booked and first unbooked bin, those nearest the best stop."""
    nearest = np.empty(MARGINAL_BINS, np.int64)
    is_taken = np.zeros((offer[-1] + 1, 2), np.bool_)
    for found in range(MARGINAL_BINS):
        best = -1
        for row in range(len(offer)):
            is_nearer = best < 0 or abs(past_best[row]) < abs(past_best[best])
            if is_nearer and not is_taken[offer[row], int(past_best[row] < 0)]:
                best = row
        if best < 0:
            return nearest[:found]
        nearest[found] = best
        is_taken[offer[best], int(past_best[best] < 0)] = True
    return nearest


@kernel
def gains_by(curve: CostCurve, order: BinOrder) -> Gains:
    spot_costs = np.empty(len(order.reached))
    best = order.forced
    for stop in range(len(spot_costs)):
        spot_costs[stop] = _cost_at(curve, order.reached[stop])
        if stop > best and (
            order.paid[stop] + spot_costs[stop] < order.paid[best] + spot_costs[best]
        ):
            best = stop
    rows = len(order.place)
    total = order.paid[best] + spot_costs[best]
    gains = Gains(np.empty(rows), np.empty(rows), np.empty(rows), np.empty(rows), total)
    for row in range(rows):
        gains.past_best[row] = order.place[row] + 0.5 - best
    marginal = marginal_rows(order.offer, gains.past_best)
    for row in range(rows):
        place = order.place[row]
        sign = 1.0 if place >= best else -1.0
        more_held = sign * order.holds[row]
        more_cost = sign * order.cost[row]
        kept = _cost_at(curve, order.reached[best])
        changed = more_cost + _cost_at(curve, order.reached[best] + more_held)
        gains.alone[row] = _share(sign * (kept - changed), total)
        for other in marginal:
            if other != row:
                side = 1.0 if order.place[other] >= best else -1.0
                held = order.reached[best] + side * order.holds[other]
                cost = side * order.cost[other]
                kept = min(kept, cost + _cost_at(curve, held))
                changed = min(changed, more_cost + cost + _cost_at(curve, held + more_held))
        gains.traded[row] = _share(sign * (kept - changed), total)
        gains.at_place[row] = _share(spot_costs[place] - spot_costs[place + 1], order.cost[row])
    return gains


@inner
def _cost_at(curve: CostCurve, held: float) -> float:
    low = 0
    high = len(curve.held) - 1
    if not curve.held[low] < held < curve.held[high]:
        return curve.cost[low if held <= curve.held[low] else high]
    while high - low > 1:
        middle = (low + high) // 2
        if curve.held[middle] <= held:
            low = middle
        else:
            high = middle
    slope = (curve.cost[high] - curve.cost[low]) / (curve.held[high] - curve.held[low])
    return curve.cost[low] + slope * (held - curve.held[low])


@inner
def _share(part: float, whole: float) -> float:
    """Zero where it has no finite value."""
    share = part / whole
    return share if abs(share) < np.inf else 0.0
