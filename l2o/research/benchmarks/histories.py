"""Schedules on real histories: every week is booked from the past alone, and paid in real loads."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.schedule import Schedule
from l2o.core.model.tables import Findings, Row
from l2o.core.model.timing import total_size
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.executors import Workers
from l2o.formats.dated_tables import DatedTables
from l2o.formats.layout.reading import ReadingNeeds
from l2o.formats.options import DEPOT, TableOptions
from l2o.formats.tables import Tables
from l2o.learning.forecasting.forecast import FORECASTS, HISTORY, RECENT
from l2o.learning.forecasting.series import WEEK
from l2o.operations.analysis.paired import percent_above
from l2o.operations.backtests.policies import Booker
from l2o.operations.scheduling.booking import DEFAULT_SECONDS
from l2o.operations.scheduling.past import DAY, Past
from l2o.operations.scheduling.payment import daily_costs
from l2o.operations.scheduling.request import AUTO
from l2o.operations.scheduling.scheduler import schedule
from l2o.operations.waiting.orders import NO_WEEKDAY
from l2o.pipeline.jobs import run_jobs
from l2o.research.benchmarks.request import BenchmarkRequest
from l2o.solver.planning.warm_up import warm_up

FIRST_DAY = 112
FORESIGHT = "foresight"


@dataclass(frozen=True)
class Setting:
    days: int
    forecasts: tuple[str, ...]  # beside auto
    reference: str
    is_shuffled: bool = False


SETTINGS = {
    "week": Setting(WEEK, FORECASTS, RECENT),
    "month": Setting(4 * WEEK, FORECASTS[1:], RECENT),
    "shuffled": Setting(WEEK, (HISTORY,), HISTORY, is_shuffled=True),
}


def read_histories(folder: Path | None, with_book: bool = False) -> dict[str, Instance]:
    """Each NAME-orders.csv in the folder has a NAME-rates.csv. Depots are separate histories."""
    if not (paths := sorted(folder.glob("*-orders.csv")) if folder else []):
        raise InputError("Give --data, a folder with NAME-orders.csv and NAME-rates.csv files.")
    return {name: history for path in paths for name, history in _read(path, with_book).items()}


def histories(request: BenchmarkRequest) -> Findings:
    for name in set(request.families or ()) - set(SETTINGS):
        raise InputError(f"--family is '{name}'. Use one of: {', '.join(SETTINGS)}.")
    series = read_histories(request.data)
    wanted = request.families or list(SETTINGS)
    jobs = {
        f"{title}: {name}": (series[name], SETTINGS[title]) for title in wanted for name in series
    }
    warm_up()
    rows = dict(run_jobs(_replay, jobs, Workers(cluster=request.cluster), "schedule"))
    return {
        title: [{"history": name} | row for name in series for row in rows[f"{title}: {name}"]]
        for title in wanted
    }


def _read(orders: Path, with_book: bool) -> dict[str, Instance]:
    name = orders.name.removesuffix("-orders.csv")
    sources = {"orders": orders, "rates": orders.with_name(f"{name}-rates.csv")}
    with orders.open(encoding="utf-8", errors="replace") as file:
        titles = file.readline().strip().split(",")
    groups = [DEPOT] * (DEPOT in titles)
    roles = [role for role in ("placed", "cancelled")[not with_book :] if role in titles]
    options = TableOptions.model_validate({f"{role}_column": role for role in roles})
    tables = Tables(sources, options, ReadingNeeds(groups=groups), lambda _: None)
    found = DatedTables(tables).histories
    return {f"{name} {depot}".strip(): history for depot, history in found.items()}


def _replay(job: tuple[Instance, Setting]) -> list[Row]:
    history, setting = job
    past = Past(history, None)
    dates = [past.first + n * DAY for n in range((past.start - past.first).days)]
    days = [past.days.get(day, Scenario(sizes=())) for day in dates]
    if setting.is_shuffled:
        days = [days[number] for number in np.random.default_rng(0).permutation(len(days))]
    days = [_named(scenario, day) for scenario, day in zip(days, dates, strict=True)]
    history = past.instance([day for day in days if day.sizes])

    paid: dict[str, list[Floats]] = {}
    is_covered: dict[str, list[bool]] = {}
    for start in range(FIRST_DAY, len(days) - setting.days + 1, setting.days):
        future = past.instance(days[start : start + setting.days])
        made = {AUTO: schedule(history, dates[start], setting.days)}
        for forecast in setting.forecasts:
            # Asked for by name, the two plain rules leave more of the history as it is.
            is_made = forecast == made[AUTO].forecast and forecast not in (HISTORY, RECENT)
            # The baseline is one booking for every date, so it knows of no closed weekday.
            closed = NO_WEEKDAY if forecast == HISTORY else None
            made[forecast] = (
                made[AUTO]
                if is_made
                else schedule(history, dates[start], setting.days, forecast=forecast, closed=closed)
            )
        policies = {name: [day.booked for day in each.days] for name, each in made.items()}
        foresight = Booker(DEFAULT_SECONDS).with_foresight(future)
        assert foresight, "a single day is solved well within the time limit"
        costs = daily_costs(future, [*policies.values(), foresight.by_day])
        for name, daily in zip([*policies, FORESIGHT], costs, strict=True):
            paid.setdefault(name, []).append(daily)
        for name, each in made.items():
            is_covered.setdefault(name, []).extend(_within_range(each, future))
    rows = []
    for name, rounds in paid.items():
        above, margin = percent_above(rounds, paid[setting.reference])
        covered = 100 * float(np.mean(is_covered[name])) if name in is_covered else None
        row = {"forecast": name, "cost a day": float(np.mean(rounds))}
        rows.append(
            row | {f"% above {setting.reference}": above, "±95%": margin, "% in range": covered}
        )
    return rows


def _named(scenario: Scenario, day: date) -> Scenario:
    return scenario.model_copy(update={"name": day.isoformat()})


def _within_range(made: Schedule, future: Instance) -> list[bool]:
    pairs = zip(made.days, map(total_size, future.scenarios), strict=True)
    return [day.demand.low <= total <= day.demand.high for day, total in pairs if day.demand]
