"""What a profile's stages have logged in MLflow, so that a later command can go on from there."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, Field

from l2o.formats.files.access import write_atomically


class Dataset(BaseModel):
    name: str
    digest: str
    path: str
    use: str  # MLflow's "context": training, validation or test


class StageLog(BaseModel):
    """What one stage logged in the parent run."""

    made_from: str = ""  # a digest, once the stage has finished
    metrics: dict[str, float] = Field(default_factory=dict)
    tags: dict[str, str] = Field(default_factory=dict)
    datasets: list[Dataset] = Field(default_factory=list)


class TrackedRuns(BaseModel):
    """The last parent run of a profile, and what it holds."""

    parent: str = ""
    stages: dict[str, StageLog] = Field(default_factory=dict)
    # MLflow's identifiers, by the model's name.
    children: dict[str, str] = Field(default_factory=dict)
    models: dict[str, str] = Field(default_factory=dict)

    @classmethod
    def read(cls, path: Path) -> "TrackedRuns":
        with suppress(OSError, ValueError):  # without it, a new run begins
            return cls.model_validate_json(path.read_bytes())
        return cls()

    def write(self, path: Path) -> None:
        write_atomically(path, self.model_dump_json())

    def up_to_date(self, made_from: Mapping[str, str]) -> dict[str, StageLog]:
        """The results of those stages that were made from inputs that have these digests."""
        return {
            stage: results
            for stage, results in self.stages.items()
            if results.made_from == made_from.get(stage)
        }
