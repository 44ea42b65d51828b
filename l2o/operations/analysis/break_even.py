"""How far each vehicle's contract price can move before another booking is cheaper."""

from dataclasses import dataclass

from l2o.core.model.instance import Instance, Offer
from l2o.core.model.plan import Plan
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.control import current, pass_on_interrupt
from l2o.learning.methods.api import DEFAULT_GAP, plan
from l2o.learning.methods.last_resort import LAST_RESORT_FACTOR, last_resort_price
from l2o.operations.analysis.solving import is_far_from_bound

MOST_OFFERS = 12
MOST_STEPS = 8
SOLVES_A_LIMIT = 3  # as a rule


@dataclass(frozen=True)
class Limit:
    """At `price`, the plan's booking and `booked` cost the same."""

    price: float
    booked: dict[str, int]


@dataclass(frozen=True)
class PriceRange:
    """A limit is None where no price changes the booking."""

    offer: Offer
    lowest: Limit | None
    highest: Limit | None
    is_sure: bool  # if not, the time ran out, and the true range may be narrower


def price_ranges(instance: Instance, chosen: Plan, budget: Budget) -> list[PriceRange]:
    """Booked vehicles first, then the cheapest for their capacity. One price moves at a time.

    There are none for a plan that was stopped, nor for a price whose own search was. Nor are there
    any for places with a wide gap, where a difference in the loads would pass for one in price.
    """
    if chosen.stopped_by == "interrupt" or (instance.has_shapes and is_far_from_bound(chosen)):
        return []
    offers = sorted(
        instance.offers,
        key=lambda offer: (offer.name not in chosen.booked, offer.cost / float(offer.capacity)),
    )[:MOST_OFFERS]
    ranges = []
    for done, offer in enumerate(offers):
        if budget.spent:
            break
        search = _PriceSearch(instance, chosen, offer, budget.part(1 / (len(offers) - done)))
        lowest = search.lowest()
        highest = search.highest()
        if current().is_stopped:
            break
        ranges.append(PriceRange(offer, lowest, highest, search.is_sure))
    return ranges


class _PriceSearch:
    """Each booking's cost is a line in the price, and the first line to cross ours is sought.

    The best booking at a far price gives a crossing. Solving there again gives a nearer one, or
    shows that there is none (Dinkelbach's method).
    """

    def __init__(self, instance: Instance, chosen: Plan, offer: Offer, budget: Budget) -> None:
        self._instance = instance
        self._offer = offer
        self._budget = budget
        self._cost = chosen.expected_cost or 0.0
        self._units = chosen.booked.get(offer.name, 0)
        self._seconds = max(budget.left / 2 / SOLVES_A_LIMIT, 0.05)
        self.is_sure = chosen.stopped_by != "time_limit"

    def lowest(self) -> Limit | None:
        offer = self._offer
        # Discounted prices move with the list price, and none goes below zero.
        deepest = max([0.0, *(offer.cost - price for _, price in offer.discounts or ())])
        return None if self._units == offer.count else self._crossing(deepest, direction=1)

    def highest(self) -> Limit | None:
        if self._units == self._offer.fewest:
            return None
        instance = self._instance
        left_behind = (instance.unserved_cost or 0) * float(self._offer.capacity)
        spot = sum(
            max((kind.cost for kind in day.spot), default=0) for day in instance.scenarios[:50]
        )
        price = LAST_RESORT_FACTOR * (
            self._cost + left_behind + spot + sum(each.cost for each in instance.offers)
        )
        return self._crossing(max(price, last_resort_price(instance)), direction=-1)

    def _crossing(self, price: float, direction: int) -> Limit | None:
        """`direction` is the sign of the change in units that is sought."""
        limit = None
        offer = self._offer
        for _ in range(MOST_STEPS):
            other = self._solved_at(price)
            units = other.booked.get(offer.name, 0)
            if other.expected_cost is None or (units - self._units) * direction <= 0:
                return limit
            cost_today = other.expected_cost - (price - offer.cost) * units
            crossing = offer.cost - max(cost_today - self._cost, 0) / (units - self._units)
            if (crossing - price) * direction <= 1e-9 * max(price, crossing):
                return limit
            limit = Limit(crossing, other.booked)
            price = crossing
        self.is_sure = False
        return limit

    def _solved_at(self, price: float) -> Plan:
        offer = self._offer
        price = min(price, 1e30)
        discounts = offer.discounts and tuple(
            (units, max(each + price - offer.cost, 0)) for units, each in offer.discounts
        )
        moved = offer.model_copy(update={"cost": price, "discounts": discounts})
        offers = tuple(moved if each is offer else each for each in self._instance.offers)
        changed = self._instance.model_copy(update={"offers": offers})
        result = plan(
            changed, "exact", time_limit=self._seconds, gap=DEFAULT_GAP / 100, loads=False
        )
        self.is_sure &= result.stopped_by == "gap"
        pass_on_interrupt(result.stopped_by)
        return result
