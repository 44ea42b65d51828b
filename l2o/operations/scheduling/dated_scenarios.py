"""One forecast, under the prices of each coming date."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance, Offer, Scenario
from l2o.core.model.prices import dated_warnings, has_prices_for, priced_on
from l2o.formats.rates.validity import NoPriceError
from l2o.operations.scheduling.closed_days import schedule_windows
from l2o.operations.scheduling.forecast_days import ForecastDay
from l2o.operations.scheduling.past import Past
from l2o.operations.scheduling.remarks import named_dates
from l2o.operations.scheduling.request import ScheduleRequest
from l2o.operations.scheduling.scenarios import ForecastScenarios, forecast_scenarios
from l2o.operations.waiting.orders import Windows


@dataclass(frozen=True)
class DatedScenarios:
    """Each `ForecastScenarios` has the same forecast for all the dates, under one set of prices.

    Attributes:
        first: Under the prices of the first date.
        later: The others, by the date from which their prices hold, in order.
        unpriced: Dates with neither orders nor prices, such as a weekend between two contracts.
    """

    first: ForecastScenarios
    later: Mapping[date, ForecastScenarios] = field(default_factory=dict)
    unpriced: frozenset[date] = frozenset()

    @property
    def dates(self) -> list[date]:
        return list(self.first.days)

    @property
    def vehicles(self) -> list[str]:
        """The names of all that can be booked on some date."""
        offers = (offer for day in self.dates for offer in self.offers_on(day))
        return list(dict.fromkeys(offer.name for offer in offers))

    def period_of(self, day: date) -> int:
        """Dates with the same number have the same prices."""
        return sum(change <= day for change in self.later)

    def on(self, day: date) -> ForecastScenarios:
        return [self.first, *self.later.values()][self.period_of(day)]

    def forecast_for(self, day: date) -> list[ForecastDay]:
        return self.on(day).days[day]

    def offers_on(self, day: date) -> tuple[Offer, ...]:
        return () if day in self.unpriced else self.on(day).past.offers

    def rules_on(self, day: date) -> Instance:
        """The date's offers and freight rules, with no orders."""
        rules = self.on(day).past.instance([Scenario(sizes=())])
        return rules.model_copy(update={"offers": self.offers_on(day)})


def as_dated(prospects: ForecastScenarios | DatedScenarios) -> DatedScenarios:
    return prospects if isinstance(prospects, DatedScenarios) else DatedScenarios(prospects)


def dated_scenarios(
    history: Instance,
    start: date | None,
    days: int,
    how: ScheduleRequest,
    known: Instance | None,
    windows: Windows,
) -> DatedScenarios:
    """The remarks of `first` are those of all."""
    if start is None and (history.prices_from or history.prices_until):
        start = Past(history, None).start

    def known_on(day: date | None) -> Instance | None:
        return priced_on(known, day) if known and day else known

    may_wait = windows.apply_to(history)
    priced = priced_on(history, start) if start else history
    first = forecast_scenarios(priced, start, days, how, known_on(start), may_wait)
    remarks = first.remarks
    for warning in priced.origin.one_date_warnings:
        remarks.warnings.remove(warning)
    dates = list(first.days)
    if may_wait:
        # What still waits after the last date is priced as on the next open one.
        dates.append(schedule_windows(first, windows).next_open(dates[-1]))

    later = {}
    unpriced = set()
    for day in dates:
        if has_prices_for(priced, day):
            continue
        try:
            priced = priced_on(history, day)
        except InputError as error:
            if day not in first.days:
                continue  # the last date's prices are then the best that is known
            if not isinstance(error, NoPriceError):
                raise
            if any(outcome.total for outcome in first.days[day]):
                raise _without_prices(day, dates[0]) from None
            unpriced.add(day)
            continue
        later[day] = forecast_scenarios(
            priced, start, days, how, known_on(day), may_wait, first.choice
        )
        remarks.warnings += [w for w in dated_warnings(priced) if w not in remarks.warnings]
    if changes := [day for day in later if day in first.days]:
        remarks.notes.append(f"Prices change on {named_dates(changes)}. Each date pays its own.")
    return DatedScenarios(first, later, frozenset(unpriced))


def _without_prices(day: date, start: date) -> NoPriceError:
    return NoPriceError(
        f"The rate card, the tariff or the lane rates have no price that is valid on {day}. Add "
        f"the new prices, or book only the dates before it with --days {(day - start).days}."
    )
