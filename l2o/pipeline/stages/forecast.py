"""The forecast stage: train one model on many histories, and score it on their later dates."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import partial
from importlib.metadata import version
from pathlib import Path
from shutil import rmtree
from typing import NamedTuple

import numpy as np
import pandas as pd

from l2o.core.errors import InputError
from l2o.core.generators.histories import synthetic_history
from l2o.core.generators.order_books import synthetic_book
from l2o.core.model.tables import Row
from l2o.core.runtime.statistics import mean_and_margin
from l2o.formats.files.access import write_atomically
from l2o.formats.files.json_files import read_instance
from l2o.learning.forecasting import LEARNED, training
from l2o.learning.forecasting.book_features import BOOK_FEATURES
from l2o.learning.forecasting.features import FEATURES
from l2o.learning.forecasting.learned import BOOK_FOLDER, ForecastModel
from l2o.learning.forecasting.series import WEEK, Book, Distribution, Series
from l2o.learning.forecasting.training import Boosting, ForecastExamples, HeldOutDates, TimeSplit
from l2o.operations.replay.paired import percent_above
from l2o.operations.scheduling.diagnostics import Diagnostics
from l2o.operations.scheduling.history.daily_series import daily_series
from l2o.operations.scheduling.history.past import DAY, Past
from l2o.pipeline.context import Context
from l2o.pipeline.jobs import digest, run_jobs
from l2o.report.media.terminal import print_table
from l2o.report.training.study import OWN

_log = logging.getLogger(__name__)

SYNTHETIC = "synthetic"
SYNTHETIC_LATER = f"{SYNTHETIC}, later dates"
OWN_LATER = f"{OWN}, later dates"
ALONE = "one model a history"
# The rival that learns from one history only. Each table row gets the best of these, in hindsight.
ALONE_SETTINGS = (Boosting(10, 4, 60, 0.05), Boosting(30, 4, 40, 0.05), Boosting(60, 8, 20, 0.05))
FEWEST_ROWS = 10
# A history is short while it is at most this many weeks long.
SHORT_WEEKS = 8
WEEKS_OF_CALENDAR = max(training.FURTHER_AHEAD) + 2


class CutSeries(NamedTuple):
    series: Series
    cut: int  # the origin before which a model learns, and from which it is scored


@dataclass(frozen=True)
class ForecastJob:
    """A history of the user's `own`, or else the seed of a synthetic one that a worker makes."""

    seed: int
    test_share: float
    own: CutSeries | None = None
    is_short: bool = False

    def cut_series(self) -> CutSeries:
        if self.own:
            return self.own
        series = synthetic_series(self.seed)
        if self.is_short:
            return CutSeries(replace(series, demand=series.demand[:SHORT_WEEKS]), SHORT_WEEKS // 2)
        return CutSeries(series, round(series.weeks * (1 - self.test_share)))


Jobs = dict[str, ForecastJob]


def synthetic_series(seed: int) -> Series:
    history = synthetic_history(seed)
    weeks = len(history.demand) // WEEK - WEEKS_OF_CALENDAR
    days = WEEK * (weeks + WEEKS_OF_CALENDAR)
    names = [history.holidays.get(history.first + day * DAY, "") for day in range(days)]
    book = synthetic_book(history.demand[:days], seed)
    return Series(
        first=history.first,
        demand=history.demand[: WEEK * weeks].reshape(-1, WEEK),
        holidays=np.array(names, object).reshape(-1, WEEK),
        columns={name: each[:days].reshape(-1, WEEK) for name, each in history.calendar.items()},
        book=Book(book.in_hand, book.kept),
    )


def own_jobs(folder: Path, test_share: float) -> dict[str, ForecastJob]:
    """A job for each of the user's histories. All are cut at one date, as they share peaks."""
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
            raise InputError(f"{path}: {error.message.finding}", *error.message.remedies) from None
    days = [day.toordinal() for past in pasts.values() for day in past.open_days]
    cut = date.fromordinal(int(np.quantile(days, 1 - test_share)))
    jobs = {}
    for name, past in pasts.items():
        series = daily_series(
            past, [past.last + WEEK * WEEKS_OF_CALENDAR * DAY], {}, None, Diagnostics()
        )
        own = CutSeries(series, (cut - series.first).days // WEEK)
        jobs[f"{OWN} {name}"] = ForecastJob(int(digest(name), 16), test_share, own)
    return jobs


class ForecastScore(NamedTuple):
    """Of one forecast, on one history's later dates."""

    percent_above_recent: float
    percent_covered: float


def run(context: Context) -> None:
    groups = _groups(context)
    jobs = {name: job for group in groups.values() for name, job in group.items()}
    training_jobs = groups[SYNTHETIC_LATER] | groups[OWN_LATER]
    splits = dict(run_jobs(_split, jobs, context.workers, "forecast"))
    model = _trained(
        training_jobs, {name: splits[name].examples for name in training_jobs}, FEATURES, context
    )
    if model is None:
        raise InputError(
            "There is too little to learn a forecast from. Raise forecast.histories, or put "
            "longer histories in forecast.folder."
        )
    scores = [
        row
        for title, group in groups.items()
        for row in _rows(title, [splits[name] for name in group], model)
    ]
    model = _with_scores(model, scores)

    # The book's model corrects a blend with the first one, so it is trained second.
    training_jobs = _having_a_book(training_jobs)
    examples = run_jobs(
        partial(_book_examples, model), training_jobs, context.workers, "order book"
    )
    if for_book := _trained(training_jobs, dict(examples), BOOK_FEATURES, context):
        of_book = _rows_of_book(groups, replace(model, for_book=for_book), context)
        model = replace(model, for_book=_with_scores(for_book, of_book))
        scores += of_book

    folder = context.folder / "forecast"
    rmtree(folder / "model" / BOOK_FOLDER, ignore_errors=True)
    model.save(folder / "model")
    write_atomically(folder / "scores.csv", pd.DataFrame(scores).to_csv(index=False))
    context.tracker.log_metrics(_metrics(scores))
    context.tracker.log_files(folder / "scores.csv", *(folder / "model").iterdir())
    print_table("Cost by volume, on dates that training did not see", scores)
    _log.info("Wrote %s. Give this folder to a schedule as its model.", folder / "model")


def _groups(context: Context) -> dict[str, Jobs]:
    """The histories, by the title under which they are scored."""
    settings = context.settings.forecast
    share = settings.test_share
    unseen = context.seeds(settings.unseen_histories, for_test=True)
    return {
        SYNTHETIC_LATER: {
            f"{seed}": ForecastJob(seed, share) for seed in context.seeds(settings.histories)
        },
        OWN_LATER: own_jobs(settings.folder, share) if settings.folder else {},
        f"{SYNTHETIC}, unseen": {f"{seed}": ForecastJob(seed, share) for seed in unseen},
        f"{SYNTHETIC}, unseen and short": {
            f"{seed} short": ForecastJob(seed, share, is_short=True) for seed in unseen
        },
    }


def _having_a_book(jobs: Jobs) -> Jobs:
    return {name: job for name, job in jobs.items() if job.own is None or job.own.series.book}


def _split(job: ForecastJob) -> TimeSplit:
    series, cut = job.cut_series()
    return training.split_by_time(series, cut, job.seed)


def _book_examples(model: ForecastModel, job: ForecastJob) -> ForecastExamples:
    series, cut = job.cut_series()
    return training.book_examples(series, model, cut, job.seed)


def _book_scores(model: ForecastModel, job: ForecastJob) -> dict[str, ForecastScore]:
    series, cut = job.cut_series()
    dates = training.held_out_with_book(series, model, cut)
    return {name: _score(each, dates) for name, each in dates.forecasts.items()} if dates else {}


def _trained(
    jobs: Jobs, found: Mapping[str, ForecastExamples], features: Iterable[str], context: Context
) -> ForecastModel | None:
    """None if there are too few rows. They are joined in the jobs' order, not as they finished."""
    if sum(len(each.misses) for each in found.values()) < FEWEST_ROWS:
        return None
    examples = ForecastExamples.joined([found[name] for name in jobs])
    settings = context.settings.forecast.model_dump(include=set(Boosting.__annotations__))
    boosting = Boosting(**settings)
    model = training.fit(examples, boosting, context.params.seed, features)
    own = sum(job.own is not None for job in jobs.values())
    described = {
        "histories": {SYNTHETIC: len(jobs) - own, OWN: own},
        "settings": asdict(boosting) | {"rows": len(examples.misses), "seed": context.params.seed},
        "libraries": {name: version(name) for name in ("l2o", "numpy", "lightgbm")},
        "data_digest": digest(examples.features.tobytes() + examples.misses.tobytes()),
    }
    return replace(model, manifest=model.manifest.model_copy(update=described))


def _with_scores(model: ForecastModel, scores: list[Row]) -> ForecastModel:
    return replace(model, manifest=model.manifest.model_copy(update={"scores": _metrics(scores)}))


def _metrics(scores: list[Row]) -> dict[str, float]:
    names = (f"{row['histories']}/{row['weeks ahead']}/{row['forecast']}" for row in scores)
    pairs = zip(names, scores, strict=True)
    return {name.replace(",", ""): row["% above recent"] for name, row in pairs}


def _score(forecast: Distribution, dates: HeldOutDates) -> ForecastScore:
    """The later dates are one round, since each history is one independent draw."""
    own, recent = (
        training.costs_by_volume(each, dates.demand) for each in (forecast, dates.recent)
    )
    above = percent_above([own], [recent]).above
    assert above is not None, "some held-out date has orders, and every day is served"
    return ForecastScore(above, 100 * training.coverage(forecast, dates.demand))


def _rows(title: str, splits: list[TimeSplit], model: ForecastModel) -> list[Row]:
    """Histories other than the synthetic training ones also get a model of their own."""
    alone_settings = () if title == SYNTHETIC_LATER else ALONE_SETTINGS
    scores: dict[tuple[int, str, Boosting | None], list[ForecastScore]] = defaultdict(list)
    for split in splits:
        if alone_settings and len(split.examples.misses) < FEWEST_ROWS:
            continue
        alone = {each: training.fit(split.examples, each, 0) for each in alone_settings}
        for trend in split.held_out:
            dates = trend.dates
            for name, forecast in (dates.forecasts | {LEARNED: trend.corrected_by(model)}).items():
                scores[dates.ahead, name, None].append(_score(forecast, dates))
            for boosting, own in alone.items():
                scores[dates.ahead, ALONE, boosting].append(_score(trend.corrected_by(own), dates))
    variants: dict[tuple[int, str], list[Row]] = defaultdict(list)
    for (ahead, name, _), found in sorted(scores.items(), key=lambda item: item[0][0]):
        variants[ahead, name].append(_row(title, ahead, name, found))
    return [min(rows, key=lambda row: row["% above recent"]) for rows in variants.values()]


def _rows_of_book(groups: dict[str, Jobs], model: ForecastModel, context: Context) -> list[Row]:
    groups = {title: group for title, group in groups.items() if title != SYNTHETIC_LATER}
    jobs = _having_a_book({name: job for group in groups.values() for name, job in group.items()})
    found = dict(
        run_jobs(partial(_book_scores, model), jobs, context.workers, "order book's scores")
    )
    rows = []
    for title, group in groups.items():
        if scored := [found[name] for name in group if found.get(name)]:
            rows += [_row(title, 0, name, [each[name] for each in scored]) for name in scored[0]]
    return rows


def _row(title: str, ahead: int, forecast: str, scores: list[ForecastScore]) -> Row:
    """Each history counts once."""
    above, margin = mean_and_margin([each.percent_above_recent for each in scores])
    return {
        "histories": title,
        "scored": len(scores),
        "weeks ahead": ahead + 1,
        "forecast": forecast,
        "% above recent": above,
        "±95%": margin,
        "% in the 80% range": float(np.mean([each.percent_covered for each in scores])),
    }
