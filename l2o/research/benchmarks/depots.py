"""A depot's model on new days and prices, and on a real history's later dates."""

import logging

from l2o.core.model.instance import Instance
from l2o.core.model.tables import Findings, Row
from l2o.formats.files.json_files import read_instance
from l2o.learning.methods.fitting import fit
from l2o.operations.analysis.depot_trial import Trial, summary
from l2o.pipeline.stages.depot import TIGHT_LANES, split_by_time, synthetic_trials
from l2o.research.benchmarks.request import BenchmarkRequest

_log = logging.getLogger(__name__)

FAMILIES = ("freight", TIGHT_LANES)
DEPOTS = 10
DAYS = 60
TRIALS = 3
SECONDS = 3.0
DAYS_OF_A_HISTORY = 20  # in each of its trials


def depots(request: BenchmarkRequest) -> Findings:
    """With a folder of instance files, each is a history whose last quarter is new."""
    seconds = request.time_limit or SECONDS
    findings: Findings = {}
    fits: list[Row] = []

    def tried(name: str, seen: Instance, cases: list[Instance]) -> list[list[Row]]:
        _log.info("Measuring %s", name)
        model = fit(seen)
        made = model.manifest.settings
        fits.append({"depot": name, "labels": made["labels"], "seconds": made["seconds"]})
        return list(map(Trial.of(model, seen, seconds).on, cases))

    for path in sorted(request.data.glob("*.json")) if request.data else ():
        seen, later = split_by_time(read_instance(path), DAYS_OF_A_HISTORY)
        findings[path.stem] = summary([tried(path.stem, seen, later)])
    for family in () if request.data else request.families_among(FAMILIES):
        results = []
        for number, seed in enumerate(request.seeds(DEPOTS)):
            seen, cases = synthetic_trials(family, seed, request.scenarios or DAYS, TRIALS)
            results.append(tried(f"{family} {number}", seen, cases))
        findings[family] = summary(results)
    return findings | {"fitting": fits}
