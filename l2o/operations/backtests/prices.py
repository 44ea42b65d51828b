"""Which prices the dates of a backtest pay."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from l2o.core.errors import InputError
from l2o.core.model.dates import iso_date
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.prices import has_prices_for, priced_on
from l2o.core.model.tables import Row
from l2o.formats.rates.validity import NoPriceError
from l2o.operations.replay.rounds import every_date


@dataclass(frozen=True)
class PricePeriod:
    """Consecutive scenarios that pay the same prices.

    Attributes:
        priced: The whole history under those prices.
        days: The positions of those scenarios.
        are_own: Whether the prices held on their dates.
    """

    priced: Instance
    days: range
    are_own: bool = True

    @property
    def is_dated(self) -> bool:
        return bool(self.priced.prices_from or self.priced.prices_until)

    @cached_property
    def instance(self) -> Instance:
        """With no dates on its prices, so that nothing within a round looks for others."""
        return self.priced.model_copy(update={"prices_from": None, "prices_until": None})


def price_rows(periods: Sequence[PricePeriod]) -> list[Row]:
    """The table of prices. It has no rows if the prices have no dates."""
    return [
        {
            "from": each.priced.scenarios[each.days[0]].name,
            "days": len(each.days),
            "prices_from": each.priced.prices_from and str(each.priced.prices_from),
            "prices_until": each.priced.prices_until and str(each.priced.prices_until),
            "are_own": each.are_own,
        }
        for each in periods
        if each.is_dated
    ]


def price_periods(instance: Instance, first: int) -> list[PricePeriod]:
    """Of the scenarios from the position `first` on, which are in the order of their dates.

    Prices that do not cover all those dates are for the future, and are being tried on the past.
    Every date then pays the instance's own.
    """
    replayed = range(first, len(instance.scenarios))
    one_period = PricePeriod(instance, replayed, are_own=False)
    if not one_period.is_dated:
        return [replace(one_period, are_own=True)]
    periods: list[PricePeriod] = []
    for position in replayed:
        day = iso_date(instance.scenarios[position].name)
        if day is None or not (has_prices_for(instance, day) or instance.origin.reprice):
            return [one_period]
        if periods and has_prices_for(periods[-1].priced, day):
            periods[-1] = replace(periods[-1], days=range(periods[-1].days.start, position + 1))
            continue
        try:
            priced = priced_on(instance, day)
        except NoPriceError:
            return [one_period]
        if instance.offers and not priced.offers:
            return [one_period]
        periods.append(PricePeriod(priced, range(position, position + 1)))
    return periods


def priced_throughout(instance: Instance, periods: Sequence[PricePeriod]) -> Instance:
    """An instance on which `priced_on` gives each replayed date the prices of its period."""
    return instance if len(periods) > 1 else periods[0].instance


def as_replayed(instance: Instance, dates: Sequence[date]) -> Instance:
    """The history under the prices that a backtest of these dates paid."""
    start = str(min(dates, default=date.min))
    first = sum(str(scenario.name) < start for scenario in instance.scenarios)
    if first == len(instance.scenarios):
        return instance
    return priced_throughout(instance, price_periods(instance, first))


class PricedHistory:
    """The whole history under one set of prices, with a scenario for every calendar date."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._others: dict[date, PricedHistory] = {}

    @cached_property
    def days(self) -> dict[date, Scenario]:
        return every_date(self.instance)

    def rules_on(self, day: date) -> Instance:
        """The offers and rules, with that date as the only scenario."""
        return self.instance.with_scenarios([self.days[day]])

    def priced_on(self, day: date) -> "PricedHistory":
        """The same history under that date's prices. A date without prices keeps these."""
        if day not in self._others:
            known = (self, *self._others.values())
            priced = next((each for each in known if has_prices_for(each.instance, day)), None)
            try:
                self._others[day] = priced or PricedHistory(priced_on(self.instance, day))
            except InputError:
                self._others[day] = self
        return self._others[day]


def prices_by_date(instance: Instance, first: date) -> dict[date, PricedHistory]:
    """For each date from `first` on. One with neither orders nor prices keeps the last prices."""
    priced = PricedHistory(priced_on(instance, first))
    found = {}
    for day in [day for day in priced.days if day >= first]:
        if not has_prices_for(priced.instance, day):
            try:
                priced = PricedHistory(priced_on(instance, day))
            except InputError:
                if any(priced.days[day].copies):
                    raise
        found[day] = priced
    return found


def within_contracts(booked: Mapping[str, int], instance: Instance) -> dict[str, int]:
    """A standing booking, as far as the contracts of one period allow it."""
    kept = {}
    for offer in instance.offers:
        units = booked.get(offer.name, 0)
        if offer.count is not None:
            units = min(units, offer.count)
        if units := max(units, offer.min_if_booked if units else 0, offer.fewest):
            kept[offer.name] = units
    return kept
