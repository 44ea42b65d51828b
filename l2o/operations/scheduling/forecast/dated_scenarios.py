"""One forecast, under the prices of each coming date."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option
from l2o.core.model.instance import Instance, Offer, Scenario
from l2o.core.model.prices import dated_warnings, has_prices_for, priced_on
from l2o.core.options import as_date
from l2o.formats.files.json_files import as_instance
from l2o.formats.rates.validity import NoPriceError
from l2o.operations.scheduling.diagnostics import named_dates
from l2o.operations.scheduling.forecast.scenarios import (
    ForecastScenarios,
    make_forecast,
    schedule_windows,
)
from l2o.operations.scheduling.history.day_templates import ForecastDay
from l2o.operations.scheduling.history.past import Past
from l2o.operations.scheduling.request import ScheduleRequest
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
        return () if day in self.unpriced else self.on(day).history.offers

    def rules_on(self, day: date) -> Instance:
        """The date's offers and freight rules, with no orders."""
        rules = self.on(day).history.instance([Scenario(sizes=())])
        return rules.model_copy(update={"offers": self.offers_on(day)})


def dated_scenarios(
    instance: Instance, request: ScheduleRequest, windows: Windows
) -> DatedScenarios:
    """The notes and warnings of `first` are those of all."""
    start = as_date(request.start)
    if start is None and (instance.prices_from or instance.prices_until):
        start = Past(instance, None).start
    known = None if request.known is None else as_instance(request.known)

    def at_prices_of(day: date | None) -> ScheduleRequest:
        return replace(
            request, start=start, known=priced_on(known, day) if known and day else known
        )

    may_wait = windows.apply_to(instance)
    priced = priced_on(instance, start) if start else instance
    first = make_forecast(priced, at_prices_of(start), may_wait)
    diagnostics = first.diagnostics
    for warning in priced.origin.one_date_warnings:
        diagnostics.warnings.remove(warning)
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
            priced = priced_on(instance, day)
        except InputError as error:
            if day not in first.days:
                continue  # the last date's prices are then the best that is known
            if not isinstance(error, NoPriceError):
                raise
            if any(outcome.total for outcome in first.days[day]):
                raise _without_prices(day, dates[0]) from None
            unpriced.add(day)
            continue
        later[day] = make_forecast(priced, at_prices_of(day), may_wait, first.choice)
        diagnostics.warnings += [w for w in dated_warnings(priced) if w not in diagnostics.warnings]
    if changes := [day for day in later if day in first.days]:
        diagnostics.notes.append(
            f"Prices change on {named_dates(changes)}. Each date pays its own."
        )
    return DatedScenarios(first, later, frozenset(unpriced))


def _without_prices(day: date, start: date) -> NoPriceError:
    return NoPriceError(
        f"The rate card, the tariff or the lane rates have no price that is valid on {day}. Add "
        "the new prices.",
        Remedy(
            "Or book only the dates before it, with {}.",
            option("days", (day - start).days),
            label="Book only the dates that have prices",
        ),
    )
