"""Replaying the schedule and the daily dispatch, with more and less slack."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.dispatch import Ledger
from l2o.core.model.instance import Instance
from l2o.core.model.tables import Findings, Row
from l2o.core.runtime.control import Control, current
from l2o.operations.analysis.foresight import foresight_bound
from l2o.operations.analysis.paired import Excess, percent_above
from l2o.operations.analysis.slack_rounds import PricedHistory, Replay, SlackRound, prices_by_date
from l2o.operations.backtests.names import SCHEDULE
from l2o.operations.scheduling.booking import SearchLimits
from l2o.operations.scheduling.request import ScheduleRequest
from l2o.operations.scheduling.scenarios import ForecastScenarios, forecast_scenarios
from l2o.operations.waiting.orders import Windows
from l2o.solver.planning.warm_up import warm_up_for

SLACKS = (0, 1, 2)
Replays = dict[str, Replay]


@dataclass(frozen=True)
class Rounds:
    """In dates."""

    first: date
    horizon: int
    window: int | None


@dataclass(frozen=True)
class Replayed:
    findings: Findings
    ledger: Ledger


def replay_slack(
    instance: Instance,
    windows: Windows,
    rounds: Rounds,
    how: ScheduleRequest,
    limits: SearchLimits,
    progress: Callable[[int, int], None] | None,
) -> Replayed:
    """It starts with no backlog, and on the last date everything leaves.

    If it is stopped, the last date is that of the last round that was finished.
    """
    prices = prices_by_date(instance, rounds.first)
    planned = _dates_of_rounds(prices, rounds.horizon)
    replays = _replays(instance, replace(windows, last=max(prices)))
    warm_up_for(instance, may_wait=True)
    finished: list[SlackRound] = []
    before_last = replays
    for dates in planned:
        history = prices[dates[0]]
        played = SlackRound(dates, history, _prospects(history, dates, rounds.window, how), limits)
        if (advanced := _after(replays, played)) is None:
            break
        before_last, replays = replays, advanced
        finished.append(played)
        if progress:
            progress(len(finished), len(planned))
    if not finished:
        raise InputError(
            "The backtest was stopped before its first round was finished, so it has no figures."
        )
    further: Findings = {}
    if len(finished) < len(planned):
        # What still waits is in no cost, which would flatter waiting. So the last round is played
        # again as the end of the history, at full effort.
        last = finished[-1]
        with Control(current().listener).in_force():
            replays = {
                name: replay.ending_on(last.dates[-1]).after(last)
                for name, replay in before_last.items()
            }
        further["stopped"] = [{"rounds_finished": len(finished), "rounds": len(planned)}]
    if day := replays[SCHEDULE].unsolved_from:
        raise InputError(
            f"The time limit came before the round from {day} had its bookings. Raise --time-limit."
        )
    ledger = Ledger(wait=windows.wait, days=list(replays[SCHEDULE].days))
    return Replayed(_findings(replays, finished) | further, ledger)


def _dates_of_rounds(prices: Mapping[date, PricedHistory], horizon: int) -> list[list[date]]:
    """A round ends early where the prices change."""
    periods = [list(dates) for _, dates in groupby(prices, lambda day: id(prices[day]))]
    return [
        dates[start : start + horizon]
        for dates in periods
        for start in range(0, len(dates), horizon)
    ]


def _replays(instance: Instance, windows: Windows) -> Replays:
    has_due_dates = any(day.slack for day in instance.scenarios)
    rivals = {
        _name(wait): Replay(replace(windows, wait=wait, uses_due_dates=False), wait > 0)
        for wait in SLACKS
        if has_due_dates or wait != windows.wait
    }
    return rivals | {SCHEDULE: Replay(windows, windows.apply_to(instance))}


def _name(wait: int) -> str:
    return f"wait {wait}"


def _after(replays: Replays, played: SlackRound) -> Replays | None:
    """None if the run was stopped, since a round's searches are then hasty."""
    advanced = {}
    for name, replay in replays.items():
        if current().is_stopped:
            return None
        advanced[name] = replay.after(played)
    return None if current().is_stopped else advanced


def _prospects(
    history: PricedHistory, coming: list[date], window: int | None, how: ScheduleRequest
) -> ForecastScenarios | None:
    """None if there have been no orders yet. Of the coming dates, only the book is seen."""
    days = history.days
    seen = [day for day in days if day < coming[0]][-(window or 0) :]
    if not any(any(days[day].copies) for day in seen):
        return None
    instance = history.instance.with_scenarios([days[day] for day in (*seen, *coming)])
    return forecast_scenarios(instance, coming[0], len(coming), how)


def _findings(replays: Replays, rounds: list[SlackRound]) -> Findings:
    base = replays.get(_name(0), replays[SCHEDULE])
    solved = {name: replay for name, replay in replays.items() if not replay.unsolved_from}
    summary = [_summary(name, replay, base, rounds) for name, replay in solved.items()]
    summary.sort(key=lambda row: np.inf if row["slack_days"] is None else row["slack_days"])
    periods = [
        {"from": str(each.dates[0]), "days": len(costs), "policy": name, "mean_cost": costs.mean()}
        for name, replay in solved.items()
        for each, costs in zip(rounds, replay.costs, strict=True)
    ]
    findings: Findings = {"summary": summary, "periods": periods}
    if unsolved := [name for name in replays if name not in solved]:
        findings["not_solved"] = [
            {"policy": name, "from": str(replays[name].unsolved_from)} for name in unsolved
        ]
    return findings


def _summary(name: str, replay: Replay, base: Replay, rounds: list[SlackRound]) -> Row:
    windows = replay.windows
    days = {day: each.history.days[day] for each in rounds for day in each.dates}
    rules = {day: each.history.instance for each in rounds for day in each.dates}
    has_due_dates = windows.uses_due_dates and any(day.slack for day in days.values())
    costs = np.concatenate(replay.costs)
    # A baseline that the time limit cut short would flatter waiting.
    has_baseline = not (base.unsolved_from or base.rounds_cut_short)
    above, margin = percent_above([*replay.costs], [*base.costs]) if has_baseline else Excess()
    # The bound pays for every order, so it is none for a replay that left some behind for free.
    is_paid_for = not replay.unserved or rounds[0].history.instance.unserved_cost is not None
    bound = None
    if is_paid_for and not current().is_stopped:
        bound = foresight_bound(rules, days, windows)
    return {
        "policy": name,
        "slack_days": None if has_due_dates else windows.wait,
        "mean_cost": float(costs.mean()),
        "total_cost": float(costs.sum()),
        "worst_cost": float(costs.max()),
        "saving_percent": None if above is None else 0.0 - above,
        "margin_percent": margin,
        "mean_delay_days": replay.days_held / (replay.copies or 1),
        "foresight_bound": None if bound is None else bound / len(costs),
        "days_not_served": replay.unserved,
        "rounds_cut_short": replay.rounds_cut_short,
    }
