"""What the order book and slack save on real histories, a week ahead and in real loads."""

from datetime import date

import numpy as np

from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.tables import Findings, Row
from l2o.core.model.timing import dated
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.executors import Workers
from l2o.learning.forecasting.forecast import BOOK, LEARNED_BOOK, RECENT
from l2o.learning.forecasting.series import WEEK
from l2o.operations.analysis.paired import percent_above
from l2o.operations.backtests.api import backtest
from l2o.operations.backtests.policies import Booker
from l2o.operations.scheduling.booking import DEFAULT_SECONDS
from l2o.operations.scheduling.past import DAY, Past
from l2o.operations.scheduling.payment import daily_costs
from l2o.operations.scheduling.request import AUTO
from l2o.operations.scheduling.scheduler import schedule
from l2o.pipeline.jobs import run_jobs
from l2o.research.benchmarks.histories import FIRST_DAY, FORESIGHT, read_histories
from l2o.research.benchmarks.request import BenchmarkRequest
from l2o.solver.planning.warm_up import warm_up_all


def order_books(request: BenchmarkRequest) -> Findings:
    """For the histories that have a column `placed`."""
    series = read_histories(request.data, with_book=True)
    jobs = {name: each for name, each in series.items() if any(d.notice for d in each.scenarios)}
    warm_up_all()
    rows = dict(run_jobs(_replay, jobs, Workers(cluster=request.cluster), "book"))
    return {"book": [{"history": name} | row for name in jobs for row in rows[name]]}


def slack(request: BenchmarkRequest) -> Findings:
    series = read_histories(request.data)
    warm_up_all()
    rows = dict(run_jobs(_with_slack, series, Workers(cluster=request.cluster), "slack"))
    return {"slack": [{"history": name} | row for name in series for row in rows[name]]}


def _with_slack(history: Instance) -> list[Row]:
    days = [day for day, _ in dated(history, "the history")]
    first = sum(day < days[0] + FIRST_DAY * DAY for day in days)
    shown = ("slack_days", "mean_cost", "saving_percent", "margin_percent", "mean_delay_days")
    rows = backtest(history, first=first, wait=1)["summary"]
    return [{name: row[name] for name in (*shown, "foresight_bound")} for row in rows]


def _replay(history: Instance) -> list[Row]:
    days = dict(dated(history, "the history"))
    plain = history.with_scenarios(list(map(_without_dates, history.scenarios)))
    first = min(days)
    paid: dict[str, list[Floats]] = {}
    for offset in range(FIRST_DAY, (max(days) - first).days - WEEK + 2, WEEK):
        start = first + offset * DAY
        made = {
            RECENT: schedule(plain, start, forecast=RECENT),
            "no book": schedule(plain, start),
            "book as a floor": schedule(plain, start, known=_in_hand(history, start)),
            BOOK: schedule(history, start, forecast=BOOK),
            LEARNED_BOOK: schedule(history, start, forecast=LEARNED_BOOK),
            AUTO: schedule(history, start),
        }
        dates = [start + number * DAY for number in range(WEEK)]
        future = history.with_scenarios([days.get(day, Scenario(sizes=())) for day in dates])
        policies = [[day.booked for day in each.days] for each in made.values()]
        foresight = Booker(DEFAULT_SECONDS).with_foresight(future)
        assert foresight, "a single day is solved well within the time limit"
        costs = daily_costs(future, [*policies, foresight.by_day])
        for name, daily in zip([*made, FORESIGHT], costs, strict=True):
            paid.setdefault(name, []).append(daily)
    rows = []
    for name, rounds in paid.items():
        above, margin = percent_above(rounds, paid[RECENT])
        cost = float(np.mean(rounds))
        rows.append({"forecast": name, "cost a day": cost, "% above recent": above, "±95%": margin})
    return rows


def _without_dates(day: Scenario) -> Scenario:
    return day.model_copy(update={"notice": None, "cancelled": None})


def _in_hand(history: Instance, start: date) -> Instance | None:
    book = Past(history, start).in_hand
    days = [_without_dates(each) for day, each in book.items() if (day - start).days < WEEK]
    return history.with_scenarios(days) if days else None
