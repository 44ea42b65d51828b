"""The forecast stage: train one model on many histories, and score it on their later dates."""

from dataclasses import asdict, dataclass, replace
from datetime import date
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

from l2o.forecasting import training
from l2o.forecasting.forecaster import LEARNED, RECENT
from l2o.forecasting.learned import ForecastModel
from l2o.forecasting.series import WEEK, Outlook, Series
from l2o.forecasting.training import Boosting, Examples, Split, Trial
from l2o.formats.files.access import print_note, write_atomically
from l2o.formats.files.json_files import read_instance
from l2o.generators.histories import synthetic_history
from l2o.model.errors import InputError
from l2o.model.tables import Row
from l2o.report.study import OWN
from l2o.report.terminal import print_table
from l2o.runtime.statistics import mean_and_margin
from l2o.scheduling.daily_series import daily_series
from l2o.scheduling.past import DAY, Past
from l2o.scheduling.remarks import Remarks
from l2o.stages.context import Context
from l2o.stages.jobs import digest, run_jobs

SYNTHETIC = "synthetic"
TAUGHT = f"{SYNTHETIC}, later dates"
ALONE = "one model a history"
# The rival that learns from one history only. Each table row gets the best of these, in hindsight.
ALONE_SETTINGS = (Boosting(10, 4, 60, 0.05), Boosting(30, 4, 40, 0.05), Boosting(60, 8, 20, 0.05))
FEWEST_ROWS = 10
# A history is short while it is at most this many weeks long.
SHORT_WEEKS = 8
WEEKS_OF_CALENDAR = max(training.FURTHER_AHEAD) + 2


@dataclass(frozen=True)
class Job:
    """A synthetic history's seed, or a series of the user's own with the week to cut it at."""

    seed: int
    test_share: float
    own: Series | None = None
    cut: int = 0
    is_short: bool = False


def synthetic_series(seed: int) -> Series:
    history = synthetic_history(seed)
    weeks = len(history.demand) // WEEK - WEEKS_OF_CALENDAR
    days = WEEK * (weeks + WEEKS_OF_CALENDAR)
    names = [history.holidays.get(history.first + day * DAY, "") for day in range(days)]
    return Series(
        first=history.first,
        demand=history.demand[: WEEK * weeks].reshape(-1, WEEK),
        holidays=np.array(names, object).reshape(-1, WEEK),
        columns={name: each[:days].reshape(-1, WEEK) for name, each in history.calendar.items()},
    )


