"""Prices that make something a last resort."""

from l2o.core.model.instance import Instance, Spot

# A last resort costs this many times as much as the most expensive other way.
LAST_RESORT_FACTOR = 1000
LEAST_PRICE = 1e-9


def last_resort_price(instance: Instance) -> float:
    """A price that no plan pays if it can help it."""
    spot = (_highest_price(kind) for day in instance.scenarios for kind in day.spot)
    booked = map(_highest_price, instance.offers)
    overflow = (price or 0 for day in instance.scenarios for price in day.overflow_costs or ())
    return LAST_RESORT_FACTOR * max([LEAST_PRICE, *booked, *spot, *overflow])


def _highest_price(kind: Spot) -> float:
    return kind.price_in_use() + kind.class_cost(kind.class_costs or ())


def with_last_resort(instance: Instance) -> Instance:
    """Items may stay behind as a last resort, so that as much is served as can be."""
    smallest = min((float(size) for day in instance.scenarios for size in day.sizes), default=1.0)
    return instance.model_copy(update={"unserved_cost": last_resort_price(instance) / smallest})
