"""One booking for the forecast days of some dates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from l2o.core.errors import InputError, VerificationError
from l2o.core.model.emissions import daily_co2, has_co2
from l2o.core.model.instance import Instance, Offer, Scenario
from l2o.core.model.load_table import HIRED, LEFT_BEHIND
from l2o.core.model.plan import LazyDays, Plan
from l2o.core.model.timing import total_size
from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.control import pass_on_interrupt
from l2o.formats.files.verify import verify
from l2o.learning.methods.api import evaluate, plan
from l2o.learning.methods.last_resort import with_last_resort
from l2o.operations.scheduling.commitments import with_losses_of
from l2o.operations.scheduling.existing_bookings import ExistingBookings
from l2o.operations.scheduling.forecast_days import ForecastDay
from l2o.operations.scheduling.likely_loads import LoadedDay, likeliest
from l2o.operations.scheduling.service_level import with_endless_spot, within_service
from l2o.solver.planning.results.answer import day_costs, recourse_of

DEFAULT_SECONDS = 5.0  # for each date
INTERRUPT = "interrupt"
TIME_LIMIT = "time_limit"
# A search starts from a rough guess. If it is ended early, its booking is only an answer when it
# is proven to be within this share of the best.
WIDEST_GAP = 0.1
Forecasts = Mapping[date, list[ForecastDay]]


class NoBooking(InputError):
    """The search ended before it had a booking to offer."""

    status = "unknown"


@dataclass(frozen=True)
class SearchLimits:
    seconds_a_date: float
    gap: float
    seed: int
    method: str = "exact"
    service: float = 1.0  # the share of each date's forecast that must be served


@dataclass(frozen=True)
class DateCosts:
    expected_cost: float
    chance_of_spot: float
    chance_not_served: float
    shortfall: float | None  # the mean size that stays behind when any does
    expected_co2: float | None
    likely_loads: Callable[[], LoadedDay]  # of one of the outcomes behind these figures
    held: float | None = None  # the mean size that waits for a later date


@dataclass(frozen=True)
class Booking:
    booked: dict[str, int]
    costs: Mapping[date, DateCosts]
    reason: str | None  # why no booking serves all the days; this one then serves what it can
    bound: float | None  # below which no booking's mean cost for a date can be
    open_gap: float | None  # where a search was cut short, what it left unproven


def book(
    rules: Instance, forecasts: Forecasts, limits: SearchLimits, made: ExistingBookings
) -> Booking:
    """One booking of the offers in `rules`. Each date counts equally.

    Raises:
        NoBooking: If the search was stopped, or ran out of time, before it had an answer.
    """
    packed = _packed_days(rules, forecasts)
    instance = packed.instance
    required = {
        packed.number_of[id(outcome.scenario)]
        for outcomes in forecasts.values()
        for outcome in within_service(outcomes, rules.offers, limits.service)
    }
    spares_some = len(required) < len(instance.scenarios)
    wanted = instance
    if spares_some:
        wanted = instance.with_scenarios(
            [
                day if number in required else with_endless_spot(day, rules.offers)
                for number, day in enumerate(instance.scenarios)
            ]
        )
    is_made = any(map(made.on, forecasts))
    if is_made:
        wanted = wanted.model_copy(update={"offers": _with_fees(rules, forecasts, made)})
    given = next((dict(made.fixed[day]) for day in forecasts if day in made.fixed), None)
    first = result = _solved(wanted, limits, len(forecasts), given)
    reason = result.reason if result.status == "infeasible" else None
    has_last_resort = bool(reason) or spares_some
    if has_last_resort or is_made:
        instance = with_last_resort(instance) if has_last_resort else instance
        result = _solved(instance, limits, len(forecasts), given if reason else result.booked)
    if not isinstance(result.scenarios, LazyDays):
        raise InputError(f"No booking was found for {next(iter(forecasts))}. {result.reason}")
    if not (verdict := verify(result, instance)):
        raise VerificationError(verdict.fault)
    costs = _date_costs(result, instance, packed.chances, has_last_resort)
    is_bounded = not (has_last_resort or is_made) and given is None
    return Booking(
        booked=result.booked,
        costs=dict(zip(forecasts, costs, strict=True)),
        reason=reason,
        bound=result.lower_bound if is_bounded else None,
        open_gap=max((p.gap or 0 for p in (first, result) if is_cut_short(p)), default=None),
    )


def is_cut_short(result: Plan) -> bool:
    return result.stopped_by in (INTERRUPT, TIME_LIMIT)


def _solved(
    instance: Instance, limits: SearchLimits, dates: int, booked: dict[str, int] | None = None
) -> Plan:
    """The best booking, or the loads of one that is given."""
    solve = (
        partial(plan, instance, limits.method)
        if booked is None
        else partial(evaluate, booked, instance)
    )
    result = solve(time_limit=limits.seconds_a_date * dates, gap=limits.gap, seed=limits.seed)
    pass_on_interrupt(result.stopped_by)
    # After a search of the usual length, a wide gap is no sign of a guess: the bound may be weak.
    had_its_time = result.stopped_by == TIME_LIMIT and limits.seconds_a_date >= DEFAULT_SECONDS
    is_rough = (result.gap or 0) > max(WIDEST_GAP, limits.gap)
    if result.status == "unknown" or (is_cut_short(result) and is_rough and not had_its_time):
        raise NoBooking("The search ended before it had a booking.")
    return result


@dataclass(frozen=True)
class _PackedDays:
    instance: Instance
    number_of: dict[int, int]  # each scenario's place in the instance, by its `id` in the forecast
    chances: Floats  # per date and scenario


def _packed_days(rules: Instance, forecasts: Forecasts) -> _PackedDays:
    """A forecast day that several dates share is packed once."""
    number_of: dict[int, int] = {}
    scenarios: list[tuple[str, Scenario]] = []
    shares = []
    for row, (day, outcomes) in enumerate(forecasts.items()):
        for outcome in outcomes:
            if id(outcome.scenario) not in number_of:
                number_of[id(outcome.scenario)] = len(scenarios)
                like = f", like {outcome.scenario.name}" if outcome.scenario.name else ""
                scenarios.append((f"forecast for {day}{like}", outcome.scenario))
            shares.append((row, number_of[id(outcome.scenario)], outcome.chance))
    chances = np.zeros((len(forecasts), len(scenarios)))
    for row, column, chance in shares:
        chances[row, column] += chance
    weights = chances.mean(axis=0).tolist()
    days = [
        with_losses_of(rules, scenario).model_copy(update={"name": name, "probability": weight})
        for (name, scenario), weight in zip(scenarios, weights, strict=True)
    ]
    return _PackedDays(rules.with_scenarios(days), number_of, chances)


def _with_fees(rules: Instance, forecasts: Forecasts, made: ExistingBookings) -> tuple[Offer, ...]:
    days = [each.scenario for outcomes in forecasts.values() for each in outcomes]
    pieces = max(sum(day.copies) for day in days)
    return tuple(made.with_fees(offer, list(forecasts), pieces) for offer in rules.offers)


def _date_costs(
    result: Plan, instance: Instance, chances: Floats, has_last_resort: bool
) -> list[DateCosts]:
    """`chances` is per date and forecast day. The price of a last resort is no cost."""
    loads = result.scenarios
    assert isinstance(loads, LazyDays)
    table = loads.table
    daily: Floats = np.array(table.day_cost)
    if has_last_resort:
        daily = replace(day_costs(recourse_of(result)), unserved=np.zeros(len(daily))).total
    needs_spot: Flags = np.isin(np.arange(len(daily)), table.bin_day[table.bin_unit == HIRED])
    left = np.zeros(len(daily))
    for entry in np.flatnonzero(table.entry_bin == LEFT_BEHIND):
        day = table.entry_day[entry]
        size = instance.scenarios[day].sizes[table.entry_item[entry]]
        left[day] += float(size) * table.entry_copies[entry]
    co2 = np.array(daily_co2(instance, table)) if has_co2(instance) else None

    def likely_loads(chance: Floats) -> LoadedDay:
        totals = np.array([total_size(day) for day in instance.scenarios])
        number = likeliest(totals, chance, needs_spot)
        return LoadedDay(instance.scenarios[number], loads[number])

    return [
        DateCosts(
            expected_cost=(result.booking_cost or 0) + float(chance @ daily),
            chance_of_spot=min(float(chance @ needs_spot), 1.0),
            chance_not_served=min(float(short := chance @ (left > 0)), 1.0),
            shortfall=float(chance @ left / short) if short else None,
            expected_co2=None if co2 is None else float(chance @ co2),
            likely_loads=partial(likely_loads, chance),
        )
        for chance in chances
    ]
