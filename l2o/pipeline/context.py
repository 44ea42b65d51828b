"""What every stage is given."""

from dataclasses import dataclass
from pathlib import Path

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.core.runtime.executors import Workers
from l2o.learning.classifiers.training import Classifier
from l2o.pipeline.params import Params, Profile
from l2o.pipeline.problems.adapter import ProblemAdapter
from l2o.pipeline.provenance.stamps import Provenance
from l2o.pipeline.tracking.tracker import Tracker

# Seeds of test instances start here, beyond any that training can reach.
TEST_SEEDS = 10**15
SEEDS_A_RUN = 10**6


@dataclass(frozen=True)
class Context:
    provenance: Provenance
    workers: Workers
    tracker: Tracker
    has_later_stages: bool = False  # then only the last stage shows its tables

    @property
    def params(self) -> Params:
        return self.provenance.params

    @property
    def adapter(self) -> ProblemAdapter:
        return self.provenance.adapter

    @property
    def classifiers(self) -> dict[str, Classifier]:
        """All that are to be trained, by name."""
        train = self.settings.train
        estimators = self.provenance.estimators
        return {
            name: Classifier(name, train.settings.get(name, {}), estimators.get(name))
            for name in (*train.classifiers, *estimators)
        }

    @property
    def settings(self) -> Profile:
        return self.params.settings

    @property
    def folder(self) -> Path:
        return self.params.folder

    def seeds(self, count: int, for_test: bool = False) -> range:
        first = SEEDS_A_RUN * (1 + self.params.seed)
        if for_test:
            first += TEST_SEEDS
        return range(first, first + count)

    def made_by(self, stage: str, name: str) -> Path:
        """The path of a file that an earlier stage must have written."""
        if not (path := self.folder / name).exists():
            raise InputError(f"{path} is missing.", self.rerun(stage))
        return path

    def rerun(self, stage: str) -> Remedy:
        return self.provenance.rerun(stage)
