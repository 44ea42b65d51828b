"""params.yaml. What a user's file leaves out comes from the one that ships."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from l2o.core.errors import InputError, suggest
from l2o.core.generators import tight
from l2o.core.generators.families import FAMILIES
from l2o.core.model.validation import Record, validate
from l2o.core.runtime.installation import packaged
from l2o.formats.files.access import PathLike
from l2o.formats.files.yaml_files import read_yaml
from l2o.learning.classifiers.training import CLASSIFIERS
from l2o.learning.saved import BOOKING, Decoding
from l2o.operations.analysis.comparison import CONTENDERS
from l2o.report.training.study import OWN

NAME_PATTERN = r"^\w[\w-]*$"
Name = Annotated[str, Field(pattern=NAME_PATTERN)]
Positive = Annotated[int, Field(ge=1, le=100_000)]
# A profile that names data of its own gets no synthetic instances unless it names them too.
NO_FAMILIES: dict[str, Any] = {"label": {"families": {}}, "compare": {"families": {}}}
# What a profile for any problem but booking starts from, where it differs from `quick`.
OTHER_PROBLEM: dict[str, Any] = {
    "label": {"families": 100, "scenarios": 20, "time_limit": 10},
    "features": {"names": ["all"], "sample_lengths": []},
    "compare": {
        "families": 30,
        "sample_lengths": [],
        "methods": None,
        "each_classifier_on": None,
        "fresh_scenarios": 200,
    },
}
Instances = Annotated[int, Field(ge=0, le=999_999)]
Families = dict[str, Instances]


def _known(names: Any, known: Any, what: str) -> Any:
    for name in names:
        if name not in known:
            raise ValueError(f"there is no {what} '{name}'. {suggest(name, known)}")
    return names


class Label(Record):
    families: Families | Instances
    scenarios: Positive | None
    folder: Path | None
    orders: Path | None
    rates: Path | None
    tariff: Path | None
    mapping: Path | None
    options: dict[str, Any]
    window: Positive
    validation_share: float = Field(gt=0, lt=1)
    test_share: float = Field(ge=0, lt=1)
    validation_from: date | None
    test_from: date | None
    time_limit: float = Field(gt=0)

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if (self.orders is None) != (self.rates is None):
            raise ValueError("orders and rates go together. Give both.")
        if self.validation_from and self.test_from and self.validation_from >= self.test_from:
            raise ValueError("validation_from is not before test_from. Move one of them.")
        return self


class Features(Record):
    names: list[str] = Field(min_length=1)
    functions: dict[str, str]
    sample_lengths: list[Positive]
    rows_per_instance: Positive


class Train(Record):
    estimators: dict[Name, str]
    classifiers: list[str]
    settings: dict[str, dict[str, Any]]
    decoding: Decoding
    most_label_gap: float = Field(ge=0)

    @field_validator("classifiers")
    @classmethod
    def _expanded(cls, names: list[str], info: ValidationInfo) -> list[str]:
        """The user's own estimators are always trained, so they need not be listed."""
        _known(names, (*CLASSIFIERS, "all", *info.data.get("estimators", ())), "classifier")
        built_in = [name for name in dict.fromkeys(names) if name in CLASSIFIERS]
        return list(CLASSIFIERS) if "all" in names else built_in


class Explain(Record):
    top: Positive
    rows: Positive
    winner_among: Literal["all", "top"]
    training_seeds: int = Field(ge=1, le=100)


class Compare(Record):
    families: Families | Instances
    sample_lengths: list[Positive]
    methods: list[str] | None
    hedging_on: list[str] | None
    each_classifier_on: list[str] | None
    classifier_scenarios: Positive | None
    fresh_scenarios: Positive | None
    gap: float = Field(ge=0, lt=1)
    time_limit: float = Field(gt=0)


class ForecastStageParams(Record):
    histories: int = Field(ge=0, le=100_000)
    folder: Path | None
    unseen_histories: int = Field(ge=0, le=100_000)
    test_share: float = Field(gt=0, lt=1)
    trees: Positive
    leaves: int = Field(ge=2, le=4096)
    fewest_rows_a_leaf: Positive
    learning_rate: float = Field(gt=0, le=1)


class Waste(Record):
    instances: int = Field(ge=2, le=999_999)
    bookings: Positive
    units: list[Positive]
    epochs: Positive
    training_seeds: int = Field(ge=1, le=100)
    families: Families
    time_limits: list[Annotated[float, Field(gt=0)]]

    _families = field_validator("families")(
        lambda names: _known(names, tight.FAMILIES, "tight family")
    )


