"""Random streams: the offers depend on the seed alone, and each day on its sample and number."""

from dataclasses import dataclass
from typing import Any
from zlib import crc32

import numpy as np

from l2o.core.model.validation import Record
from l2o.core.runtime.arrays import Ints

Content = dict[str, Any]  # a part of an instance, as in its JSON file


class NoOptions(Record):
    """The options of a family that has none."""


@dataclass(frozen=True)
class Streams:
    family: str
    seed: int
    sample: int

    def offers(self) -> np.random.Generator:
        return np.random.default_rng([crc32(self.family.encode()), self.seed, 0])

    def day(self, number: int, sample: int | None = None) -> np.random.Generator:
        sample = self.sample if sample is None else sample
        return np.random.default_rng(
            [crc32(self.family.encode()), self.seed, 1 + sample, 1 + number]
        )


def tally(sizes: Ints) -> Content:
    """A day's items as sizes and counts."""
    distinct, counts = np.unique(sizes, return_counts=True)
    return {"sizes": distinct.tolist(), "counts": counts.tolist()}
