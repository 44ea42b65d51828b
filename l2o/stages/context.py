"""What every stage is given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from l2o.learning.classifiers import Classifier
from l2o.learning.features import UserFeature
from l2o.model.errors import InputError
from l2o.runtime.executors import Workers
from l2o.stages.params import Params, Profile
from l2o.stages.provenance import Provenance
from l2o.stages.tracking import Tracker

# Seeds of test instances start here, beyond any that training can reach.
TEST_SEEDS = 10**15
SEEDS_A_RUN = 10**6


@dataclass(frozen=True)
class Context:
    params: Params
    workers: Workers
    functions: Mapping[str, UserFeature]
    tracker: Tracker
    estimators: Mapping[str, Any] = field(default_factory=dict)  # the user's own, unfitted
    is_brief: bool = False  # whether later stages follow, whose results make this one's tables moot

    @property
    def provenance(self) -> Provenance:
        return Provenance(self.params, self.functions, self.estimators)

    @property
    def classifiers(self) -> dict[str, Classifier]:
        """All that are to be trained, by name."""
        train = self.settings.train
        return {
            name: Classifier(name, train.settings.get(name, {}), self.estimators.get(name))
            for name in (*train.classifiers, *self.estimators)
        }

    @property
    def settings(self) -> Profile:
        return self.params.settings

    @property
    def folder(self) -> Path:
        return self.params.folder

    def seeds(self, count: int, for_test: bool = False) -> range:
        first = TEST_SEEDS * for_test + SEEDS_A_RUN * (1 + self.params.seed)
        return range(first, first + count)

    def made_by(self, stage: str, name: str) -> Path:
        if not (path := self.folder / name).exists():
            raise InputError(
                f"{path} is missing. Run `l2o stage {stage} --profile {self.params.profile}` first."
            )
        return path
