"""Instances that know their tables' prices on other dates, for `model.prices.priced_on`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import isclose

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.core.model.instance import Instance
from l2o.core.model.prices import has_prices_for
from l2o.core.model.timing import total_size
from l2o.formats.rates.validity import NoPriceError
from l2o.formats.reading.tables import Tables

ReadOn = Callable[[date], Instance]  # the same orders under the prices of a date


def with_other_prices(instance: Instance, read_on: ReadOn) -> Instance:
    """A copy of an instance that was just read, which `priced_on` can price on any date."""
    dated = instance.model_copy()
    dated.set_origin(replace(instance.origin, reprice=_Repricing(instance, read_on)))
    return dated


def tables_between(tables: Tables, first: date, days: int) -> list[Tables]:
    """The tables under each set of prices that holds within so many days from `first`."""
    found = [tables.priced_on(first)]
    for change in tables.price_changes:
        if 0 < (change - first).days < days:
            try:
                found.append(tables.priced_on(change))
            except NoPriceError:
                continue  # an error only if something must leave on such a date
    return found


@dataclass(frozen=True)
class AlreadyRead:
    """A `ReadOn` that needs no files, so that it can be sent to a worker."""

    instances: Sequence[Instance]

    def __call__(self, day: date) -> Instance:
        for instance in self.instances:
            if has_prices_for(instance, day):
                return instance
        raise NoPriceError(f"One of the tables of prices has none that is valid on {day}.")


@dataclass(frozen=True)
class _Repricing:
    as_read: Instance
    read_on: ReadOn

    def __call__(self, instance: Instance, day: date) -> Instance:
        """`instance` may hold fewer scenarios than were read, but no other offers or orders."""
        as_read = {scenario.name: scenario for scenario in self.as_read.scenarios}
        has_same_days = all(as_read.get(each.name) == each for each in instance.scenarios)
        if not has_same_days or instance.offers != self.as_read.offers:
            raise InputError(
                f"Other prices hold on {day}, and cannot be applied, since the instance was "
                "changed after it was read. Make the change in the tables.",
                Remedy(
                    "To use one date's prices for all dates, set {}.", table_option("prices_on")
                ),
            )
        other = self.read_on(day)
        repriced = {scenario.name: scenario for scenario in other.scenarios}
        for scenario in instance.scenarios:
            again = repriced.get(scenario.name)
            if again is None or not isclose(total_size(again), total_size(scenario), rel_tol=1e-6):
                raise InputError(
                    f"The orders of {scenario.name} have changed since they were read. Read the "
                    "tables again."
                )
        update = {
            "name": instance.name,
            "unserved_cost": instance.unserved_cost,
            "apart": other.apart if instance.apart == self.as_read.apart else instance.apart,
            "scenarios": tuple(repriced[each.name] for each in instance.scenarios),
        }
        return with_other_prices(other.model_copy(update=update), self.read_on)
