"""The dimensions of an instance: everything of which a bin takes only so much.

This is the only place that knows which fields hold them. The solver, the checker and the reports
all work through the list that `dimensions_of` gives.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from math import inf
from operator import attrgetter
from typing import Any

from l2o.core.model.instance import Instance, Scenario, Spot
from l2o.core.model.numbers import Number


@dataclass(frozen=True)
class Dimension:
    """Where an instance keeps one dimension."""

    name: str  # of what an item has, in messages
    item_field: str  # of a scenario
    bin_field: str  # of an offer or a spot bin
    is_keyed: bool = False  # whether those fields hold several dimensions, each under its name

    @property
    def limit_name(self) -> str:
        """What a bin has, in messages."""
        return f"limit on {self.name}" if self.is_keyed else self.bin_field

    @property
    def given(self) -> Callable[[Scenario], Sequence[Number] | None]:
        """A day's amounts, if it has any."""
        return self._reader(self.item_field)

    @property
    def limit(self) -> Callable[[Spot], Number | None]:
        """The most that a bin takes, or None for no limit."""
        return self._reader(self.bin_field)

    def all_amounts(self, days: Sequence[Scenario]) -> list[Number]:
        """One for each size of each day, end to end."""
        amounts: list[Number] = []
        for day, given in zip(days, map(self.given, days), strict=True):
            amounts += given or (0,) * len(day.sizes)
        return amounts

    def _reader(self, field: str) -> Callable[[Any], Any]:
        if self.is_keyed:
            return lambda record: (getattr(record, field) or {}).get(self.name)
        return attrgetter(field)


BY_SIZE = Dimension("size", "sizes", "capacity")
BY_WEIGHT = Dimension("weight", "weights", "max_weight")


def by_name(name: str) -> Dimension:
    """A dimension that the user has named."""
    return Dimension(name, "amounts", "limits", is_keyed=True)


def possible_dimensions(instance: Instance) -> list[Dimension]:
    """Those beside size that items may have, whether or not any bin limits them."""
    names = set().union(*filter(None, map(attrgetter("amounts"), instance.scenarios)))
    return [BY_WEIGHT, *map(by_name, sorted(names))]


def dimensions_of(instance: Instance) -> list[Dimension]:
    """Size, and then each dimension that some item has and some bin limits."""
    return [BY_SIZE] + [
        dimension
        for dimension in possible_dimensions(instance)
        if any(map(dimension.given, instance.scenarios))
        and any(dimension.limit(kind) is not None for kind in all_bins(instance))
    ]


def all_bins(instance: Instance) -> Iterator[Spot]:
    """The offers, and then each day's spot market."""
    return chain(instance.offers, *(day.spot for day in instance.scenarios))


def item_fields(
    dimensions: Sequence[Dimension], amounts: Sequence[Sequence[Any]]
) -> dict[str, Any]:
    """The arguments that give a scenario these amounts, which are per dimension."""
    fields: dict[str, Any] = {}
    for dimension, values in zip(dimensions, amounts, strict=True):
        _put(fields, dimension, dimension.item_field, values)
    return fields


def bin_fields(dimensions: Sequence[Dimension], limits: Sequence[Any]) -> dict[str, Any]:
    """The arguments that give a bin these limits. An infinite one is left out."""
    fields: dict[str, Any] = {}
    for dimension, limit in zip(dimensions, limits, strict=True):
        if limit < inf:
            _put(fields, dimension, dimension.bin_field, limit)
    return fields


def _put(fields: dict[str, Any], dimension: Dimension, field: str, value: object) -> None:
    if dimension.is_keyed:
        fields.setdefault(field, {})[dimension.name] = value
    else:
        fields[field] = value
