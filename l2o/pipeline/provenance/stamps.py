"""What each stage's results were made from, so that stale ones are never used."""

import logging
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal

import l2o
from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.core.model.validation import Record, validate
from l2o.formats.files.access import read_bytes, read_text, write_atomically
from l2o.formats.files.json_files import dump_json, parse_json, require_format
from l2o.formats.smps import CORE_ENDINGS, STOCH_ENDINGS, TIME_ENDINGS
from l2o.learning.features import UserFeature
from l2o.learning.saved import BOOKING, DEPOT, WASTE
from l2o.pipeline.jobs import digest
from l2o.pipeline.params import Params
from l2o.pipeline.problems.adapter import ProblemAdapter
from l2o.pipeline.provenance.code_digests import code_digest, method_digest

STAGES = ("label", "features", "train", "explain", "compare")
RANKER = "ranker"
FORECAST = "forecast"
# These need no other stage, and no other needs them.
STANDALONE = (RANKER, FORECAST, DEPOT, WASTE)
FORMAT = "l2o-made-from/1"
# The last of what each stage writes.
RESULTS = {
    "label": "labels/index.json",
    "features": "features/features.parquet",
    "train": "train",
    "explain": "model/manifest.json",
    "compare": "compare",
    RANKER: "ranker/summary.csv",
    FORECAST: "forecast/scores.csv",
    DEPOT: "depot/summary.csv",
    WASTE: "waste/summary.csv",
}
# A stage can be run without the objects that an earlier one was given in Python.
PASSED = "the argument "
# The folders whose code decides what a stored comparison or experiment finds.
SOLVING_CODE = ("core/generators", "solver", "learning", "operations/analysis")
PROBLEM_METHODS = {
    "label": ("instance", "solve"),
    "features": ("features", "labels"),
    "train": ("repair", "cost"),
    "compare": ("rivals",),
}
DATA_ENDINGS = (".json", *CORE_ENDINGS, *TIME_ENDINGS, *STOCH_ENDINGS)
_log = logging.getLogger(__name__)


class Stamp(Record):
    """A stage's inputs, each as a digest under the words that a message uses for it."""

    format: Literal["l2o-made-from/1"] = "l2o-made-from/1"
    is_finished: bool
    inputs: dict[str, str]


@dataclass(frozen=True)
class Staleness:
    stage: str  # the first that must be run again
    why: str  # ends the sentence "Its results ..."


