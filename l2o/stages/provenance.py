"""What each stage's results were made from, so that stale ones are never used."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

import l2o
from l2o.formats.files import read_bytes, read_text, write_atomically
from l2o.formats.json_files import dump_json, parse_json, require_format
from l2o.learning.features import UserFeature
from l2o.learning.saved import WASTE
from l2o.model.errors import InputError
from l2o.model.validation import Record, validate
from l2o.stages.jobs import digest
from l2o.stages.params import Params

STAGES = ("label", "features", "train", "explain", "compare")
FORECAST = "forecast"
# These need no other stage, and none needs them.
APART = (FORECAST, WASTE)
FORMAT = "l2o-made-from/1"
# The last of what each stage writes.
RESULTS = {
    "label": "labels/index.json",
    "features": "features/features.parquet",
    "train": "train",
    "explain": "model/manifest.json",
    "compare": "compare",
    FORECAST: "forecast/scores.csv",
    WASTE: "waste/summary.csv",
}
# A stage can be run without the objects that an earlier one was given in Python.
PASSED = "the argument "
# The folders whose code decides what a stored comparison or experiment finds.
SOLVING_CODE = ("analysis", "generators", "learning", "methods", "packing", "planning")


class Stamp(Record):
    """A stage's inputs, each as a digest under the words that a message uses for it."""

    format: Literal["l2o-made-from/1"] = "l2o-made-from/1"
    is_finished: bool
    inputs: dict[str, str]


@dataclass(frozen=True)
class Stale:
    stage: str  # the first that must be run again
    why: str


@dataclass(frozen=True)
class Provenance:
    params: Params
    functions: Mapping[str, UserFeature]
    estimators: Mapping[str, Any]

    @contextmanager
    def making(self, stage: str) -> Iterator[None]:
        """Refuse stale inputs, and stamp the results that the block writes."""
        if (earlier := _stage_before(stage)) and (stale := self.stale(earlier)):
            raise InputError(
                f"The results of the stage '{stale.stage}' in {self.params.folder} {stale.why}. "
                f"Run `l2o stage {stale.stage} --profile {self.params.profile}` first, and then "
                "the stages after it."
            )
        inputs = self._inputs(stage)
        self._write(stage, Stamp(is_finished=False, inputs=inputs))
        yield
        self._write(stage, Stamp(is_finished=True, inputs=inputs))

    def stale(self, stage: str, needs_stamps: bool = False) -> Stale | None:
        """Results from a release that wrote no stamps pass, unless `needs_stamps`."""
        earlier = _stage_before(stage)
        exists = (self.params.folder / RESULTS[stage]).exists()
        stamp = self._read(stage)
        is_followed = stamp or needs_stamps or not exists or (earlier and self._read(earlier))
        if earlier and is_followed and (stale := self.stale(earlier, needs_stamps)):
            return stale
        if not exists:
            return Stale(stage, "are missing")
        if stamp is None:
            is_suspect = needs_stamps or (earlier and self._read(earlier))
            return Stale(stage, "do not say what they were made from") if is_suspect else None
        if not stamp.is_finished:
            return Stale(stage, "are unfinished")
        now = self._inputs(stage)
        names = now.keys() | {name for name in stamp.inputs if not name.startswith(PASSED)}
        if changed := sorted(name for name in names if now.get(name) != stamp.inputs.get(name)):
            return Stale(stage, f"are older than a change in {', '.join(changed)}")
        return None

    def digest_of(self, stage: str) -> str:
        """Of all that a stage's results were made from, back to the labels."""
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
                is_named = name in settings.functions
                title = f"{'' if is_named else PASSED}features['{name}']"
                inputs[title] = _code_digest(function, with_module=is_named)
        if stage == "train":
            for name, estimator in self.estimators.items():
                title = f"{'' if name in settings.estimators else PASSED}estimators['{name}']"
                inputs[title] = digest([_code_digest(type(estimator)), repr(estimator)])
        return inputs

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
    """By content and not by place, so that a project can be moved."""
    if path.is_dir():
        files = sorted(path.rglob("*.json"))
        return digest([(file.relative_to(path).as_posix(), _data_digest(file)) for file in files])
    return digest(read_bytes(path) if path.exists() else None)


def _code_digest(function: Callable[..., Any], with_module: bool = False) -> str:
    """A function in a module of its own may call helpers there, so the whole module counts."""
    with suppress(OSError, TypeError):
        if with_module and (path := inspect.getsourcefile(function)):
            return digest(Path(path).read_bytes())
        return digest(inspect.getsource(function))
    if code := getattr(function, "__code__", None):
        constants = [each for each in code.co_consts if not inspect.iscode(each)]
        return digest([code.co_code, code.co_names, constants])
    return digest(getattr(function, "__qualname__", type(function).__qualname__))


@cache
def solver_digest() -> str:
    """Stored measurements are kept under this, so that another release makes them afresh."""
    package = Path(l2o.__file__).parent
    files = sorted(file for folder in SOLVING_CODE for file in (package / folder).rglob("*.py"))
    return digest(b"".join(file.read_bytes() for file in files))
