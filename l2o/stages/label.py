"""Stage 1: solve instances exactly. Each goes in its own file, so a killed run loses nothing."""

from collections import Counter
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from l2o.formats.files.access import print_note, read_bytes, read_text, write_atomically
from l2o.formats.files.json_files import (
    dump_json,
    instance_content,
    instance_from,
    parse_json,
    plan_from,
    require_format,
)
from l2o.generators.families import drawn_options, generate
from l2o.methods.api import plan
from l2o.model.errors import InputError
from l2o.model.instance import Instance
from l2o.model.plan import OPTIMAL_GAP, Plan
from l2o.planning.warm_up import warm_up_for
from l2o.report.study import OWN
from l2o.stages.context import Context
from l2o.stages.jobs import digest, stored_jobs, unpack
from l2o.stages.own_data import SPLITS, TRAIN, VALIDATION, Cuts, own_data

LABEL_FORMAT = "l2o-label/1"
INDEX_FORMAT = "l2o-labels/1"
INDEX = "labels/index.json"
# The dates that split a history are kept when data are added, but not when one of these changes.
CUT_SETTINGS = frozenset(
    f"label.{name}" for name in ("test_share", "validation_share", "test_from", "validation_from")
)


class Source(NamedTuple):
    """A generated instance, or one of the user's own."""

    family: str
    seed: int = 0
    scenarios: int | None = None
    own: Instance | None = None
    past: Instance | None = None

    def instance(self, sample: int = 0) -> Instance:
        options = {} if self.own else drawn_options(self.family, self.seed)
        return self.own or generate(self.family, self.seed, self.scenarios, sample, **options)


class Labelled(NamedTuple):
    instance: Instance
    plan: Plan
    past: Instance | None  # the days that came before, for a window of an order history


class Job(NamedTuple):
    source: Source
    time_limit: float


class Entry(NamedTuple):
    name: str
    family: str
    split: str
    content: bytes

    def load(self) -> Labelled:
        source = f"labels/{self.name}.json.gz"
        label = unpack(self.content, source)
        require_format(label, LABEL_FORMAT, source)
        past = instance_from(label["past"], source) if "past" in label else None
        instance = instance_from(label["instance"], source)
        return Labelled(instance, plan_from(label["plan"], source), past)


def _solve(job: Job) -> dict[str, Any]:
    instance = job.source.instance()
    result = plan(instance, "exact", time_limit=job.time_limit, gap=OPTIMAL_GAP, loads=False)
    past = {"past": instance_content(job.source.past)} if job.source.past else {}
    return {
        "format": LABEL_FORMAT,
        "proven": result.status == "optimal",
        "plan": result.to_dict(),
        "instance": instance_content(instance),
    } | past


def is_held_out(number: int, share: float) -> bool:
    """Evenly spaced, so that adding instances never moves an earlier one to the other side."""
    return int((number + 1) * share + 1e-9) > int(number * share + 1e-9)


def earlier_cuts(index: Path) -> Cuts | None:
    cuts = _read_index(index).get("cuts") if index.exists() else None
    return Cuts(*map(date.fromisoformat, cuts)) if cuts else None


def run(context: Context) -> None:
    settings = context.settings.label
    index_path = context.folder / INDEX
    jobs = {}
    index = []

    def add(source: Source, key: object, split: str) -> None:
        name = f"{source.family}-{key}-{digest([settings.time_limit, source.scenarios])[:6]}"
        if name not in jobs:
            jobs[name] = Job(source, settings.time_limit)
            index.append({"name": name, "family": source.family, "split": split})

    for family, count in settings.families.items():
        for number, seed in enumerate(context.seeds(count)):
            split = VALIDATION if is_held_out(number, settings.validation_share) else TRAIN
            add(Source(family, seed, settings.scenarios), seed, split)
    is_cut_anew = not CUT_SETTINGS.isdisjoint(context.provenance.changes("label"))
    own = own_data(settings, None if is_cut_anew else earlier_cuts(index_path))
    for each in own.instances:
        content = instance_content(each.instance)
        key = digest([content, instance_content(each.past)] if each.past else content)
        add(Source(OWN, own=each.instance, past=each.past), key, each.split)
    if not jobs:
        raise InputError(
            "There is nothing to label. Set label.families, label.folder or label.orders in "
            "params.yaml."
        )

    for job in {job.source.family: job for job in jobs.values()}.values():
        warm_up_for(job.source.instance())  # once, before the workers need it
    paths = stored_jobs(_solve, jobs, index_path.parent, context.workers, "label")
    for entry, path in zip(index, paths, strict=True):
        entry["status"] = _stored_status(path)
    cuts = {"cuts": [str(own.cuts.validation), str(own.cuts.test)]} if own.cuts else {}
    write_atomically(index_path, dump_json({"format": INDEX_FORMAT, "labels": index} | cuts, 1))
    _report(context, index)


def _stored_status(path: Path) -> str:
    return unpack(read_bytes(path), str(path), is_exact=False)["plan"]["status"]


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
    print_note(text)


def _read_index(path: Path) -> dict[str, Any]:
    index = parse_json(read_text(path), str(path))
    require_format(index, INDEX_FORMAT, str(path))
    return index


def read_entries(context: Context, *splits: str) -> list[Entry]:
    """The labelled instances of these splits that have a plan."""
    path = context.made_by("label", INDEX)
    index = _read_index(path)
    return [
        Entry(
            entry["name"],
            entry["family"],
            entry["split"],
            read_bytes(path.with_name(f"{entry['name']}.json.gz")),
        )
        for entry in index["labels"]
        if entry["split"] in splits and entry["status"] in ("optimal", "feasible")
    ]
