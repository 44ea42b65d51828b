"""Prices that make something a last resort."""

from l2o.core.model.instance import Instance, Spot

# A last resort costs this many times the dearest other way.
DEAR = 1000
LEAST_PRICE = 1e-9


def dear(instance: Instance) -> float:
    """A price that no plan pays if it can help it."""
    spot = (kind.cost + _dearest_class(kind) for day in instance.scenarios for kind in day.spot)
    booked = (offer.cost + offer.use_cost + _dearest_class(offer) for offer in instance.offers)
    overflow = (price or 0 for day in instance.scenarios for price in day.overflow_costs or ())
    return DEAR * max([LEAST_PRICE, *booked, *spot, *overflow])


def _dearest_class(kind: Spot) -> float:
    return max(kind.class_costs.values()) if kind.class_costs else 0


def with_last_resort(instance: Instance) -> Instance:
    """Items may stay behind as a last resort, so that as much is served as can be."""
    smallest = min((float(size) for day in instance.scenarios for size in day.sizes), default=1.0)
    return instance.model_copy(update={"unserved_cost": dear(instance) / smallest})
