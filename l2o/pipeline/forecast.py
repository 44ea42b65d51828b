"""The forecast stage: train one model on many histories, and score it on their later dates."""

from dataclasses import asdict, astuple, dataclass, replace
from importlib.metadata import version
from shutil import rmtree

import numpy as np
import pandas as pd

from l2o.core.errors import InputError
from l2o.core.model.tables import Row
from l2o.core.runtime.statistics import mean_and_margin
from l2o.formats.files.access import print_note, write_atomically
from l2o.learning.forecasting import book_training, training
from l2o.learning.forecasting.book_features import BOOK_FEATURES
from l2o.learning.forecasting.book_training import BookScore
from l2o.learning.forecasting.forecast import LEARNED, RECENT
from l2o.learning.forecasting.learned import BOOK_FOLDER, ForecastModel
from l2o.learning.forecasting.series import Distribution
from l2o.learning.forecasting.training import Boosting, ForecastExamples, HeldOutDates, Split
from l2o.pipeline.context import Context
from l2o.pipeline.forecast_jobs import ForecastJob, own_jobs
from l2o.pipeline.jobs import digest, run_jobs
from l2o.report.study import OWN
from l2o.report.terminal import print_table

SYNTHETIC = "synthetic"
TAUGHT = f"{SYNTHETIC}, later dates"
ALONE = "one model a history"
# The rival that learns from one history only. Each table row gets the best of these, in hindsight.
ALONE_SETTINGS = (Boosting(10, 4, 60, 0.05), Boosting(30, 4, 40, 0.05), Boosting(60, 8, 20, 0.05))
FEWEST_ROWS = 10


@dataclass(frozen=True)
class BookJob:
    job: ForecastJob
    model: ForecastModel


def _split(job: ForecastJob) -> Split:
    job = job.with_series()
    assert job.series
    return training.split_by_time(job.series, job.cut, job.seed)


def _book_examples(each: BookJob) -> ForecastExamples:
    job = each.job.with_series()
    assert job.series
    return book_training.book_examples(job.series, each.model, job.cut, job.seed)


def _book_scores(each: BookJob) -> dict[str, BookScore]:
    job = each.job.with_series()
    assert job.series
    return book_training.book_scores(job.series, each.model, job.cut)


def run(context: Context) -> None:
    settings = context.settings.forecast
    folder = context.folder / "forecast"
    share = settings.test_share
    groups = {
        TAUGHT: {f"{seed}": ForecastJob(seed, share) for seed in context.seeds(settings.histories)},
        f"{OWN}, later dates": own_jobs(settings.folder, share) if settings.folder else {},
    }
    taught = [name for jobs in groups.values() for name in jobs]
    counts = dict(zip((SYNTHETIC, OWN), map(len, groups.values()), strict=True))
    unseen = context.seeds(settings.unseen_histories, for_test=True)
    groups[f"{SYNTHETIC}, unseen"] = {f"{seed}": ForecastJob(seed, share) for seed in unseen}
    groups[f"{SYNTHETIC}, unseen and short"] = {
        f"{seed} short": ForecastJob(seed, share, is_short=True) for seed in unseen
    }
    jobs = {name: job for group in groups.values() for name, job in group.items()}
    splits = dict(run_jobs(_split, jobs, context.workers, "forecast"))
    if sum(len(splits[name].examples.misses) for name in taught) < FEWEST_ROWS:
        raise InputError(
            "There is too little to learn a forecast from. Raise forecast.histories, or put "
            "longer histories in forecast.folder."
        )
    examples = ForecastExamples.joined([splits[name].examples for name in taught])
    model = training.fit(examples, _boosting(context), context.params.seed)

    scores = [
        row
        for title, group in groups.items()
        for row in _scores(title, [splits[name] for name in group], model, title != TAUGHT)
    ]
    model = _described(model, examples, scores, counts, context)
    jobs = {name: job for name, job in jobs.items() if not job.series or job.series.book}
    model = _with_book(model, {name: jobs[name] for name in taught if name in jobs}, context)
    of_book = _scores_of_book(model, groups, jobs, context) if model.for_book else []
    if book := model.for_book:
        scored = book.manifest.model_copy(update={"scores": _metrics(of_book)})
        model = replace(model, for_book=replace(book, manifest=scored))
    rmtree(folder / "model" / BOOK_FOLDER, ignore_errors=True)
    model.save(folder / "model")
    scores += of_book
    write_atomically(folder / "scores.csv", pd.DataFrame(scores).to_csv(index=False))
    context.tracker.log_metrics(_metrics(scores))
    context.tracker.log_files(folder / "scores.csv", *(folder / "model").iterdir())
    print_table("Cost by volume, on dates that training did not see", scores)
    print_note(f"Wrote {folder / 'model'}. Use it with `l2o schedule --model`.")


