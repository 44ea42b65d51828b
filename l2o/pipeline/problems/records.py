"""What the stages and a problem's `ProblemAdapter` pass to each other."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from zlib import crc32

from l2o.core.runtime.arrays import Floats
from l2o.formats.files.json_files import require_format
from l2o.pipeline.jobs import unpack

TRAIN, VALIDATION, TEST = SPLITS = ("train", "validation", "test")


class InstanceSource(NamedTuple):
    """A generated instance, or one of the user's own."""

    family: str
    seed: int = 0
    scenarios: int | None = None
    own: Any = None
    past: Any = None  # the days that came before, for a window of an order history


class OwnSource(NamedTuple):
    source: InstanceSource
    key: str  # a digest of its content
    split: str


@dataclass(frozen=True)
class OwnSources:
    sources: list[OwnSource] = field(default_factory=list)
    kept: dict[str, Any] = field(default_factory=dict)  # in the index, for the next run


class LabelFile(NamedTuple):
    """A label's file."""

    name: str
    family: str
    split: str
    content: bytes

    @property
    def path(self) -> str:
        return f"labels/{self.name}.json.gz"

    @property
    def seed(self) -> int:
        return crc32(self.name.rpartition("-")[0].encode())

    def unpacked(self, wanted_format: str, is_exact: bool = True) -> dict[str, Any]:
        label = unpack(self.content, self.path, is_exact)
        require_format(label, wanted_format, self.path)
        return label


@dataclass(frozen=True)
class Labelled:
    """An instance, with the best decision that was found for it."""

    source: InstanceSource
    instance: Any
    decision: Any
    gap: float | None
    is_proven: bool


class Choices(NamedTuple):
    """The yes-or-no choices of an instance."""

    names: list[str]
    confidence: Floats | None = None  # the least confident are learnt from first


@dataclass(frozen=True)
class HeldOutInstance:
    """One test instance."""

    days: int  # that methods can see
    last: Callable[[int], Any]  # an instance with so many of those
    fresh: Any  # on which they pay
    reference: Any  # whose exact decision they are measured against
