"""Stage 5: the models against the untrained rules, hedging and `exact`, on unseen instances."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from l2o.core.model.tables import Row
from l2o.formats.files.access import print_note, write_atomically
from l2o.learning.predictor import LIVE
from l2o.learning.saved import Model, manifest_in, read_model
from l2o.operations.analysis.comparison import EXACT, Entrant
from l2o.pipeline import evidence
from l2o.pipeline.context import Context
from l2o.pipeline.explain import REPLICAS
from l2o.pipeline.jobs import digest, read_stored, stored_jobs
from l2o.pipeline.journal import Dataset
from l2o.pipeline.label import read_entries
from l2o.pipeline.params import Compare
from l2o.pipeline.problems.records import TEST, InstanceSource
from l2o.pipeline.problems.staging import Staging
from l2o.pipeline.provenance import solver_digest
from l2o.pipeline.scoring import SCORE
from l2o.pipeline.study import read_study
from l2o.pipeline.training import ALL_BOOKED, Trainer
from l2o.report.study import ALL_DAYS, HINDSIGHT, OWN
from l2o.report.study_page import study_page
from l2o.report.study_text import by_length, caption, finding
from l2o.report.terminal import print_table, say
from l2o.report.terms import ABLATION, WINNER

REPORT = "report.html"
LINE_WIDTH = 100


@dataclass(frozen=True)
class Contestant:
    name: str
    method: str
    model: Model
    training_seed: int | None = None
    is_at_every_length: bool = True


@dataclass(frozen=True)
class ComparisonJob:
    source: InstanceSource
    contestants: list[Contestant]
    settings: Compare
    staging: Staging


def compared(job: ComparisonJob) -> list[Row]:
    settings = job.settings
    is_own = job.source.family == OWN
    trial = job.staging.trial(job.source, settings)
    days = trial.days
    # Own instances differ in length, and are reported together under the length that was asked for.
    asked = sorted(settings.sample_lengths, reverse=True) or [ALL_DAYS]
    titles = {min(length or days, days): length for length in asked}
    lengths = sorted(titles)
    is_hindsight = is_own and job.staging.terms.has_hindsight
    entrants = []
    for length in lengths:
        for each in job.contestants:
            is_reference = each.method == EXACT and not is_hindsight and length == days
            if is_reference or not (each.is_at_every_length or length == lengths[-1]):
                continue
            most = settings.classifier_scenarios if each.method == "classifier" else None
            seen = trial.last(min(length, most or length))
            title = titles[length] if is_own else length
            entrants.append(
                Entrant(each.name, each.method, each.model, seen, title, each.training_seed)
            )
    rows = job.staging.compared(trial, entrants, settings)
    if is_own:
        rows[0] |= {"method": HINDSIGHT if is_hindsight else EXACT, "days": ALL_DAYS}
    booked_share = job.staging.share_chosen(trial, rows[0])
    about = {"family": job.source.family, "seed": job.source.seed, "booked_share": booked_share}
    return [about | row for row in rows]


def _places(context: Context) -> dict[str, Path]:
    """By classifier, the folder of its better model: that with all features, or with the top."""
    explain = context.settings.explain
    best = {}
    for name in context.classifiers:
        places = [context.made_by("explain", f"explain/{name}-top{explain.top}")]
        places += [context.made_by("train", f"train/{name}")] * (explain.winner_among == "all")
        best[name] = min(places, key=lambda each: manifest_in(each).scores[SCORE])
    return best


def _best_of_each(context: Context) -> dict[str, Model]:
    best = {}
    for name, place in _places(context).items():
        is_saved = manifest_in(place).kind != LIVE
        model = read_model(place) if is_saved else Trainer(context).reopened(place)
        best[name] = replace(model, functions=context.provenance.functions)
    return best


def _always(context: Context, winner: Model) -> list[Contestant]:
    """Those that every comparison has. A run of an earlier release has no replicas."""
    replicas = [
        Contestant(
            name,
            "classifier",
            replace(read_model(place), functions=context.provenance.functions),
            int(place.name),
        )
        for name in (WINNER, ABLATION)
        for place in sorted((context.folder / REPLICAS / name).glob("*"))
    ]
    models = replicas or [Contestant(WINNER, "classifier", winner)]
    return models + [
        Contestant(method, method, winner) for method in (EXACT, *context.staging.terms.rules)
    ]


def _sources(context: Context, families: Mapping[str, int]) -> dict[str, InstanceSource]:
    staging = context.staging
    sources = {
        f"{family}-{seed}": InstanceSource(family, seed, context.settings.label.scenarios)
        for family, count in families.items()
        for seed in context.seeds(count, for_test=True)
    }
    for entry in read_entries(context, TEST):
        labelled = staging.labelled(entry)
        if why := staging.why_untestable(labelled):
            print_note(f"{entry.name} is not compared on: {why}.")
        else:
            sources[entry.name] = labelled.source._replace(seed=int(digest(entry.name), 16))
    return sources


def results(context: Context, families: Mapping[str, int]) -> pd.DataFrame:
    """A row for each test instance, method, length of history and training seed."""
    settings = context.settings.compare
    staging = context.staging
    winner = replace(
        read_model(context.made_by("explain", "model")), functions=context.provenance.functions
    )
    always = _always(context, winner)
    further = [
        Contestant(method, method, winner, is_at_every_length=False)
        for method in (staging.further if settings.methods is None else settings.methods)
        if method not in (WINNER, *staging.terms.rules)
    ]
    each = [
        Contestant(name, "classifier", model, is_at_every_length=False)
        for name, model in _best_of_each(context).items()
    ]
    shared = [
        settings.model_dump(exclude={"families", "methods", "hedging_on", "each_classifier_on"}),
        context.provenance.digest_of("explain"),
        solver_digest(),
        *context.provenance.problem_code("compare").values(),
    ]
    jobs = {}
    for name, source in _sources(context, families).items():
        has_hedging = settings.hedging_on is None or source.family in settings.hedging_on
        contestants = always + [
            one for one in further if has_hedging or not one.method.startswith("hedging")
        ]
        wanted = settings.each_classifier_on
        contestants += each * (wanted is None or source.family in wanted)
        models = [(one.name, one.model.manifest.weights_sha256) for one in contestants]
        key = digest([models, source.scenarios, shared])
        jobs[f"{name}-{key}"] = ComparisonJob(source, contestants, settings, staging)
    staging.warm_up(job.source for job in jobs.values())
    paths = stored_jobs(
        compared, jobs, context.folder / "compare/instances", context.workers, "compare"
    )
    return without_failures(pd.DataFrame([row for path in paths for row in read_stored(path)]))


def without_failures(table: pd.DataFrame) -> pd.DataFrame:
    """Each one that is left out gets a note."""
    if "failure" in table:
        for row in table[table["failure"].notna()].itertuples():
            print_note(
                f"{row.family} {row.seed}, {row.method} from {row.days} days: {row.failure}, so it "
                "is left out of the means."
            )
        table = table[table["failure"].isna()]
    return table.drop(columns="failure", errors="ignore")


def _with_a_choice(table: pd.DataFrame) -> pd.DataFrame:
    share = table.groupby("family")["booked_share"].mean()
    trivial = share.index[(share >= ALL_BOOKED) & (share.index != OWN)]
    if len(trivial):
        print_note(f"{', '.join(trivial)}: not in the summary, since nearly every bin is booked.")
    return table[~table["family"].isin(trivial)]


def run(context: Context) -> None:
    table = results(context, context.staging.counts(context.settings.compare.families))
    folder = context.folder / "compare"
    if table.empty:
        print_note("There is no test instance to compare on. Set compare.families in params.yaml.")
        write_atomically(folder / "results.csv", "")
        write_atomically(folder / "summary.csv", "")
        _report(context, [])
        return
    rows = evidence.summary(_with_a_choice(table), context.staging.terms.rules)
    write_atomically(folder / "results.csv", table.drop(columns="booked").to_csv(index=False))
    write_atomically(folder / "summary.csv", pd.DataFrame(rows).to_csv(index=False))
    tracker = context.tracker
    tracker.log_files(folder / "results.csv", folder / "summary.csv")
    tracker.log_metrics(evidence.metrics(rows))
    tested = digest(table[["family", "seed"]].drop_duplicates().to_csv(index=False))
    place = str(folder / "results.csv")
    tracker.log_datasets([Dataset(name="test instances", digest=tested, path=place, use=TEST)])
    _report(context, rows)


def _report(context: Context, rows: list[Row]) -> None:
    study = read_study(context, rows, {name: each.name for name, each in _places(context).items()})
    path = context.folder / REPORT
    write_atomically(path, study_page(study))
    context.tracker.log_files(path)
    context.tracker.log_tags({"mlflow.note.content": finding(study)})
    for family in study.families:
        print_table(caption(study, family), by_length(study, family, only_best_rule=True))
    say(f"\n{textwrap.fill(finding(study), LINE_WIDTH)}")
    print_note(f"The whole study is on one page: {path}")
