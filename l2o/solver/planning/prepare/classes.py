"""The instance's classes as numbers, with which bins accept them and which travel apart."""

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from l2o.core.model.dimensions import all_bins
from l2o.core.model.instance import ALL_APART, Instance, Spot
from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.solver.packing.day import NO_CLASS


class _Terms(NamedTuple):
    accepts: tuple[str, ...] | None
    costs: tuple[tuple[str, float], ...]


def _terms(kind: Spot) -> _Terms:
    return _Terms(kind.accepts, tuple(kind.class_costs.items()) if kind.class_costs else ())


class Classes:
    """A class that no rule restricts is as good as none, and gets the number NO_CLASS.

    Bins that accept the same classes at the same prices share an *acceptance*, which is a row of
    `accepts` and of `costs`.
    """

    def __init__(self, instance: Instance) -> None:
        present = set().union(*filter(None, map(attrgetter("classes"), instance.scenarios)))
        named = {name for name in present if name is not None}
        terms = set(map(_terms, all_bins(instance))) if named else set()
        lists = {each.accepts for each in terms}
        pairs = [] if isinstance(instance.apart, str | None) else instance.apart
        pairs = [pair for pair in pairs if named.issuperset(pair)]
        self.one_a_bin = instance.apart == ALL_APART and len(named) > 1

        restricted = named if self.one_a_bin else set(chain.from_iterable(pairs))
        restricted = restricted.union(*(named - set(each) for each in lists if each is not None))
        restricted |= named & {name for each in terms for name, cost in each.costs if cost}
        self.names: list[str | None] = [None, *sorted(restricted)]
        self._number = {name: number for number, name in enumerate(self.names)}
        self.pairs: Ints = np.array([self.numbers(pair) for pair in pairs], np.int64).reshape(-1, 2)

        rows = {each: self._row(each) for each in terms}
        distinct = sorted(set(rows.values()))
        self._acceptance = {each: distinct.index(row) for each, row in rows.items()}
        table = np.array(distinct, float).reshape(len(distinct), 2, len(self.names))
        self.accepts: Flags = table[:, 0] > 0
        self.costs: Floats = table[:, 1] * self.accepts

    def _row(self, terms: _Terms) -> tuple[float, ...]:
        """Per class whether it is accepted, and then its cost."""
        listed = set(self.names if terms.accepts is None else terms.accepts)
        costs = dict(terms.costs)
        accepted = (name is None or name in listed for name in self.names)
        return (*accepted, *(costs.get(name or "", 0) for name in self.names))

    @property
    def matter(self) -> bool:
        return len(self.names) > 1

    @property
    def have_costs(self) -> bool:
        return bool(self.costs.any())

    @property
    def travel_apart(self) -> bool:
        return self.one_a_bin or len(self.pairs) > 0

    def numbers(self, names: Sequence[str | None]) -> list[int]:
        return [self._number.get(name, NO_CLASS) for name in names]

    def acceptances(self, bins: Sequence[Spot]) -> Ints:
        if not self.matter:
            return np.zeros(len(bins), np.int64)
        return np.array([self._acceptance[_terms(kind)] for kind in bins], np.int64)

    def apart_among(self, classes: Ints) -> Flags:
        """For each two of these sorted classes, whether they are named as a pair."""
        pairs = np.searchsorted(classes, self.pairs[np.isin(self.pairs, classes).all(axis=1)])
        apart = np.zeros((len(classes),) * 2 if len(pairs) else (0, 0), bool)
        apart[pairs[:, 0], pairs[:, 1]] = True
        return apart | apart.T
