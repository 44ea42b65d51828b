"""The shipped model on real histories: book from the last few days, and pay on the next ones."""

from typing import NamedTuple

import pandas as pd

from l2o.core.model.instance import Instance
from l2o.core.model.tables import Findings, Row
from l2o.core.runtime.executors import Workers
from l2o.formats.files.access import print_note
from l2o.learning.saved import load_model
from l2o.operations.analysis.comparison import EXACT, RULES, Entrant, compare
from l2o.operations.analysis.out_of_sample import with_days
from l2o.pipeline import evidence
from l2o.pipeline.jobs import run_jobs
from l2o.report.terms import WINNER
from l2o.research.benchmarks.histories import read_histories
from l2o.research.benchmarks.request import BenchmarkRequest
from l2o.solver.planning.warm_up import warm_up

LENGTHS = (5, 10, 20, 50)
WINDOW = 7
GAP = 0.001
SECONDS = 1.0
SHOWN = ("days", "instances", "gap %", "above exact %", "±95% of exact", "best rule")


class Window(NamedTuple):
    past: Instance
    future: Instance
    seconds: float


def _compare(window: Window) -> list[Row]:
    model = load_model()
    days = len(window.past.scenarios)
    entrants = [
        Entrant(method, method, model, with_days(window.past, range(days - length, days)), length)
        for length in LENGTHS
        for method in (WINNER, EXACT, *RULES)
    ]
    rows = compare(window.future, window.future, entrants, window.seconds, GAP)
    for row in rows:
        if "failure" in row:
            start = window.future.scenarios[0].name
            print_note(f"{start}, {row['method']}: {row['failure']}, so it is left out.")
    return [row for row in rows[1:] if "failure" not in row]


def short_histories(request: BenchmarkRequest) -> Findings:
    """The windows that are paid on do not overlap. Gaps are against hindsight."""
    jobs = {}
    places = {}
    for name, history in read_histories(request.data).items():
        starts = range(max(LENGTHS), len(history.scenarios) - WINDOW + 1, WINDOW)
        for start in starts[-(request.instances or 0) :]:
            past = with_days(history, range(start - max(LENGTHS), start))
            future = with_days(history, range(start, start + WINDOW))
            jobs[f"{name} {start}"] = Window(past, future, request.time_limit or SECONDS)
            places[f"{name} {start}"] = {"family": name, "seed": start}
    warm_up()
    found = dict(run_jobs(_compare, jobs, Workers(cluster=request.cluster), "short"))
    table = pd.DataFrame([places[key] | row for key in jobs for row in found[key]])
    columns = (*SHOWN, "above best rule %", "±95% of best rule", "unserved days")
    return {
        "the classifier on real histories": [
            {"history": row["family"]} | {name: row.get(name) for name in columns}
            for row in (evidence.summary(table) if jobs else ())
            if row["method"] == WINNER
        ]
    }
