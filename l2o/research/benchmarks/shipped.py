"""The shipped model on unseen synthetic instances, as the `full` profile compares."""

from dataclasses import asdict, replace

import pandas as pd

from l2o.core.model.tables import Findings, Row
from l2o.core.runtime.executors import Workers
from l2o.core.runtime.installation import packaged
from l2o.learning.ranking.curves import warm_up_curves
from l2o.learning.saved import load_model
from l2o.operations.analysis.comparison import EXACT, RULES, book
from l2o.operations.analysis.out_of_sample import bills, excess
from l2o.pipeline.jobs import run_jobs
from l2o.pipeline.params import read_params
from l2o.pipeline.problems.booking import BookingAdapter
from l2o.pipeline.problems.records import InstanceSource
from l2o.pipeline.stages import evidence
from l2o.pipeline.stages.compare import ComparisonJob, Contestant, compared, without_failures
from l2o.report.training.report import PAPERS_FAMILY
from l2o.report.training.terms import WINNER
from l2o.research.benchmarks.request import BenchmarkRequest
from l2o.solver.planning.heuristics.repair import OutOfTime
from l2o.solver.planning.warm_up import warm_up_all

INSTANCES = 30
# The instances of earlier seeds showed faults that were then mended, so they test nothing.
SEEDS_SKIPPED = 1000
UNRANKED = "without the ranker"
EQUAL_TIME = "exact at equal time"
PAID = ("gap", "unserved_days")
# Only the paper's family is measured at every length of history.
SHORT_AND_LONG = (10, 150)
COLUMNS = (
    *("family", "days", "method", "gap %", "±95%", "worst gap %", "overruled %", "booking ms"),
    *("above exact %", "±95% of exact", "above best rule %", "±95% of best rule", "unserved days"),
)


def _with_equal_time(job: ComparisonJob) -> list[Row]:
    """An instance's rows, and `exact` once more, stopped after the time that the model took."""
    rows = compared(job)
    priced = [row for row in rows if "gap" in row]
    held_out = job.adapter.held_out(job.source, job.settings)
    gap = job.settings.gap
    for row in [row for row in priced if row["method"] == WINNER]:
        heading = row | {"method": EQUAL_TIME, "is_overruled": False}
        try:
            found = book(held_out.last(row["days"]), EXACT, load_model(), row["seconds"], gap)
        except OutOfTime:
            rows.append(heading | {"failure": "out of time"})
            continue
        same = next((each for each in priced if each["booked"] == found.booked), None)
        if same is None:
            bill, reference = bills(held_out.fresh, [found.booked, priced[0]["booked"]], gap=gap)
            same = {"gap": excess(bill, reference), "unserved_days": int((~bill.served).sum())}
        rows.append(heading | asdict(found) | {name: same[name] for name in PAID})
    return rows


def shipped(request: BenchmarkRequest) -> Findings:
    """Gaps are against the exact booking from all of an instance's days."""
    profile = read_params(packaged("params.yaml"), "full").settings
    settings = profile.compare
    if request.time_limit:
        settings = settings.model_copy(update={"time_limit": request.time_limit})
    model = load_model()
    contestants = [Contestant(method, method, model) for method in (WINNER, EXACT, *RULES)]
    contestants.append(Contestant(UNRANKED, WINNER, replace(model, ranker=None)))
    jobs = {}
    staging = BookingAdapter(profile, {})
    counts = staging.counts(settings.families)
    for family in request.families or counts:
        lengths = settings.sample_lengths if family == PAPERS_FAMILY else SHORT_AND_LONG
        of_family = settings.model_copy(update={"sample_lengths": list(lengths)})
        for seed in request.seeds(counts.get(family, INSTANCES)):
            source = InstanceSource(family, SEEDS_SKIPPED + seed, profile.label.scenarios)
            jobs[f"{family} {seed}"] = ComparisonJob(source, contestants, of_family, staging)
    warm_up_all()
    warm_up_curves()
    found = dict(run_jobs(_with_equal_time, jobs, Workers(cluster=request.cluster), "shipped"))
    table = without_failures(pd.DataFrame([row for name in jobs for row in found[name]]))
    charge = profile.ranker.unserved_day
    assert settings.fresh_scenarios
    charged = with_charges(table, charge / settings.fresh_scenarios)
    return {
        "the shipped classifier": _summary(table),
        f"with each unserved day at the cost of {charge:g} usual ones": _summary(charged),
    }


def with_charges(table: pd.DataFrame, share: float) -> pd.DataFrame:
    """The families with unserved days, each of which adds this share of the cost of all days."""
    instance = [table["family"], table["seed"]]
    unserved = table["unserved_days"]
    of_reference = (
        (unserved * table["is_reference"].astype(bool)).groupby(instance).transform("max")
    )
    charged = table.assign(gap=table["gap"] + 100 * share * (unserved - of_reference))
    return charged[unserved.groupby(table["family"]).transform("sum") > 0]


def _summary(table: pd.DataFrame) -> list[Row]:
    return [{name: row.get(name) for name in COLUMNS} for row in evidence.summary(table)]
