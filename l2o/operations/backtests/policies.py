"""The ways of booking that a backtest compares.

A policy is a function from a history that is cut at an origin, and the request, to its bookings
for the coming days. To add one, list it in `policies_for`, and give it a meaning in `names`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance
from l2o.core.model.plan import Plan
from l2o.core.model.schedule import Schedule
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.control import pass_on_interrupt
from l2o.learning.forecasting import LEARNED, RECENT
from l2o.learning.methods.api import plan
from l2o.learning.methods.catalogue import SEARCHES
from l2o.learning.methods.last_resort import last_resort_price, with_last_resort
from l2o.operations.analysis.solving import FINISHED_GAP, is_cut_short
from l2o.operations.backtests import names
from l2o.operations.backtests.prices import within_contracts
from l2o.operations.backtests.request import BacktestRequest
from l2o.operations.placing import plan_by_rounds
from l2o.operations.replay.payment import Bookings, daily_costs
from l2o.operations.replay.rounds import HistoryCut, require_running, with_days
from l2o.operations.scheduling.api import make_schedule
from l2o.operations.scheduling.request import AUTO, DEFAULT_GAP, ScheduleRequest
from l2o.operations.waiting.ahead import contract_minimum
from l2o.solver.planning.prepare.problem import Problem


@dataclass(frozen=True)
class Booked:
    """What a policy books on each day of a round."""

    by_day: Bookings
    is_cut_short: bool = False  # whether the time limit ended its search far from the bound


# It gives None if the time limit came before it had a booking.
BookingPolicy = Callable[[HistoryCut, BacktestRequest], Booked | None]


@dataclass(frozen=True)
class PaidRound:
    """By policy. One that is `unsolved` has neither bookings nor costs."""

    booked: dict[str, Booked]
    costs: dict[str, Floats]  # of each day; infinite where it is not served
    unsolved: list[str]


def book_and_pay(
    cut: HistoryCut, policies: Mapping[str, BookingPolicy], request: BacktestRequest
) -> PaidRound:
    """Every policy books, and then pays for real loads on the days that came."""
    tried = {name: policy(cut, request) for name, policy in policies.items()}
    booked = {name: each for name, each in tried.items() if each}
    costs = daily_costs(cut.future, [each.by_day for each in booked.values()])
    unsolved = [name for name in tried if name not in booked]
    return PaidRound(booked, dict(zip(booked, costs, strict=True)), unsolved)


def policies_for(cut: HistoryCut, current: Mapping[str, int] | None) -> dict[str, BookingPolicy]:
    """Those that this history allows, in the order of the table."""
    policies: dict[str, BookingPolicy] = {names.OURS: _planned, names.NOTHING: _nothing}
    if current is not None:
        policies[names.CURRENT] = partial(_kept, current)
    policies[names.AVERAGE_DAY] = _for_average_day
    policies[names.PEAK_DAY] = _for_peak_day
    policies[names.HINDSIGHT] = _with_hindsight
    if cut.dates:
        has_book = any(day.notice for day in cut.history.scenarios)
        policies[names.SCHEDULE] = partial(_scheduled, AUTO, has_book)
        if has_book:
            policies[names.FLOOR] = partial(_scheduled, LEARNED, has_book)
        policies[RECENT] = partial(_scheduled, RECENT, False)
        policies[names.FORESIGHT] = with_foresight
    return policies


def _planned(cut: HistoryCut, request: BacktestRequest) -> Booked | None:
    return _standing(cut.past, cut.days, request, request.method)


def _nothing(cut: HistoryCut, _request: BacktestRequest) -> Booked:
    return Booked([contract_minimum(cut.history)] * cut.days)


def _kept(current: Mapping[str, int], cut: HistoryCut, _request: BacktestRequest) -> Booked:
    return Booked([within_contracts(current, cut.history)] * cut.days)


def _for_average_day(cut: HistoryCut, request: BacktestRequest) -> Booked | None:
    return _standing(cut.past, cut.days, request, "mean")


def _for_peak_day(cut: HistoryCut, request: BacktestRequest) -> Booked | None:
    return _standing(_peak_day(cut.past), cut.days, request)


def _with_hindsight(cut: HistoryCut, request: BacktestRequest) -> Booked | None:
    return _standing(cut.future, cut.days, request)


def with_foresight(cut: HistoryCut, request: BacktestRequest) -> Booked | None:
    days = [with_days(cut.future, [day]) for day in range(cut.days)]
    found = [booked for day in days if (booked := _standing(day, 1, request, gap=DEFAULT_GAP))]
    if len(found) < len(days):
        return None
    return Booked([each.by_day[0] for each in found], any(each.is_cut_short for each in found))


def schedule_request(cut: HistoryCut, request: BacktestRequest) -> ScheduleRequest:
    """For the schedule of a round's dates."""
    first, last = cut.dates[0], cut.dates[-1]
    return ScheduleRequest(
        start=first,
        days=(last - first).days + 1,
        holidays=request.holidays,
        calendar=request.calendar,
        time_limit=request.time_limit,
        seed=request.seed,
    )


