"""One booking for some dates, found by the exact search on their forecast days."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import numpy as np

from l2o.core.errors import InputError, VerificationError
from l2o.core.model.emissions import daily_co2, has_co2
from l2o.core.model.instance import Instance, Offer, Scenario
from l2o.core.model.plan import HIRED, LEFT_BEHIND, DayPlan, LazyDays, Plan
from l2o.core.model.timing import total_size
from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.control import pass_on_interrupt
from l2o.formats.files.verify import verify
from l2o.learning.methods.api import evaluate, plan
from l2o.learning.methods.last_resort import with_last_resort
from l2o.operations.placing import plan_by_rounds
from l2o.operations.scheduling.bookings.commitments import with_losses_of
from l2o.operations.scheduling.bookings.existing import ExistingBookings
from l2o.operations.scheduling.bookings.service_level import with_endless_spot, within_service
from l2o.operations.scheduling.history.day_templates import ForecastDay
from l2o.operations.scheduling.request import DEFAULT_SECONDS, ScheduleRequest
from l2o.solver.planning.results.answer import day_costs, recourse_of, unarranged

INTERRUPT = "interrupt"
TIME_LIMIT = "time_limit"
# A search starts from a rough guess. If it is ended early, its booking is only an answer when it
# is proven to be within this share of the best.
WIDEST_GAP = 0.1
_NO_PLACES = "On some days of the forecast, no way was found to place all the pieces."
Forecasts = Mapping[date, list[ForecastDay]]


class NoBooking(InputError):
    """The search ended before it had a booking to offer."""

    status = "unknown"


@dataclass(frozen=True)
class LikelyLoads:
    """Orders and where they went. `held` has pairs like those of a load."""

    scenario: Scenario
    loads: DayPlan
    held: list[tuple[int, int]] = field(default_factory=list)


def likeliest(totals: Floats, probabilities: Floats, hires: Flags) -> int:
    """The outcome nearest to the middle total, among those that hire, or do not, as most do."""
    order = np.argsort(totals, kind="stable")
    reached = np.cumsum(probabilities[order])
    middle = totals[order[np.searchsorted(reached, reached[-1] / 2)]]
    most_hire = probabilities @ hires > reached[-1] / 2
    candidates = np.flatnonzero((hires == most_hire) & (probabilities > 0))
    return int(candidates[np.argmin(np.abs(totals[candidates] - middle))])


@dataclass(frozen=True)
class DateCosts:
    """What a booking comes to on one date, over its forecast days."""

    expected_cost: float
    chance_of_spot: float
    chance_not_served: float
    shortfall: float | None  # the mean size that stays behind when any does
    expected_co2: float | None
    likely_loads: Callable[[], LikelyLoads]  # of one of the outcomes behind these figures
    held: float | None = None  # the mean size that waits for a later date


@dataclass(frozen=True)
class Booking:
    """Units by offer, and what they cost on each of the dates that share them."""

    booked: dict[str, int]
    costs: Mapping[date, DateCosts]
    reason: str | None  # why no booking serves all the days; this one then serves what it can
    bound: float | None  # below which no booking's mean cost for a date can be
    open_gap: float | None  # where a search was cut short, what it left unproven


def book(
    rules: Instance, forecasts: Forecasts, request: ScheduleRequest, existing: ExistingBookings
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
        for outcome in within_service(outcomes, rules.offers, request.service)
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
    has_existing = any(map(existing.on, forecasts))
    if has_existing:
        wanted = wanted.model_copy(update={"offers": _with_fees(rules, forecasts, existing)})
    given = next((dict(existing.fixed[day]) for day in forecasts if day in existing.fixed), None)
    first = result = _solved(wanted, request, len(forecasts), given)
    reason = result.reason if result.status == "infeasible" else None
    has_last_resort = bool(reason) or spares_some
    if has_last_resort or has_existing:
        instance = with_last_resort(instance) if has_last_resort else instance
        result = _solved(instance, request, len(forecasts), given if reason else result.booked)
    result = unarranged(result)
    if not isinstance(result.scenarios, LazyDays):
        raise InputError(f"No booking was found for {next(iter(forecasts))}. {result.reason}")
    if not (verdict := verify(result, instance)):
        raise VerificationError(verdict.fault)
    costs = _date_costs(result, instance, packed.probabilities, has_last_resort)
    is_bounded = not (has_last_resort or has_existing) and given is None
    return Booking(
        booked=result.booked,
        costs=dict(zip(forecasts, costs, strict=True)),
        reason=reason,
        bound=result.lower_bound if is_bounded else None,
        open_gap=max((p.gap or 0 for p in (first, result) if _is_cut_short(p)), default=None),
    )


def _is_cut_short(result: Plan) -> bool:
    return result.stopped_by in (INTERRUPT, TIME_LIMIT)


def _solved(
    instance: Instance, request: ScheduleRequest, dates: int, booked: dict[str, int] | None = None
) -> Plan:
    """The best booking, or the loads of one that is given."""
    solve = (
        partial(plan, instance, "exact") if booked is None else partial(evaluate, booked, instance)
    )
    if instance.has_shapes:
        solve = partial(plan_by_rounds, instance, booked)
    result = solve(
        time_limit=request.seconds_a_date * dates, gap=request.allowed_gap, seed=request.seed
    )
    pass_on_interrupt(result.stopped_by)
    # After a search of the usual length, a wide gap is no sign of a guess: the bound may be weak.
    had_its_time = result.stopped_by == TIME_LIMIT and request.seconds_a_date >= DEFAULT_SECONDS
    is_rough = (result.gap or 0) > max(WIDEST_GAP, request.allowed_gap)
    # That pieces cannot be placed is seldom proven, so finding no loads must do as a reason.
    may_leave_some = instance.has_shapes and instance.unserved_cost is None
    if result.status == "unknown" and may_leave_some and result.stopped_by != INTERRUPT:
        return replace(result, status="infeasible", reason=_NO_PLACES)
    if result.status == "unknown" or (_is_cut_short(result) and is_rough and not had_its_time):
        raise NoBooking("The search ended before it had a booking.")
    return result


@dataclass(frozen=True)
class _PackedDays:
    instance: Instance
    number_of: dict[int, int]  # each scenario's place in the instance, by its `id` in the forecast
    probabilities: Floats  # per date and scenario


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
            shares.append((row, number_of[id(outcome.scenario)], outcome.probability))
    probabilities = np.zeros((len(forecasts), len(scenarios)))
    for row, column, probability in shares:
        probabilities[row, column] += probability
    weights = probabilities.mean(axis=0).tolist()
    days = [
        with_losses_of(rules, scenario).model_copy(update={"name": name, "probability": weight})
        for (name, scenario), weight in zip(scenarios, weights, strict=True)
    ]
    return _PackedDays(rules.with_scenarios(days), number_of, probabilities)


def _with_fees(
    rules: Instance, forecasts: Forecasts, existing: ExistingBookings
) -> tuple[Offer, ...]:
    days = [each.scenario for outcomes in forecasts.values() for each in outcomes]
    pieces = max(sum(day.copies) for day in days)
    return tuple(existing.with_fees(offer, list(forecasts), pieces) for offer in rules.offers)


def _date_costs(
    result: Plan, instance: Instance, probabilities: Floats, has_last_resort: bool
) -> list[DateCosts]:
    """`probabilities` is per date and forecast day. The penalty for unserved orders is left out."""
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

    def likely_loads(probability: Floats) -> LikelyLoads:
        totals = np.array([total_size(day) for day in instance.scenarios])
        number = likeliest(totals, probability, needs_spot)
        return LikelyLoads(instance.scenarios[number], loads[number])

    return [
        DateCosts(
            expected_cost=(result.booking_cost or 0) + float(probability @ daily),
            chance_of_spot=min(float(probability @ needs_spot), 1.0),
            chance_not_served=min(float(short := probability @ (left > 0)), 1.0),
            shortfall=float(probability @ left / short) if short else None,
            expected_co2=None if co2 is None else float(probability @ co2),
            likely_loads=partial(likely_loads, probability),
        )
        for probability in probabilities
    ]
