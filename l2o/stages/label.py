"""Stage 1: solve instances exactly. Each goes in its own file, so a killed run loses nothing."""

from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from l2o.formats.files import print_note, read_bytes, read_text, write_atomically
from l2o.formats.json_files import (
    dump_json,
    instance_content,
    instance_from,
    parse_json,
    plan_from,
    read_instance,
    require_format,
)
from l2o.generators.families import drawn_options, generate
from l2o.methods.api import plan
from l2o.model.errors import InputError
from l2o.model.instance import Instance
from l2o.model.plan import OPTIMAL_GAP, Plan
from l2o.planning.warm_up import warm_up
from l2o.stages.context import Context
from l2o.stages.jobs import digest, stored_jobs, unpack

LABEL_FORMAT = "l2o-label/1"
INDEX_FORMAT = "l2o-labels/1"
OWN = "own"
OWN_TEST_SHARE = 0.2


class Source(NamedTuple):
    """A generated instance, or one of the user's own."""

    family: str
    seed: int = 0
    scenarios: int | None = None
    own: Instance | None = None

    def instance(self, sample: int = 0) -> Instance:
        options = {} if self.own else drawn_options(self.family, self.seed)
        return self.own or generate(self.family, self.seed, self.scenarios, sample, **options)


class Labelled(NamedTuple):
    instance: Instance
    plan: Plan


class Entry(NamedTuple):
    name: str
    family: str
    split: str
    content: bytes

    def load(self) -> Labelled:
        source = f"labels/{self.name}.json.gz"
        label = unpack(self.content, source)
        require_format(label, LABEL_FORMAT, source)
        return Labelled(instance_from(label["instance"], source), plan_from(label["plan"], source))


def _solve(job: tuple[Source, float]) -> dict[str, Any]:
    instance = job[0].instance()
    result = plan(instance, "exact", time_limit=job[1], gap=OPTIMAL_GAP, loads=False)
    return {
        "format": LABEL_FORMAT,
        "proven": result.status == "optimal",
        "plan": result.to_dict(),
        "instance": instance_content(instance),
    }


def is_held_out(number: int, share: float) -> bool:
    """Evenly spaced, so that adding instances never moves an earlier one to the other side."""
    return int((number + 1) * share + 1e-9) > int(number * share + 1e-9)


def _own_instances(folder: Path) -> dict[str, Instance]:
    """By the digest of their content, so that a copy cannot be on both sides of the split."""
    if not (paths := sorted(folder.glob("*.json"))):
        raise InputError(f"label.folder: {folder} holds no .json instance files. Check the path.")
    instances = [read_instance(path).model_copy(update={"name": None}) for path in paths]
    distinct = {digest(instance_content(instance)): instance for instance in instances}
    if len(distinct) < len(paths):
        print_note(
            f"{folder}: {len(paths) - len(distinct)} files repeat others, and are used once."
        )
    return dict(sorted(distinct.items()))


def run(context: Context) -> None:
    settings = context.settings.label
    jobs = {}
    index = []

    def add(source: Source, key: object, split: str) -> None:
        name = f"{source.family}-{key}-{digest([settings.time_limit, source.scenarios])[:6]}"
        jobs[name] = source, settings.time_limit
        index.append({"name": name, "family": source.family, "split": split})

    def split(number: int) -> str:
        return "validation" if is_held_out(number, settings.validation_share) else "train"

    for family, count in settings.families.items():
        for number, seed in enumerate(context.seeds(count)):
            add(Source(family, seed, settings.scenarios), seed, split(number))
    for number, (key, instance) in enumerate(
        _own_instances(settings.folder).items() if settings.folder else ()
    ):
        is_test = is_held_out(number, OWN_TEST_SHARE)
        add(
            Source(OWN, own=instance),
            key,
            "test" if is_test else split(number - int(number * OWN_TEST_SHARE)),
        )
    if not jobs:
        raise InputError(
            "There is nothing to label. Set label.families or label.folder in params.yaml."
        )

    warm_up()  # once, before the workers need it
    paths = stored_jobs(_solve, jobs, context.folder / "labels", context.workers, "label")
    for entry, path in zip(index, paths, strict=True):
        entry["status"] = unpack(read_bytes(path), str(path))["plan"]["status"]
    write_atomically(
        context.folder / "labels/index.json",
        dump_json({"format": INDEX_FORMAT, "labels": index}, 1),
    )
    statuses = Counter(entry["status"] for entry in index)
    unsolved = statuses["infeasible"] + statuses["unknown"]
    context.tracker.log_metrics({f"labels_{status}": count for status, count in statuses.items()})
    print_note(
        f"{len(index)} instances: {statuses['optimal']} proven optimal, {statuses['feasible']} "
        "marked "
        f"unproven"
        + f", {unsolved} without a plan and so not used (see labels/index.json)."
        * bool(unsolved)
    )


def read_entries(context: Context, *splits: str) -> list[Entry]:
    """The labelled instances of these splits that have a plan."""
    path = context.made_by("label", "labels/index.json")
    index = parse_json(read_text(path), str(path))
    require_format(index, INDEX_FORMAT, str(path))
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
