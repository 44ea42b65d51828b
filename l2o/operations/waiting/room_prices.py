"""What it is worth to send an order before it is due: the price of its room on a later day."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from l2o.core.model.cost_model import CostModel
from l2o.core.model.dimensions import dimensions_of
from l2o.core.model.instance import Instance, Scenario, Spot
from l2o.core.model.numbers import Number
from l2o.core.model.rules import Rule, Rules
from l2o.core.model.shapes import UPRIGHT
from l2o.core.runtime.arrays import Floats, Ints

# Free room goes to the orders that are due first, and then to the large ones.
FADING_A_DAY = 0.9
LEAST_SHARE = 0.3
SIZE_BONUS = 0.05
LEAST_PRICE = 1e-6
# A quotient that should be whole may come out a little less.
ROUND_UP = 1 + 1e-12

ROOM_PRICES = CostModel(
    "The price of room",
    prices=(
        Rule.USE_COST,
        Rule.OVERFLOW,
        Rule.WEIGHT,
        Rule.FURTHER_LIMITS,
        Rule.SHAPES,
        Rule.CLASSES,
        Rule.CLASS_COSTS,
        Rule.ACCEPTED_CLASSES,
    ),
    ignores={
        "It compares orders for one bin's room, before the number of bins is known.": (
            Rule.DISCOUNTS,
            Rule.MIN_COUNT,
            Rule.MIN_IF_BOOKED,
            Rule.LIMITED_OFFERS,
            Rule.LIMITED_SPOT,
            Rule.CAPACITY_LOSS,
            Rule.LOSS_COST,
        ),
        "It only steers which orders wait. Real loads price those that leave.": (
            Rule.UNSERVED_COST,
            Rule.CLASSES_APART,
            Rule.CONSIGNMENTS,
        ),
    },
)


def room_prices(rules: Instance, orders: Scenario) -> Floats:
    """Per entry, a copy's share of the bin that carries it most cheaply when full.

    It is infinite for an entry that no bin takes.
    """
    prices = np.full(len(orders.sizes), np.inf)
    classes = orders.classes or (None,)
    for kind, shares in _shares(rules, orders, (*rules.offers, *orders.spot)):
        by_class = {name: kind.class_cost([name]) for name in set(classes)}
        trip = kind.price_in_use() + np.array([by_class[name] for name in classes])
        own = np.maximum(trip, LEAST_PRICE) * shares * (1 + SIZE_BONUS * shares)
        prices = np.minimum(prices, own)
    return prices


def least_prices(rules: Instance, orders: Scenario) -> Floats:
    """Per entry, the price of a copy's room or of its overflow, whichever is less."""
    return np.fmin(room_prices(rules, orders), overflow_prices(orders))


def always_hirable(rules: Instance, orders: Scenario, market: Scenario) -> np.ndarray:
    """Per entry, whether `market` can carry it however much else there is."""
    endless = [kind for kind in market.spot if kind.count is None]
    is_safe = np.full(len(orders.sizes), rules.unserved_cost is not None)
    for _, shares in _shares(rules, orders, endless):
        is_safe |= shares < np.inf
    return is_safe | ~np.isnan(overflow_prices(orders))


def overflow_prices(orders: Scenario) -> Floats:
    """NaN where there is none."""
    return np.array(orders.overflow_costs or (None,) * len(orders.sizes), float)


def by_due_date(days_left: Ints) -> Floats:
    fading = FADING_A_DAY ** np.maximum(days_left - 1, 0)
    return LEAST_SHARE + (1 - LEAST_SHARE) * fading


def _space_shares(orders: Scenario, inside: Sequence[Number]) -> Floats:
    """Per entry, a copy's part of a load space that is filled with rows of such copies.

    It is zero for one that has no sides, and infinite for one that fits in no allowed position.
    """
    entries = len(orders.sizes)
    sides = np.array([each or (np.nan,) * 3 for each in orders.sides or ()], float)
    is_stackable = np.array(orders.stackable or [True] * entries)
    most = np.zeros(entries)
    for turn in permutations(range(3)):
        along, across, high = np.floor(np.array(inside, float) / sides[:, turn] * ROUND_UP).T
        layers = np.where(is_stackable, high, np.minimum(high, 1))
        is_allowed = np.array([turn[2] in up for up in orders.up or [UPRIGHT] * entries])
        most = np.maximum(most, along * across * layers * is_allowed)
    with np.errstate(divide="ignore"):
        return np.where(np.isnan(most), 0, 1 / most)


def _shares(rules: Instance, orders: Scenario, kinds: Sequence[Spot]) -> list[tuple[Spot, Floats]]:
    """For each kind that can be had, the part of it that a copy takes, or infinity."""
    instance = rules.model_copy(update={"scenarios": (orders,)})
    ROOM_PRICES.require(Rules(instance))
    dimensions = dimensions_of(instance)
    amounts = np.array([each.all_amounts([orders]) for each in dimensions], float)
    found = []
    for kind in (kind for kind in kinds if kind.count != 0):
        limits = np.array([each.limit(kind) for each in dimensions], float)
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.fmax.reduce(amounts / limits[:, None])
        if kind.inside and orders.sides:
            shares = np.maximum(shares, _space_shares(orders, kind.inside))
        is_taken = shares <= 1
        if kind.accepts is not None and orders.classes:
            accepted = {None, *kind.accepts}
            is_taken &= np.array([name in accepted for name in orders.classes])
        found.append((kind, np.where(is_taken, shares, np.inf)))
    return found
