"""Plan on the past, pay on what followed, and roll forward."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from math import inf

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.book import complete_days, with_export_date
from l2o.core.model.dates import iso_date
from l2o.core.model.instance import Instance
from l2o.core.model.prices import without_quotes
from l2o.core.model.tables import Findings, Row
from l2o.core.model.timing import dated
from l2o.core.options import takes
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.control import current as control
from l2o.formats.bookings import checked_booking
from l2o.formats.files.json_files import write
from l2o.learning.features import import_features
from l2o.learning.forecasting.forecast import RECENT
from l2o.learning.forecasting.series import WEEK
from l2o.learning.saved import Model, load_model
from l2o.operations.analysis.paired import Excess, percent_above
from l2o.operations.backtests.names import (
    NOT_SERVED,
    NOT_SOLVED,
    NOTICE,
    OURS,
    PRICES,
    SCHEDULE,
    STOPPED,
)
from l2o.operations.backtests.notice import cost_by_notice
from l2o.operations.backtests.policies import Booker, PaidRound, Stopped, paid_round
from l2o.operations.backtests.prices import (
    PricePeriod,
    price_periods,
    priced_throughout,
    within_contracts,
)
from l2o.operations.backtests.request import BacktestRequest
from l2o.operations.backtests.slack import Rounds, replay_slack
from l2o.operations.scheduling.booking import SearchLimits
from l2o.operations.scheduling.build import DEFAULT_GAP
from l2o.operations.scheduling.request import MOST_DAYS, ScheduleRequest
from l2o.operations.waiting.orders import windows_of


@takes(BacktestRequest)
def backtest(instance: Instance, request: BacktestRequest) -> Findings:
    """Book from the past, pay on the days that followed, and roll forward, beside simpler rules.

    It returns the tables `summary` and `periods`, each a list of rows. Days that no policy serves
    are left out of every cost, and listed in a table `not_served`. With an order book, `notice` has
    the cost by days of notice. With `wait`, due dates or a `ledger`, the policies are the schedule
    and the daily dispatch, with that slack and with 0, 1 and 2 days.

    Each date pays its own prices, and a round ends where they change. If some date has none, all
    pay the instance's. Either is said in a table `prices`.

    Only finished rounds count. If the run is stopped, a table `stopped` says how many they are. A
    policy that the time limit left without a booking is only in `not_solved`, and a rival whose
    search was cut short gets no difference in percent.

    Args:
        instance: Its scenarios are taken in order. If they are named by date, they are sorted by
            it, and also booked by `schedule`.
    """
    return run_backtest(instance, request)


def run_backtest(instance: Instance, request: BacktestRequest) -> Findings:
    first, horizon, window = request.first, request.horizon, request.window
    current, method, model, seed = request.current, request.method, request.model, request.seed
    time_limit, progress, ledger = request.time_limit, request.progress, request.ledger
    holidays, calendar, wait = request.holidays, request.calendar, request.wait
    hold_cost, closed = request.hold_cost, request.closed
    instance = without_quotes(in_date_order(complete_days(with_export_date(instance))))
    days = len(instance.scenarios)
    first = first or window or max(1, min(60, days // 2))
    windows = windows_of(wait, hold_cost, closed)
    is_of_slack = wait is not None or ledger is not None or windows.apply_to(instance)
    windows.require_use(is_of_slack)
    horizon = horizon or WEEK * is_of_slack or max(1, min(30, (days - first) // 3))
    if first >= days:
        raise InputError(
            f"A backtest needs more than {first} scenarios, and there are {days}. Give a longer "
            "history, or lower --first."
        )
    how = ScheduleRequest(holidays=holidays, calendar=calendar)
    periods = price_periods(instance, first)
    prices = [period.row() for period in periods if period.is_dated]
    if is_of_slack:
        if current is not None or model is not None or method != "auto" or horizon > MOST_DAYS:
            raise InputError(
                f"A backtest with waiting replays schedules of up to {MOST_DAYS} dates. Remove "
                "--current, --method and --model, and keep --horizon within that."
            )
        rounds = Rounds(dated(instance, "the history")[first][0], horizon, window)
        limits = SearchLimits(time_limit, DEFAULT_GAP, seed)
        replayed = replay_slack(
            priced_throughout(instance, periods), windows, rounds, how, limits, progress
        )
        if ledger is not None:
            write(replayed.ledger, ledger)
        return replayed.findings | ({PRICES: prices} if prices else {})
    today = None if current is None else checked_booking(current, _with_all_offers(periods))
    model = (
        model
        if model is None or isinstance(model, Model)
        else load_model(model, import_features(request.features or ()))
    )
    booker = Booker(time_limit, seed, method, model, how, window)
    dates = schedulable_dates(instance, horizon)
    planned = [
        (period.instance, range(start, min(start + horizon, period.days.stop)))
        for period in periods
        for start in period.days[::horizon]
    ]
    paid: list[PaidRound] = []
    for priced, coming in planned:
        try:
            kept = None if today is None else within_contracts(today, priced)
            paid.append(paid_round(priced, coming, dates, booker, kept))
        except Stopped:
            break
        if progress:
            progress(len(paid), len(planned))
    if not paid:
        raise InputError(
            "The backtest was stopped before its first round was finished, so it has no figures."
        )
    notice = []
    if dates and any(day.notice for day in instance.scenarios):
        by_prices = [(each.instance, [dates[day] for day in each.days]) for each in periods]
        notice = [] if control().is_stopped else cost_by_notice(by_prices, how)
    further = {NOTICE: [] if control().is_stopped else notice, PRICES: prices}
    if len(paid) < len(planned):
        further[STOPPED] = [{"rounds_finished": len(paid), "rounds": len(planned)}]
    return _findings(paid) | {name: rows for name, rows in further.items() if rows}


def _with_all_offers(periods: Sequence[PricePeriod]) -> Instance:
    """Every vehicle of any period, on its latest terms."""
    offers = {offer.name: offer for period in periods for offer in period.instance.offers}
    return periods[-1].instance.model_copy(update={"offers": tuple(offers.values())})


def _findings(rounds: Sequence[PaidRound]) -> Findings:
    unsolved = [{"policy": name, "from": each.label} for each in rounds for name in each.unsolved]
    policies = [name for name in rounds[0].costs if all(name in each.costs for each in rounds)]
    impossible = [row for each in rounds for row in each.not_served]
    periods = [
        {"from": each.label, "days": each.days, "policy": name, "booked": each.booked[name]}
        | _paid(each.costs[name], len(each.not_served))
        for each in rounds
        for name in policies
    ]
    summary = [_summary(name, policies, rounds, len(impossible)) for name in policies]
    further = {NOT_SERVED: impossible, NOT_SOLVED: unsolved}
    return {"summary": summary, "periods": periods} | {k: v for k, v in further.items() if v}


def in_date_order(instance: Instance) -> Instance:
    """Otherwise a file with the newest day first would book the past from its future."""
    dates = [iso_date(scenario.name) for scenario in instance.scenarios]
    order = sorted(range(len(dates)), key=lambda at: dates[at] or date.min)
    if None in dates or order == sorted(order):
        return instance
    return instance.with_scenarios([instance.scenarios[at] for at in order])


def schedulable_dates(instance: Instance, horizon: int) -> list[date]:
    """Each scenario's date, if all have one, in order, and a schedule can reach that far."""
    dates = [day for scenario in instance.scenarios if (day := iso_date(scenario.name))]
    is_in_order = all(day < following for day, following in pairwise(dates))
    spans = zip(dates, dates[horizon:] + dates[-1:] * horizon, strict=False)
    is_in_reach = all((last - day).days < MOST_DAYS for day, last in spans)
    return dates if len(dates) == len(instance.scenarios) and is_in_order and is_in_reach else []