def has_orders_before(cut: HistoryCut, seen: Instance) -> bool:
    """Whether a schedule has anything to forecast from. `seen` begins with the round's past."""
    return any(any(day.copies) for day in seen.scenarios[: len(cut.round.past)])


def _scheduled(
    forecast: str, sees_book: bool, cut: HistoryCut, request: BacktestRequest
) -> Booked | None:
    seen = cut.with_order_book if sees_book else cut.past
    if not has_orders_before(cut, seen):
        return _nothing(cut, request)
    wanted = replace(schedule_request(cut, request), forecast=forecast)
    if forecast == RECENT:  # it stands for a planner's rule of thumb, which knows no calendar
        wanted = replace(wanted, holidays=None, calendar=None)
    try:
        made = make_schedule(seen, wanted).schedule
    except InputError:
        require_running()  # a schedule that is stopped early may have nothing to give
        raise
    pass_on_interrupt(made.stopped_by)
    require_running()
    return as_booked(made, cut)


def as_booked(made: Schedule, cut: HistoryCut) -> Booked | None:
    """What a schedule books on the round's dates, if it has them all."""
    solved = {day.date: day for day in made.days}
    if not solved.keys() >= set(cut.dates):
        return None
    days = [solved[day] for day in cut.dates]
    return Booked([day.booked for day in days], any((day.gap or 0) > FINISHED_GAP for day in days))


def _standing(
    seen: Instance,
    days: int,
    request: BacktestRequest,
    method: str = "exact",
    gap: float | None = None,
) -> Booked | None:
    """One booking for all the days. If none serves all that are seen, it serves what it can."""

    def planned(instance: Instance) -> Plan:
        require_running()
        search = partial(plan, instance, method, model=request.model, loads=False, gap=gap)
        if instance.has_shapes and method in SEARCHES:
            search = partial(plan_by_rounds, instance, gap=gap or 0.0)
        result = search(time_limit=request.time_limit, seed=request.seed)
        pass_on_interrupt(result.stopped_by)
        require_running()
        return result

    result = planned(seen)
    if result.expected_cost is None:
        result = planned(with_last_resort(seen))
    if result.expected_cost is None:
        return None
    return Booked([result.booked] * days, is_cut_short(result))


def _peak_day(instance: Instance) -> Instance:
    """The day with the most to carry, with spot vehicles and overflow as the last resort."""
    peak = with_days(instance, [int(np.argmax(Problem(instance).items.total_size))])
    day = peak.scenarios[0]
    price = last_resort_price(instance)
    spot = tuple(kind.model_copy(update={"cost": price + kind.cost}) for kind in day.spot)
    overflow = day.overflow_costs and tuple(
        None if cost is None else price + cost for cost in day.overflow_costs
    )
    day = day.model_copy(update={"spot": spot, "overflow_costs": overflow})
    return peak.model_copy(update={"unserved_cost": None, "scenarios": (day,)})