def _boosting(context: Context) -> Boosting:
    return Boosting(**context.settings.forecast.model_dump(include=set(Boosting.__annotations__)))


def _metrics(scores: list[Row]) -> dict[str, float]:
    names = (f"{row['histories']}/{row['weeks ahead']}/{row['forecast']}" for row in scores)
    pairs = zip(names, scores, strict=True)
    return {name.replace(",", ""): row["% above recent"] for name, row in pairs}


def _described(
    model: ForecastModel,
    examples: ForecastExamples,
    scores: list[Row],
    counts: dict[str, int],
    context: Context,
) -> ForecastModel:
    sizes = {"rows": len(examples.misses), "seed": context.params.seed}
    described = {
        "histories": counts,
        "settings": asdict(_boosting(context)) | sizes,
        "scores": _metrics(scores),
        "libraries": {name: version(name) for name in ("l2o", "numpy", "lightgbm")},
        "data_digest": digest(examples.features.tobytes() + examples.misses.tobytes()),
    }
    return replace(model, manifest=model.manifest.model_copy(update=described))


def _with_book(
    model: ForecastModel, jobs: dict[str, ForecastJob], context: Context
) -> ForecastModel:
    """The book's model corrects a blend with this one, so it is trained second."""
    tasks = {name: BookJob(job, model) for name, job in jobs.items()}
    found = dict(run_jobs(_book_examples, tasks, context.workers, "order book"))
    if sum(len(each.misses) for each in found.values()) < FEWEST_ROWS:
        return model
    examples = ForecastExamples.joined([found[name] for name in jobs])
    book = training.fit(examples, _boosting(context), context.params.seed, BOOK_FEATURES)
    own = sum(bool(job.series) for job in jobs.values())
    counts = {SYNTHETIC: len(jobs) - own, OWN: own}
    return replace(model, for_book=_described(book, examples, [], counts, context))


def _scores_of_book(
    model: ForecastModel,
    groups: dict[str, dict[str, ForecastJob]],
    jobs: dict[str, ForecastJob],
    context: Context,
) -> list[Row]:
    tasks = {name: BookJob(job, model) for name, job in jobs.items() if name not in groups[TAUGHT]}
    found = dict(run_jobs(_book_scores, tasks, context.workers, "order book's scores"))
    rows = []
    for title, group in groups.items():
        scored = [found[name] for name in group if found.get(name)]
        for forecast in scored[0] if scored else ():
            pairs = [astuple(each[forecast]) for each in scored]
            rows.append(_row(title, 0, forecast, pairs))
    return rows


def _row(title: str, ahead: int, forecast: str, pairs: list[tuple[float, float]]) -> Row:
    excesses, covered = np.array(pairs).T
    excess, margin = mean_and_margin(excesses)
    return {
        "histories": title,
        "scored": len(pairs),
        "weeks ahead": ahead + 1,
        "forecast": forecast,
        "% above recent": excess,
        "±95%": margin,
        "% in the 80% range": float(covered.mean()),
    }


def _scores(title: str, splits: list[Split], model: ForecastModel, with_alone: bool) -> list[Row]:
    """Each history counts once, by its cost over that of `recent`."""
    figures: dict[tuple[int, str, object], list[tuple[float, float]]] = {}

    def score(
        trial: HeldOutDates, forecast: str, outlook: Distribution, variant: object = None
    ) -> None:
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
        row = _row(title, ahead, forecast, pairs)
        if row["% above recent"] < rows.get((ahead, forecast), {}).get("% above recent", np.inf):
            rows[ahead, forecast] = row
    return list(rows.values())