class DepotStageParams(Record):
    family: str
    instance: Path | None
    days: Positive
    trials: Positive
    time_limit: float = Field(gt=0)
    trial_seconds: float = Field(gt=0)


class RankerStageParams(Record):
    model: Path | None
    families: dict[str, Positive] = Field(min_length=1)
    weekly_families: dict[str, Positive]
    sample_lengths: list[Positive] = Field(min_length=1)
    fresh_scenarios: Positive
    unserved_day: float = Field(ge=0, le=1000)
    validation_share: float = Field(gt=0, lt=1)
    trees: Positive
    leaves: int = Field(ge=2, le=4096)
    fewest_rows_a_leaf: Positive
    learning_rate: float = Field(gt=0, le=1)

    _families = field_validator("families", "weekly_families")(
        lambda names: _known(names, FAMILIES, "family")
    )


class Profile(Record):
    problem: str = BOOKING
    label: Label
    features: Features
    train: Train
    explain: Explain
    compare: Compare
    ranker: RankerStageParams
    forecast: ForecastStageParams
    depot: DepotStageParams
    waste: Waste

    @field_validator("label", "compare")
    @classmethod
    def _names_are_known(cls, part: Label | Compare, info: ValidationInfo) -> Label | Compare:
        """Another problem checks its own, once it is imported."""
        if info.data.get("problem") == BOOKING:
            _known(() if isinstance(part.families, int) else part.families, FAMILIES, "family")
            if isinstance(part, Compare):
                subsets = (*(part.hedging_on or ()), *(part.each_classifier_on or ()))
                _known(subsets, (*FAMILIES, OWN), "family")
                _known(part.methods or (), CONTENDERS, "method")
        return part


class Params(Record):
    profile: str
    output: Path
    seed: int = Field(ge=0, le=10**6)
    profiles: dict[Name, Profile]
    reproduce: dict[str, dict[str, Any]]

    @property
    def settings(self) -> Profile:
        return self.profiles[self.profile]

    @property
    def folder(self) -> Path:
        return self.output / self.profile


def _merged(defaults: Any, given: Any, depth: int) -> Any:
    if not (depth and isinstance(defaults, dict) and isinstance(given, dict)):
        return given
    return defaults | {
        key: _merged(defaults.get(key), value, depth - 1) for key, value in given.items()
    }


def _has_own_data(profile: Any) -> bool:
    label = profile.get("label") if isinstance(profile, dict) else None
    return isinstance(label, dict) and bool(label.get("folder") or label.get("orders"))


def _is_for_booking(profile: Any) -> bool:
    return not isinstance(profile, dict) or profile.get("problem", BOOKING) == BOOKING


def _start(quick: Any, own: Any, shipped: Any = None) -> Any:
    """What a profile starts from. Booking's settings are of no use to another problem."""
    if _is_for_booking(own) or not _is_for_booking(shipped):
        return shipped or quick
    return _merged(quick, OTHER_PROBLEM, 2) | {"problem": own["problem"]}


def read_params(
    given: PathLike | Mapping[str, Any] | None = None,
    profile: str | None = None,
    problem: str | None = None,
) -> Params:
    """From a path or its content, or else ./params.yaml if there is one.

    `problem` names one that was passed in Python. Its profile need not be listed.
    """
    content = read_yaml(packaged("params.yaml"))
    profiles = content["profiles"]
    quick = profiles["quick"]
    for name, own in profiles.items():
        profiles[name] = _merged(_start(quick, own), own, 2)
    if given is None and Path("params.yaml").exists():
        given = "params.yaml"
    source = "params" if isinstance(given, Mapping) else str(given or "params.yaml")
    changes = dict(given) if isinstance(given, Mapping) else (given and read_yaml(given)) or {}
    if problem:
        profile = profile or problem
        profiles[profile] = _start(quick, {"problem": problem}, profiles.get(profile))
    if isinstance(changes, dict) and isinstance(changes.get("profiles"), dict):
        for name, own in changes["profiles"].items():
            profiles[name] = _start(quick, own, profiles.get(name))
            if _has_own_data(own):
                profiles[name] = _merged(profiles[name], NO_FAMILIES, 2)
    params = validate(Params, _merged(content, changes, depth=4), source)
    if (name := profile or params.profile) not in params.profiles:
        raise InputError(f"There is no profile '{name}'. {suggest(name, params.profiles)}")
    return params.model_copy(update={"profile": name})
