"""Small instances, and a checker of loads that shares no code with the product."""

import itertools
import random
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

import pytest

import l2o

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"


@lru_cache(maxsize=1000, typed=True)
def true(number):
    return Fraction(str(number))


def instance(**content):
    return l2o.Instance.model_validate(content)


def van(capacity=10, cost=10, name="van", **more):
    return {"name": name, "capacity": capacity, "cost": cost, **more}


def tiny_instance(seed):
    """A few items and bins, with every optional part of the model switched on now and then."""
    draw = random.Random(seed)
    unit = draw.choice([1, 1, Fraction(1, 10), 10**9 + 7])
    is_weighed, is_lossy = draw.random() < 0.3, draw.random() < 0.3

    def amount(low, high):
        value = draw.randint(low, high) * unit
        return float(value) if unit < 1 else value + (draw.randint(0, 2) if unit > 1 else 0)

    def kind(name, markup):
        size = draw.randint(6, 24)
        limit = draw.randint(6, 20) if is_weighed and draw.random() < 0.8 else None
        cost = round(size * markup * draw.uniform(0.6, 1.4), 2) * (draw.random() > 0.03)
        return van(
            amount(size, size), cost, name, count=draw.choice([0, 1, 2, 2, 3]), max_weight=limit
        )

    offers = [kind(f"o{number}", 1) for number in range(draw.randint(0, 3))]
    for offer in offers:
        offer["loss_cost"] = draw.choice([0, 0.3]) / float(unit)
        if draw.random() < 0.25:
            offer[draw.choice(["min_count", "min_if_booked"])] = draw.randint(0, offer["count"])
    days = []
    for _ in range(draw.randint(1, 3)):
        sizes = [amount(1, 14) for _ in range(draw.randint(0, 4))]
        day = {"sizes": sizes, "counts": [draw.choice([1, 1, 1, 2]) for _ in sizes]}
        day["spot"] = [
            kind(f"s{n}", 1.7) | draw.choice([{}, {"count": None}])
            for n in range(draw.randint(0, 2))
        ]
        day["weights"] = [draw.randint(0, 9) for _ in sizes] if is_weighed else None
        day["delivered"] = {
            offer["name"]: [
                draw.choice([0, amount(1, 5), offer["capacity"]]) for _ in range(draw.randint(1, 2))
            ]
            for offer in offers
            if is_lossy and draw.random() < 0.6
        }
        days.append(day)
    if draw.random() < 0.4:
        weights = [draw.randint(0, 3) + (number == 0) for number in range(len(days))]
        days = [
            day | {"probability": w / sum(weights)} for day, w in zip(days, weights, strict=True)
        ]
    unserved = draw.choice([None, None, None, 0.8 / float(unit), 3 / float(unit)])
    return instance(offers=offers, scenarios=days, unserved_cost=unserved)


def rooms(offer, day, units):
    listed = day.delivered.get(offer.name, ())
    return [true(room) for room in (*listed, *[offer.capacity] * units)[:units]]


def loss(problem, day, booked):
    return sum(
        offer.loss_cost * float(true(offer.capacity) - room)
        for offer in problem.offers
        for room in rooms(offer, day, booked.get(offer.name, 0))
    )


def price_of(offer, units):
    prices = [offer.cost, *(price for least, price in offer.discounts or () if least <= units)]
    return units * prices[-1]


def dearest_class(kind, classes):
    return max(((kind.class_costs or {}).get(name, 0) for name in classes), default=0)


def is_allowed(offer, units):
    return (
        units >= offer.min_count
        and not 0 < units < offer.min_if_booked
        and (offer.count is None or units <= offer.count)
    )


def assert_real_loads(problem, plan):
    """The loads exist, fit in exact arithmetic, and cost what the plan says."""
    assert all(is_allowed(offer, plan.booked.get(offer.name, 0)) for offer in problem.offers)
    total = sum(price_of(offer, plan.booked.get(offer.name, 0)) for offer in problem.offers)
    assert plan.booking_cost == pytest.approx(total)
    for chance, day, packed in zip(
        problem.probabilities, problem.scenarios, plan.scenarios, strict=True
    ):
        cost = loss(problem, day, plan.booked) + _hired_cost(problem, day, packed, plan.booked)
        if packed.unserved:
            cost += problem.unserved_cost * sum(
                float(day.sizes[item]) * n for item, n in packed.unserved
            )
        cost += sum(day.overflow_costs[item] * n for item, n in packed.overflow or ())
        placed = Counter()
        outside = (*packed.unserved, *(packed.overflow or ()))
        for item, copies in itertools.chain(outside, *(load.items for load in packed.bins)):
            assert copies > 0
            placed[item] += copies
        assert placed == Counter(dict(enumerate(day.copies)))
        assert packed.cost == pytest.approx(cost)
        total += chance * cost
    assert plan.expected_cost == pytest.approx(total)
    parts = (
        plan.booking_cost,
        plan.expected_spot_cost,
        plan.expected_loss_cost,
        plan.expected_unserved_cost,
        plan.expected_use_cost or 0,
        plan.expected_overflow_cost or 0,
    )
    assert sum(parts) == pytest.approx(total)
    assert plan.lower_bound <= plan.expected_cost
    assert (plan.status == "optimal") == (total - plan.lower_bound <= 1e-6 * total + 1e-12)


def _hired_cost(problem, day, packed, booked):
    kinds = {("booked", o.name): o for o in problem.offers} | {
        ("spot", s.name): s for s in day.spot
    }
    cost = 0
    for (stage, name, _), times in Counter(
        (load.stage, load.offer, load.unit) for load in packed.bins
    ).items():
        limit = kinds[stage, name].count if stage == "spot" else 1
        assert limit is None or times <= limit
        cost += times * kinds[stage, name].cost * (stage == "spot")
    for load in packed.bins:
        kind = kinds[load.stage, load.offer]
        room = (
            true(kind.capacity)
            if load.stage == "spot"
            else rooms(kind, day, booked[kind.name])[load.unit]
        )
        assert sum(true(day.sizes[item]) * n for item, n in load.items) <= room
        if kind.max_weight and day.weights:
            assert sum(true(day.weights[item]) * n for item, n in load.items) <= true(
                kind.max_weight
            )
        _assert_freight_rules(problem, day, kind, load)
        cost += kind.use_cost if load.stage == "booked" else 0
        cost += dearest_class(kind, [day.classes[item] for item, _ in load.items if day.classes])
    return cost


def _assert_freight_rules(problem, day, kind, load):
    for name, limit in (kind.limits or {}).items():
        if amounts := (day.amounts or {}).get(name):
            assert sum(true(amounts[item]) * n for item, n in load.items) <= true(limit)
    classes = {day.classes[item] for item, _ in load.items} - {None} if day.classes else set()
    assert kind.accepts is None or classes <= set(kind.accepts)
    if problem.apart == "all":
        assert len(classes) <= 1
    else:
        assert not any(classes >= set(pair) for pair in problem.apart or ())
