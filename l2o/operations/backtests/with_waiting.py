"""The backtest of the schedule and the daily dispatch, with longer and shorter waits."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby
from math import inf

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option
from l2o.core.model.dispatch import Ledger
from l2o.core.model.instance import Instance
from l2o.core.model.tables import Findings, Row
from l2o.core.model.timing import dated
from l2o.core.runtime.control import Control, current
from l2o.formats.files.json_files import write
from l2o.learning.forecasting.series import WEEK
from l2o.operations.backtests.foresight import foresight_bound
from l2o.operations.backtests.names import NOT_SOLVED, PRICES, SCHEDULE, STOPPED
from l2o.operations.backtests.prices import (
    PricePeriod,
    price_rows,
    priced_throughout,
    prices_by_date,
)
from l2o.operations.backtests.request import BacktestRequest
from l2o.operations.backtests.waiting_runs import WaitingRound, WaitingRun
from l2o.operations.replay.paired import Excess, percent_above
from l2o.operations.replay.rounds import HistoryCut, replay, require_running, rolling_rounds
from l2o.operations.scheduling.request import MOST_DAYS
from l2o.operations.waiting.orders import Windows
from l2o.solver.planning.warm_up import warm_up_for

# The user's own waiting is compared with these, in days.
WAITS = {"wait 0": 0, "wait 1": 1, "wait 2": 2}
NO_WAITING = "wait 0"
Runs = dict[str, WaitingRun]


def backtest_with_waiting(
    instance: Instance, periods: Sequence[PricePeriod], windows: Windows, request: BacktestRequest
) -> Findings:
    """It starts with no backlog, and on the last date everything leaves.

    If it is stopped, the last date is that of the last round that was finished.
    """
    _refuse_what_does_not_apply(request)
    first, _ = dated(instance, "the history")[periods[0].days.start]
    instance = priced_throughout(instance, periods)
    rounds = _rounds(instance, first, request)
    runs = at_start = _runs(instance, replace(windows, last=rounds[-1].dates[-1]))
    warm_up_for(instance, may_wait=True)

    def play(each: WaitingRound) -> Runs:
        nonlocal runs
        runs = _after(runs, each)
        return runs

    replayed = replay(rounds, play, request.progress)
    rounds = rounds[: len(replayed.finished)]
    *_, before_last, runs = at_start, *replayed.finished
    if replayed.was_stopped:
        # What still waits is in no cost, which would flatter waiting. So the last round is played
        # again as the end of the history, at full effort.
        end = rounds[-1].dates[-1]
        with Control(current().listener).in_force():
            runs = _after(
                {name: run.ending_on(end) for name, run in before_last.items()}, rounds[-1]
            )
    if day := runs[SCHEDULE].unsolved_from:
        raise InputError(
            f"The time limit came before the round from {day} had its bookings.",
            Remedy("Raise {}.", option("time_limit")),
        )
    findings = _findings(runs, rounds)
    if request.ledger is not None:
        write(Ledger(wait=windows.wait, days=list(runs[SCHEDULE].departures)), request.ledger)
    return findings | {STOPPED: replayed.stop_rows, PRICES: price_rows(periods)}


def _refuse_what_does_not_apply(request: BacktestRequest) -> None:
    for name in ("current", "method", "model"):
        if getattr(request, name) != getattr(BacktestRequest, name):
            raise InputError(
                "A backtest with waiting replays schedules, and no standing booking.",
                Remedy("Remove {}.", option(name)),
            )
    if (request.horizon or 0) > MOST_DAYS:
        raise InputError(
            f"A backtest with waiting replays schedules of up to {MOST_DAYS} dates.",
            Remedy("Lower {}.", option("horizon")),
        )


def _rounds(instance: Instance, first: date, request: BacktestRequest) -> list[WaitingRound]:
    """They count calendar days. A round ends early where the prices change."""
    prices = prices_by_date(instance, first)
    rounds = []
    for _, group in groupby(prices, lambda day: id(prices[day])):
        period = list(group)
        history = prices[period[0]]
        dates = list(history.days)
        calendar = history.instance.with_scenarios(list(history.days.values()))
        days = range(dates.index(period[0]), dates.index(period[-1]) + 1)
        for each in rolling_rounds(days, request.horizon or WEEK, request.window):
            rounds.append(WaitingRound(history, HistoryCut(calendar, each, dates), request))
    return rounds


def _runs(instance: Instance, windows: Windows) -> Runs:
    has_due_dates = any(day.slack for day in instance.scenarios)
    rivals = {
        name: WaitingRun(replace(windows, wait=wait, uses_due_dates=False), may_wait=wait > 0)
        for name, wait in WAITS.items()
        if has_due_dates or wait != windows.wait
    }
    return rivals | {SCHEDULE: WaitingRun(windows, windows.apply_to(instance))}


def _after(runs: Runs, played: WaitingRound) -> Runs:
    advanced = {}
    for name, run in runs.items():
        require_running()
        advanced[name] = run.after(played)
    return advanced


def _findings(runs: Runs, rounds: list[WaitingRound]) -> Findings:
    baseline = runs.get(NO_WAITING, runs[SCHEDULE])
    solved = {name: run for name, run in runs.items() if not run.unsolved_from}
    summary = [{"policy": name} | _summary(run, baseline, rounds) for name, run in solved.items()]
    summary.sort(key=lambda row: inf if row["slack_days"] is None else row["slack_days"])
    return {
        "summary": summary,
        "periods": [
            {
                "from": str(each.dates[0]),
                "days": len(costs),
                "policy": name,
                "mean_cost": costs.mean(),
            }
            for name, run in solved.items()
            for each, costs in zip(rounds, run.costs, strict=True)
        ],
        NOT_SOLVED: [
            {"policy": name, "from": str(run.unsolved_from)}
            for name, run in runs.items()
            if run.unsolved_from
        ],
    }


def _summary(run: WaitingRun, baseline: WaitingRun, rounds: list[WaitingRound]) -> Row:
    windows = run.windows
    days = {day: each.history.days[day] for each in rounds for day in each.dates}
    rules = {day: each.history.instance for each in rounds for day in each.dates}
    has_due_dates = windows.uses_due_dates and any(day.slack for day in days.values())
    items = sum(sum(day.copies) for day in days.values())
    costs = np.concatenate(run.costs)
    # A baseline that the time limit cut short would flatter waiting.
    has_baseline = not (baseline.unsolved_from or baseline.rounds_cut_short)
    above, margin = percent_above(run.costs, baseline.costs) if has_baseline else Excess()
    # The bound pays for every order, so it is none for a run that left some behind for free.
    is_paid_for = not run.days_not_served or rounds[0].history.instance.unserved_cost is not None
    bound = None
    if is_paid_for and not current().is_stopped:
        bound = foresight_bound(rules, days, windows)
    return {
        "slack_days": None if has_due_dates else windows.wait,
        "mean_cost": float(costs.mean()),
        "total_cost": float(costs.sum()),
        "worst_cost": float(costs.max()),
        "saving_percent": None if above is None else 0.0 - above,
        "margin_percent": margin,
        "mean_delay_days": run.days_held / (items or 1),
        "foresight_bound": None if bound is None else bound / len(costs),
        "days_not_served": run.days_not_served,
        "rounds_cut_short": run.rounds_cut_short,
    }
