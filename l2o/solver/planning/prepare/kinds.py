"""Each day's kinds of bin: its booked tiers and spot offers, with those that are alike merged."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from l2o.core.model.dimensions import Dimension
from l2o.core.runtime.arrays import Floats, Ints
from l2o.solver.packing.day import SIZE
from l2o.solver.planning.prepare.bins import SpotTable
from l2o.solver.planning.prepare.classes import Classes
from l2o.solver.planning.prepare.flat_arrays import Key, day_edges, run_starts, slices
from l2o.solver.planning.prepare.grid import Grid
from l2o.solver.planning.prepare.shapes import ShapeTable
from l2o.solver.planning.prepare.tiers import Tiers


@dataclass(frozen=True)
class Kinds:
    """A row for each kind of each day, smallest first. A day numbers its kinds from 0."""

    edges: Ints  # day d has the rows from edge d up to edge d + 1
    capacity: Ints  # [row, dimension], in whole steps
    use_cost: Floats
    acceptance: Ints
    inside: Ints  # [row, axis], in whole steps; it has no rows if loads need no places
    of_tier: Ints  # [day, tier]
    of_spot: Ints  # per row of the spot table

    @cached_property
    def by_day(self) -> list[slice]:
        return slices(self.edges)

    def bins(self, taken: Floats | Ints) -> Floats:
        """Per row, the bins that this many units of each tier come to."""
        tiers = np.flatnonzero(taken)
        rows = (self.of_tier[:, tiers] + self.edges[:-1, None]).ravel()
        units = np.tile(taken[tiers], len(self.of_tier))
        return np.bincount(rows, units, self.edges[-1]).astype(float)

    def bins_on(self, day: int, tiers: Ints, units: Ints) -> Ints:
        """Per kind of one day, the bins that this many units of these tiers come to."""
        kinds = self.edges[day + 1] - self.edges[day]
        return np.bincount(self.of_tier[day, tiers], units, kinds).astype(np.int64)


def kinds_of(
    tiers: Tiers,
    spot: SpotTable,
    dimensions: Sequence[Dimension],
    grids: Sequence[Grid],
    classes: Classes,
    shapes: ShapeTable | None,
) -> Kinds:
    days = len(tiers.probability)

    def on_every_day(of_offer: Ints) -> Ints:
        return np.tile(of_offer[tiers.offer], days)

    # Each column has every day's tiers, and then the rows of the spot table.
    day = np.append(np.repeat(np.arange(days), len(tiers)), spot.day)
    capacities = []
    for number, (dimension, grid) in enumerate(zip(dimensions, grids, strict=True)):
        if number == SIZE and tiers.has_loss:
            by_day = zip(*tiers.delivered, strict=True)
            booked = grid.rooms(list(chain.from_iterable(by_day)))
        else:
            booked = on_every_day(grid.rooms(list(map(dimension.limit, tiers.offers))))
        capacities.append(np.append(booked, grid.rooms(list(map(dimension.limit, spot.bins)))))
    use_costs = np.array([offer.use_cost for offer in tiers.offers], float)
    use_cost: Floats = np.pad(np.tile(use_costs[tiers.offer], days), (0, len(spot)))
    acceptance = np.append(
        on_every_day(classes.acceptances(tiers.offers)), classes.acceptances(spot.bins)
    )

    inside = np.zeros((0, 3), np.int64)
    if shapes:
        of_tiers = np.tile(shapes.insides(tiers.offers)[tiers.offer], (days, 1))
        inside = np.vstack([of_tiers, shapes.insides(spot.bins)])

    rules: list[Key] = [acceptance, use_cost, *inside.T]
    keys: list[Key] = [day, *capacities, *(key for key in rules if key.any())]
    order = np.lexsort(keys[::-1])
    is_new = run_starts(keys, order)
    firsts = order[is_new]
    edges = day_edges(day[firsts], days)
    kind = np.empty(len(order), np.int64)
    kind[order] = np.cumsum(is_new) - 1 - edges[day[order]]
    return Kinds(
        edges=edges,
        capacity=np.column_stack([capacity[firsts] for capacity in capacities]),
        use_cost=use_cost[firsts],
        acceptance=acceptance[firsts],
        inside=inside[firsts] if shapes else inside,
        of_tier=kind[: days * len(tiers)].reshape(days, len(tiers)),
        of_spot=kind[days * len(tiers) :],
    )
