"""CO2 by the user's own factors. None is counted for the tariff or for empty vehicles."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from l2o.core.model.dimensions import all_bins
from l2o.core.model.instance import Instance, Offer, Spot
from l2o.core.model.plan import HIRED, LoadTable

KG_A_TONNE = 1000
DECIMALS = 9
Kind = TypeVar("Kind", bound=Spot)


def has_co2(instance: Instance) -> bool:
    """By the offers and the first day's market, since all days' can be very long."""
    kinds = (*instance.offers, *instance.scenarios[0].spot)
    return any(kind.co2 is not None or kind.class_co2 for kind in kinds)


def trip_co2(kind: Spot, classes: Iterable[str | None]) -> float:
    """In kg. A trip emits its vehicle's `co2`, and the `class_co2` of its farthest class."""
    by_class = kind.class_co2 or {}
    return (kind.co2 or 0) + max((by_class.get(name or "", 0) for name in classes), default=0)


def daily_co2(instance: Instance, table: LoadTable) -> list[float]:
    offers = {offer.name: offer for offer in instance.offers}
    markets = [{kind.name: kind for kind in day.spot} for day in instance.scenarios]
    bins = zip(
        table.bin_day.tolist(), table.bin_name.tolist(), table.bin_unit.tolist(), strict=True
    )
    kinds = [
        (markets[day] if unit == HIRED else offers)[table.names[name]] for day, name, unit in bins
    ]
    trips: dict[int, float] = {}
    for day, place, item in np.c_[table.entry_day, table.entry_bin, table.entry_item].tolist():
        if place >= 0:
            classes = instance.scenarios[day].classes
            emitted = trip_co2(kinds[place], [classes[item]] if classes else ())
            trips[place] = max(trips.get(place, 0), emitted)
    days = table.bin_day[list(trips)]
    return np.bincount(days, list(trips.values()), len(instance.scenarios)).astype(float).tolist()


def with_carbon_in_price(kind: Kind, price: float) -> Kind:
    """`price` is that of a tonne. It is paid only on the days of use."""
    a_kg = price / KG_A_TONNE
    field = "use_cost" if isinstance(kind, Offer) else "cost"
    costs = dict(kind.class_costs or {})
    for name, kg in (kind.class_co2 or {}).items():
        costs[name] = round(costs.get(name, 0) + a_kg * kg, DECIMALS)
    a_trip = round(getattr(kind, field) + a_kg * (kind.co2 or 0), DECIMALS)
    return kind.model_copy(update={field: a_trip, "class_costs": costs or None})


def at_carbon_price(instance: Instance, price: float) -> Instance:
    """With this price on top of any that its costs hold already."""
    kinds = {id(kind): kind for kind in all_bins(instance)}
    priced = {key: with_carbon_in_price(kind, price) for key, kind in kinds.items()}
    days = [
        day.model_copy(update={"spot": tuple(priced[id(kind)] for kind in day.spot)})
        for day in instance.scenarios
    ]
    offers = tuple(priced[id(offer)] for offer in instance.offers)
    return instance.model_copy(update={"offers": offers, "scenarios": tuple(days)})
