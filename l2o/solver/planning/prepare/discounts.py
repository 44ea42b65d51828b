"""Volume discounts. They cut an offer's units into *brackets*, each with one price for all."""

from collections.abc import Iterator
from dataclasses import dataclass

from l2o.core.model.instance import Offer


@dataclass(frozen=True)
class Bracket:
    first: int
    last: int
    price: float


def brackets(offer: Offer, low: int, high: int) -> Iterator[Bracket]:
    """Those that bookings of `low` to `high` units fall in. No units are in none."""
    first = max(low, 1)
    for start in [units for units, _ in offer.discounts or () if first < units <= high]:
        yield Bracket(first, start - 1, offer.unit_price(first))
        first = start
    if first <= high:
        yield Bracket(first, high, offer.unit_price(first))


def lowest_price(offer: Offer, low: int, high: int) -> float:
    return min((each.price for each in brackets(offer, low, high)), default=offer.cost)


def cheapest_from(offer: Offer, units: int, most: int) -> int:
    """This many units, or more if they cost less in all. The further ones may stay empty."""
    starts = [each.first for each in brackets(offer, units, most)] if units else [0]
    return min(starts or [units], key=lambda count: count * offer.unit_price(count))


def units_worth_booking(offer: Offer, useful: int) -> int:
    """No more than `useful` units carry anything, but more may reach a discount."""
    paid = (each.last * each.price for each in brackets(offer, 1, useful))
    highest_cost = max(paid, default=0.0)
    cheaper = (units for units, price in offer.discounts or () if units * price < highest_cost)
    reachable = (units for units in cheaper if offer.count is None or units <= offer.count)
    return max([useful, *reachable])
