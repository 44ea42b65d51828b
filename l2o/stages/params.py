"""params.yaml. What a user's file leaves out comes from the one that ships."""

from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import Field, field_validator

from l2o.analysis.comparison import CONTENDERS
from l2o.formats.files import PathLike, read_text
from l2o.generators.families import FAMILIES
from l2o.learning.classifiers import CLASSIFIERS
from l2o.model.errors import InputError, suggest
from l2o.model.validation import Record, validate
from l2o.runtime.packaged import packaged

MOST_YAML_NODES = 100_000
Positive = Annotated[int, Field(ge=1, le=100_000)]
Families = dict[str, Annotated[int, Field(ge=0, le=999_999)]]


def _known(names: Any, known: Any, what: str) -> Any:
    for name in names:
        if name not in known:
            raise ValueError(f"there is no {what} '{name}'. {suggest(name, known)}")
    return names


class Label(Record):
    families: Families
    folder: Path | None
    scenarios: Positive | None
    time_limit: float = Field(gt=0)
    validation_share: float = Field(gt=0, lt=1)

    _families = field_validator("families")(lambda names: _known(names, FAMILIES, "family"))


class Features(Record):
    names: list[str] = Field(min_length=1)
    functions: dict[str, str]
    rows_per_instance: Positive


class Train(Record):
    classifiers: list[str] = Field(min_length=1)
    most_label_gap: float = Field(ge=0)

    @field_validator("classifiers")
    @classmethod
    def _expanded(cls, names: list[str]) -> list[str]:
        _known(names, (*CLASSIFIERS, "all"), "classifier")
        return list(CLASSIFIERS if "all" in names else dict.fromkeys(names))


class Explain(Record):
    top: Positive
    rows: Positive
    winner_among: Literal["all", "top"]


class Compare(Record):
    families: Families
    methods: list[str]
    each_classifier_on: list[str]
    classifier_scenarios: Positive | None
    fresh_scenarios: Positive
    time_limit: float = Field(gt=0)

    _families = field_validator("families")(lambda names: _known(names, FAMILIES, "family"))
    _methods = field_validator("methods")(lambda names: _known(names, CONTENDERS, "method"))


class Forecast(Record):
    histories: int = Field(ge=0, le=100_000)
    folder: Path | None
    unseen_histories: int = Field(ge=0, le=100_000)
    test_share: float = Field(gt=0, lt=1)
    trees: Positive
    leaves: int = Field(ge=2, le=4096)
    fewest_rows_a_leaf: Positive
    learning_rate: float = Field(gt=0, le=1)


class Profile(Record):
    label: Label
    features: Features
    train: Train
    explain: Explain
    compare: Compare
    forecast: Forecast


class Params(Record):
    profile: str
    output: Path
    seed: int = Field(ge=0, le=10**6)
    profiles: dict[Annotated[str, Field(pattern=r"^\w[\w-]*$")], Profile]
    reproduce: dict[str, dict[str, Any]]

    @property
    def settings(self) -> Profile:
        return self.profiles[self.profile]

    @property
    def folder(self) -> Path:
        return self.output / self.profile


def _parse(path: PathLike) -> Any:
    text = read_text(path)
    try:
        content = yaml.safe_load(text)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise InputError(
            f"{path}: not valid YAML. Mend it here: {' '.join(str(error).split())[:300]}"
        ) from None
    # Aliases let a few lines stand for billions of values.
    nodes = [content]
    for node in nodes:
        nodes += node.values() if isinstance(node, dict) else node if isinstance(node, list) else []
        if len(nodes) > MOST_YAML_NODES:
            raise InputError(f"{path}: holds over {MOST_YAML_NODES:,} values. Check its aliases.")
    return content


def _merged(defaults: Any, given: Any, depth: int) -> Any:
    if not (depth and isinstance(defaults, dict) and isinstance(given, dict)):
        return given
    return defaults | {
        key: _merged(defaults.get(key), value, depth - 1) for key, value in given.items()
    }


def read_params(path: PathLike | None = None, profile: str | None = None) -> Params:
    """From `path`, or else ./params.yaml if there is one. A new profile starts from `quick`."""
    content = _parse(packaged("params.yaml"))
    if path is None and Path("params.yaml").exists():
        path = "params.yaml"
    if path is not None:
        given = _parse(path) or {}
        if isinstance(given, dict) and isinstance(given.get("profiles"), dict):
            content["profiles"] = (
                dict.fromkeys(given["profiles"], content["profiles"]["quick"]) | content["profiles"]
            )
        content = _merged(content, given, depth=4)
    params = validate(Params, content, str(path or "params.yaml"))
    if (name := profile or params.profile) not in params.profiles:
        raise InputError(f"There is no profile '{name}'. {suggest(name, params.profiles)}")
    return params.model_copy(update={"profile": name})
