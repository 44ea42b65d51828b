"""An instance under the prices of a date."""

from dataclasses import replace
from datetime import date

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance, Scenario


def has_prices_for(instance: Instance, day: date) -> bool:
    """Whether the instance's own offers and prices hold on this date."""
    return (instance.prices_from or date.min) <= day <= (instance.prices_until or date.max)


def priced_on(instance: Instance, day: date) -> Instance:
    """The same orders, with the vehicles and the prices that hold on this date.

    Raises:
        InputError: If no prices are known for the date.
    """
    if has_prices_for(instance, day):
        return instance
    if instance.origin.reprice:
        priced = instance.origin.reprice(instance, day)
        return priced if instance.origin.quotes else without_quotes(priced)
    if instance.prices_until and day > instance.prices_until:
        span = f"until {instance.prices_until}"
    else:
        span = f"from {instance.prices_from}"
    raise InputError(
        f"The instance's prices only hold {span}, and not on {day}. Give the tables that it was "
        "made from, so that each date pays its own prices."
    )


def quoted_on(instance: Instance, day: date) -> Scenario:
    """A date with no orders, and only the spot market and the losses that tables give for it."""
    quotes = instance.origin.quotes
    spot = quotes.spot.get(day, ()) if quotes else ()
    delivered = dict(quotes.delivered.get(day, {})) if quotes else {}
    return Scenario(name=str(day), sizes=(), spot=spot, delivered=delivered)


def without_quotes(instance: Instance) -> Instance:
    """For a replay, which must not know a date's market or losses before that date."""
    if not instance.origin.quotes:
        return instance
    unquoted = instance.model_copy()
    unquoted.set_origin(replace(instance.origin, quotes=None))
    return unquoted


def dated_warnings(instance: Instance) -> list[str]:
    """The warnings about its tables that remain when each date pays its own prices."""
    origin = instance.origin
    return [warning for warning in origin.warnings if warning not in origin.one_date_warnings]