def _split(job: Job) -> Split:
    if job.own:
        return training.split_by_time(job.own, job.cut, job.seed)
    series = synthetic_series(job.seed)
    if job.is_short:
        series = replace(series, demand=series.demand[:SHORT_WEEKS])
        return training.split_by_time(series, SHORT_WEEKS // 2, job.seed)
    return training.split_by_time(series, round(series.weeks * (1 - job.test_share)), job.seed)


def _own_jobs(folder: Path, test_share: float) -> dict[str, Job]:
    """All are cut at one date, since histories of one firm share their peaks."""
    if not (paths := sorted(folder.glob("*.json"))):
        raise InputError(
            f"forecast.folder: {folder} holds no .json instance files. Check the path."
        )
    pasts = {}
    for path in paths:
        history = read_instance(path)
        try:
            pasts[path.stem] = Past(history, None)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    days = [day.toordinal() for past in pasts.values() for day in past.open_days]
    cut = date.fromordinal(int(np.quantile(days, 1 - test_share)))
    jobs = {}
    for name, past in pasts.items():
        series = daily_series(
            past, [past.last + WEEK * WEEKS_OF_CALENDAR * DAY], {}, None, Remarks()
        )
        weeks = (cut - series.first).days // WEEK
        jobs[f"{OWN} {name}"] = Job(int(digest(name), 16), test_share, series, weeks)
    return jobs


def run(context: Context) -> None:
    settings = context.settings.forecast
    folder = context.folder / "forecast"
    share = settings.test_share
    groups = {
        TAUGHT: {f"{seed}": Job(seed, share) for seed in context.seeds(settings.histories)},
        f"{OWN}, later dates": _own_jobs(settings.folder, share) if settings.folder else {},
    }
    taught = [name for jobs in groups.values() for name in jobs]
    counts = dict(zip((SYNTHETIC, OWN), map(len, groups.values()), strict=True))
    unseen = context.seeds(settings.unseen_histories, for_test=True)
    groups[f"{SYNTHETIC}, unseen"] = {f"{seed}": Job(seed, share) for seed in unseen}
    groups[f"{SYNTHETIC}, unseen and short"] = {
        f"{seed} short": Job(seed, share, is_short=True) for seed in unseen
    }
    jobs = {name: job for group in groups.values() for name, job in group.items()}
    splits = dict(run_jobs(_split, jobs, context.workers, "forecast"))
    if sum(len(splits[name].examples.misses) for name in taught) < FEWEST_ROWS:
        raise InputError(
            "There is too little to learn a forecast from. Raise forecast.histories, or put "
            "longer histories in forecast.folder."
        )
    examples = Examples.joined([splits[name].examples for name in taught])
    boosting = Boosting(**settings.model_dump(include=set(Boosting.__annotations__)))
    model = training.fit(examples, boosting, context.params.seed)

    scores = [
        row
        for title, group in groups.items()
        for row in _scores(title, [splits[name] for name in group], model, title != TAUGHT)
    ]
    metrics = {
        f"{row['histories']}/{row['weeks ahead']}/{row['forecast']}".replace(",", ""): row[
            "% above recent"
        ]
        for row in scores
    }
    described = {
        "histories": counts,
        "settings": asdict(boosting) | {"rows": len(examples.misses), "seed": context.params.seed},
        "scores": metrics,
        "libraries": {name: version(name) for name in ("l2o", "numpy", "lightgbm")},
        "data_digest": digest(examples.features.tobytes() + examples.misses.tobytes()),
    }
    replace(model, manifest=model.manifest.model_copy(update=described)).save(folder / "model")
    write_atomically(folder / "scores.csv", pd.DataFrame(scores).to_csv(index=False))
    context.tracker.log_metrics(metrics)
    context.tracker.log_files(folder / "scores.csv", *(folder / "model").iterdir())
    print_table("Cost by volume, on dates that training did not see", scores)
    print_note(f"Wrote {folder / 'model'}. Use it with `l2o schedule --model`.")


def _scores(title: str, splits: list[Split], model: ForecastModel, with_alone: bool) -> list[Row]:
    """Each history counts once, by its cost over that of `recent`."""
    figures: dict[tuple[int, str, object], list[tuple[float, float]]] = {}

    def score(trial: Trial, forecast: str, outlook: Outlook, variant: object = None) -> None:
        recent = training.cost_by_volume(trial.rivals[RECENT], trial.demand)
        excess = 100 * (training.cost_by_volume(outlook, trial.demand) / recent - 1)
        covered = 100 * training.coverage(outlook, trial.demand)
        figures.setdefault((trial.ahead, forecast, variant), []).append((excess, covered))

    for split in splits:
        if with_alone and len(split.examples.misses) < FEWEST_ROWS:
            continue
        alone = {
            each: training.fit(split.examples, each, 0) for each in ALONE_SETTINGS * with_alone
        }
        for trial in split.trials:
            for name, outlook in (trial.rivals | {LEARNED: trial.outlook(model)}).items():
                score(trial, name, outlook)
            for boosting, own_model in alone.items():
                score(trial, ALONE, trial.outlook(own_model), boosting)
    rows: dict[tuple[int, str], Row] = {}
    for (ahead, forecast, _), pairs in sorted(figures.items(), key=lambda item: item[0][0]):
        excesses, covered = np.array(pairs).T
        excess, margin = mean_and_margin(excesses)
        if excess < rows.get((ahead, forecast), {}).get("% above recent", np.inf):
            rows[ahead, forecast] = {
                "histories": title,
                "scored": len(pairs),
                "weeks ahead": ahead + 1,
                "forecast": forecast,
                "% above recent": excess,
                "±95%": margin,
                "% in the 80% range": float(covered.mean()),
            }
    return list(rows.values())
