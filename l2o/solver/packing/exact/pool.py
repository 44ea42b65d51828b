"""The set-covering MIP over a *pool* of enumerated patterns, on our own branch and bound.

Where the target cost is barely above the pattern LP, the pool has only a few hundred patterns.
Booked bins count as free to use here.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.optimisation.dual_simplex import SimplexMatrix
from l2o.core.runtime.optimisation.small_mip import Target, solve_small_mip
from l2o.solver.packing.day import Day
from l2o.solver.packing.fitting import feasible_part
from l2o.solver.packing.loads import Loads

# A price that is capped at this many targets still never pays, so the cap changes no answer.
CAP = 2.0


class PoolResult(NamedTuple):
    loads: Loads | None
    is_impossible: bool  # proven: no loads of these patterns meet the target
    work: int


class _PatternColumns(NamedTuple):
    cost: Floats
    upper: Floats | Ints
    entries: Ints  # per column
    row: Ints  # per entry
    coefficient: Floats | Ints


def search_pool(day: Day, booked: Ints, patterns: Loads, target: Target, stop: Flags) -> PoolResult:
    """Each item type is loaded or paid for, and each kind's bins are booked or hired."""
    types = day.item_types
    pieces = int(day.copies.sum())
    booked = np.minimum(booked, pieces)
    right_side = np.concatenate([day.copies, -booked]).astype(float)
    rows = np.arange(len(right_side))
    cap = CAP * target.cost or 1.0
    optional = np.flatnonzero(day.unserved_cost < np.inf)
    unserved = np.minimum(day.unserved_cost[optional], cap)
    loaded = _pattern_columns(day, patterns)
    spot_units = np.minimum(day.spot_units, pieces)
    # A row's surplus is at most what all its columns together could add.
    added = loaded.coefficient.clip(0) * np.repeat(loaded.upper, loaded.entries)
    surplus = np.bincount(loaded.row, added, len(rows))
    surplus[types:] = booked + np.bincount(day.spot_kind, spot_units, day.kinds)
    parts = [
        _singles(rows, -1, np.zeros(len(rows)), surplus + 1),
        loaded,
        _singles(types + day.spot_kind, 1, np.minimum(day.spot_cost, cap), spot_units),
        _singles(optional, 1, unserved, day.copies[optional]),
    ]
    columns = _PatternColumns(*map(np.concatenate, zip(*parts, strict=True)))
    unit = target.cost / max(pieces / 3, 1) or 1.0
    start = np.concatenate([[0], np.cumsum(columns.entries)])
    matrix = SimplexMatrix(
        right_side, columns.cost / unit, start, columns.row, 1.0 * columns.coefficient
    )
    scaled = target._replace(cost=target.cost / unit)
    outcome = solve_small_mip(matrix, columns.upper.astype(float), scaled, stop)
    if not len(outcome.values):
        return PoolResult(None, outcome.is_impossible, outcome.work)
    uses = outcome.values[len(rows) : len(rows) + patterns.bins].astype(np.int64)
    loads = patterns.selected(np.repeat(np.arange(patterns.bins), uses))
    return PoolResult(feasible_part(day, booked, loads), False, outcome.work)


def _singles(rows: Ints, sign: int, cost: Floats, upper: Floats | Ints) -> _PatternColumns:
    """A column in each of these rows."""
    ones = np.ones(len(rows), np.int64)
    return _PatternColumns(cost, upper, ones, rows, sign * ones)


def _pattern_columns(day: Day, patterns: Loads) -> _PatternColumns:
    """A pattern is of no further use once it has loaded all copies of each of its items."""
    times = -(-day.copies[patterns.item] // patterns.copies)
    ends = patterns.start[1:]
    return _PatternColumns(
        cost=np.zeros(patterns.bins),
        upper=np.maximum.reduceat(times, patterns.start[:-1]) if patterns.bins else times,
        entries=np.diff(patterns.start) + 1,
        row=np.insert(patterns.item, ends, day.item_types + patterns.kind),
        coefficient=np.insert(patterns.copies, ends, -1),
    )