def _summary(policy: str, policies: list[str], rounds: Sequence[PaidRound], impossible: int) -> Row:
    def costs(name: str) -> list[Floats]:
        return [each.costs[name] for each in rounds]

    def cut_short(name: str) -> int:
        return sum(name in each.cut_short for each in rounds)

    def above(other: str) -> Excess:
        """A rival whose search was cut short would flatter us. Our own only pay for their haste."""
        if any(cut_short(name) for name in {policy, other} - {OURS, SCHEDULE}):
            return Excess()
        return percent_above(costs(policy), costs(other))

    row = {"policy": policy} | _paid(np.concatenate(costs(policy)), impossible)
    row["percent_above_l2o"], row["margin_percent"] = above(OURS)
    if RECENT in policies:
        row["percent_above_recent"], row["margin_to_recent_percent"] = above(RECENT)
    return row | {"rounds_cut_short": cut_short(policy)}


def _paid(daily: Floats, impossible: int) -> Row:
    """A policy that fails a day which others serve has no cost: it would look cheap by failing."""
    has_cost = len(daily) > 0 and bool((daily < inf).all())
    return {
        "mean_cost": float(daily.mean()) if has_cost else None,
        "total_cost": float(daily.sum()) if has_cost else None,
        "worst_cost": float(daily.max()) if has_cost else None,
        "days_not_served": int((daily == inf).sum()) + impossible,
    }