@dataclass(frozen=True)
class Provenance:
    """All that a run's results depend on: the settings, and the user's code."""

    params: Params
    functions: Mapping[str, UserFeature]
    estimators: Mapping[str, Any]  # the user's own, unfitted
    adapter: ProblemAdapter

    def require_inputs(self, stage: str) -> None:
        """Refuse to run a stage on results that are missing or stale."""
        if (earlier := _stage_before(stage)) and (stale := self.stale(earlier)):
            raise InputError(
                f"The results of the stage '{stale.stage}' in {self.params.folder} {stale.why}.",
                self.rerun(stale.stage),
            )

    def rerun(self, stage: str) -> Remedy:
        """What to do when a stage's results cannot be used."""
        template = "Run the stage '{}' of the profile '{}' first, and then the stages after it."
        return Remedy(template, stage, self.params.profile)

    @contextmanager
    def stamping(self, stage: str) -> Iterator[None]:
        """Stamp the results that the block writes. Until it ends, `changes` are still known."""
        self.require_inputs(stage)
        inputs = self._inputs(stage)
        before = self._read(stage)
        self._write(stage, Stamp(is_finished=False, inputs=before.inputs if before else inputs))
        if before and before.inputs != inputs:
            _log.debug("The inputs of '%s' have changed: %s.", stage, self.changes(stage))
        yield
        self._write(stage, Stamp(is_finished=True, inputs=inputs))

    def changes(self, stage: str) -> list[str]:
        """The inputs that differ from those of the stage's last results."""
        if (stamp := self._read(stage)) is None:
            return []
        now = self._inputs(stage)
        names = now.keys() | {name for name in stamp.inputs if not name.startswith(PASSED)}
        return sorted(name for name in names if now.get(name) != stamp.inputs.get(name))

    def stale(self, stage: str, needs_stamps: bool = False) -> Staleness | None:
        """Why the stage's results, or an earlier stage's, cannot be used; or None if they can.

        Results that have no stamps at all pass, unless `needs_stamps`.
        """
        earlier = _stage_before(stage)
        exists = (self.params.folder / RESULTS[stage]).exists()
        stamp = self._read(stage)
        is_followed = stamp or needs_stamps or not exists or (earlier and self._read(earlier))
        if earlier and is_followed and (stale := self.stale(earlier, needs_stamps)):
            return stale
        if not exists:
            return Staleness(stage, "are missing")
        if stamp is None:
            is_suspect = needs_stamps or (earlier and self._read(earlier))
            return Staleness(stage, "do not say what they were made from") if is_suspect else None
        if not stamp.is_finished:
            return Staleness(stage, "are unfinished")
        if changed := self.changes(stage):
            return Staleness(stage, f"are older than a change in {', '.join(changed)}")
        return None

    def digest_of(self, stage: str) -> str:
        """A digest of all that a stage's results were made from, back to the labels."""
        stamp = self._read(stage)
        return digest(stamp and stamp.inputs)

    def _inputs(self, stage: str) -> dict[str, str]:
        settings = getattr(self.params.settings, stage)
        inputs = {"seed": digest(self.params.seed)}
        for name, value in settings:
            if isinstance(value, Path):
                inputs[f"{stage}.{name}"] = _data_digest(value)
            elif value is not None:
                inputs[f"{stage}.{name}"] = digest(value)
        if earlier := _stage_before(stage):
            inputs[f"the results of '{earlier}'"] = self.digest_of(earlier)
        if stage == "features":
            for name, function in self.functions.items():
                path = settings.functions.get(name, "")
                title = f"{'' if path else PASSED}features['{name}']"
                inputs[title] = code_digest(function, sys.modules.get(path.partition(":")[0]))
        if stage == "train":
            for name, estimator in self.estimators.items():
                title = f"{'' if name in settings.estimators else PASSED}estimators['{name}']"
                inputs[title] = digest([code_digest(type(estimator)), repr(estimator)])
        return inputs | self.problem_code(stage)

    def problem_code(self, stage: str) -> dict[str, str]:
        """Digests of the methods of the problem that this stage is the first to call."""
        return self._problem_code.get(stage, {})

    @cached_property
    def _problem_code(self) -> dict[str, dict[str, str]]:
        """Taken once, since a problem may fill caches of its own as it runs."""
        problem = self.adapter.problem
        return {
            stage: {f"the problem's {name}": method_digest(problem, name) for name in methods}
            for stage, methods in PROBLEM_METHODS.items()
            if problem.name != BOOKING
        }

    def _path(self, stage: str) -> Path:
        return self.params.folder / "made-from" / f"{stage}.json"

    def _read(self, stage: str) -> Stamp | None:
        path = self._path(stage)
        return read_stamp(path) if path.exists() else None

    def _write(self, stage: str, stamp: Stamp) -> None:
        write_atomically(self._path(stage), dump_json(stamp.model_dump(), 1))


def read_stamp(path: Path) -> Stamp:
    content = parse_json(read_text(path), str(path))
    require_format(content, FORMAT, str(path))
    return validate(Stamp, content, str(path))


def _stage_before(stage: str) -> str | None:
    return dict(zip(STAGES[1:], STAGES, strict=False)).get(stage)


def _data_digest(path: Path) -> str:
    """A digest of the content and not of the path, so that a project can be moved."""
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.suffix.lower() in DATA_ENDINGS)
        return digest([(file.relative_to(path).as_posix(), _data_digest(file)) for file in files])
    return digest(read_bytes(path) if path.exists() else None)


@cache
def solver_digest() -> str:
    """Stored measurements are kept under this, so that another release makes them afresh."""
    package = Path(l2o.__file__).parent
    files = sorted(file for folder in SOLVING_CODE for file in (package / folder).rglob("*.py"))
    return digest(b"".join(file.read_bytes() for file in files))
