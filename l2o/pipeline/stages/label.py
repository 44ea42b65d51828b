"""Stage 1: solve instances exactly. Each goes in its own file, so a killed run loses nothing."""

import logging
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.formats.files.access import read_bytes, read_text, write_atomically
from l2o.formats.files.json_files import dump_json, parse_json, require_format
from l2o.pipeline.context import Context
from l2o.pipeline.jobs import digest, stored_jobs, unpack
from l2o.pipeline.problems.records import SPLITS, TRAIN, VALIDATION, InstanceSource, LabelFile
from l2o.report.training.study import OWN

INDEX_FORMAT = "l2o-labels/1"
INDEX = "labels/index.json"
# The dates that split a history are kept when data are added, but not when one of these changes.
SPLIT_SETTINGS = frozenset(
    f"label.{name}" for name in ("test_share", "validation_share", "test_from", "validation_from")
)
_log = logging.getLogger(__name__)


def is_held_out(number: int, share: float) -> bool:
    """Evenly spaced, so that adding instances never moves an earlier one to the other side."""
    return int((number + 1) * share + 1e-9) > int(number * share + 1e-9)


def run(context: Context) -> None:
    settings = context.settings.label
    adapter = context.adapter
    index_path = context.folder / INDEX
    code = context.provenance.problem_code("label")
    jobs = {}
    index = []

    def add(source: InstanceSource, key: object, split: str) -> None:
        made_by = digest([settings.time_limit, source.scenarios, *code.values()])
        if (name := f"{source.family}-{key}-{made_by[:6]}") not in jobs:
            jobs[name] = source
            index.append({"name": name, "family": source.family, "split": split})

    for family, count in adapter.counts(settings.families).items():
        for number, seed in enumerate(context.seeds(count)):
            split = VALIDATION if is_held_out(number, settings.validation_share) else TRAIN
            add(InstanceSource(family, seed, settings.scenarios), seed, split)
    is_kept = index_path.exists() and SPLIT_SETTINGS.isdisjoint(context.provenance.changes("label"))
    own = adapter.own_sources(settings, read_index(index_path) if is_kept else {})
    for each in own.sources:
        add(each.source, each.key, each.split)
    if not jobs:
        raise InputError(
            "There is nothing to label.",
            Remedy("Set label.families, label.folder or label.orders in params.yaml."),
        )

    adapter.warm_up(jobs.values())
    work = partial(adapter.label, time_limit=settings.time_limit)
    paths = stored_jobs(work, jobs, index_path.parent, context.workers, "label")
    for entry, path in zip(index, paths, strict=True):
        entry["status"] = adapter.status(unpack(read_bytes(path), str(path), is_exact=False))
    write_atomically(index_path, dump_json({"format": INDEX_FORMAT, "labels": index} | own.kept, 1))
    _report(context, index)


def _report(context: Context, index: list[dict[str, str]]) -> None:
    statuses = Counter(entry["status"] for entry in index)
    context.tracker.log_metrics({f"labels_{status}": count for status, count in statuses.items()})
    text = (
        f"{len(index)} instances: {statuses['optimal']} proven optimal, {statuses['feasible']} "
        "marked unproven."
    )
    if unsolved := statuses["infeasible"] + statuses["unknown"]:
        text += f" {unsolved} have no plan, and are not used: see {INDEX}."
    if own := Counter(entry["split"] for entry in index if entry["family"] == OWN):
        text += f" Your own are split as {', '.join(f'{each} {own[each]}' for each in SPLITS)}."
    _log.info(text)


def read_index(path: Path) -> dict[str, Any]:
    index = parse_json(read_text(path), str(path))
    require_format(index, INDEX_FORMAT, str(path))
    return index


def read_entries(context: Context, *splits: str) -> list[LabelFile]:
    """The labelled instances of these splits that have a plan."""
    path = context.made_by("label", INDEX)
    index = read_index(path)
    return [
        LabelFile(
            entry["name"],
            entry["family"],
            entry["split"],
            read_bytes(path.with_name(f"{entry['name']}.json.gz")),
        )
        for entry in index["labels"]
        if entry["split"] in splits and entry["status"] in ("optimal", "feasible")
    ]
