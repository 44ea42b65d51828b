"""The loads that are kept, arranged for the dock, in the instance's own items and unit."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import accumulate
from math import floor, log10

import numpy as np

from l2o.core.model.balance import MOST_OFF_ACROSS, MOST_OFF_ALONG, share_of_a_full_load
from l2o.core.model.instance import Instance, Spot
from l2o.core.model.numbers import Number, exact
from l2o.core.model.plan import Load
from l2o.core.model.shapes import DEFAULT_SUPPORT, Place
from l2o.core.runtime.arrays import Ints
from l2o.solver.packing.placing.arranging import arranged
from l2o.solver.packing.placing.dock_merit import Balance
from l2o.solver.packing.placing.dock_rows import Cargo
from l2o.solver.packing.placing.shapes import CORNER, EXTENT, ITEM
from l2o.solver.planning.prepare.shapes import MAX_DIGITS, ShapeTable

# For all the loads of one answer, in the kernels' innermost steps.
MOST_WORK = 60_000_000
# Pieces are moved by round figures, of which a bin's width has at least so many.
NOTCHES_ACROSS = 100
# Reports work the balance out again, and their rounding must not tip it.
JUST_WITHIN = 0.999


class Dock:
    """Arranges so many `loads`, which share a fixed amount of work."""

    def __init__(self, instance: Instance, table: ShapeTable, loads: int) -> None:
        self._instance = instance
        self._table = table
        self._shapes = table.shapes(np.arange(len(table.sides)), table.insides(()))
        self._first_row = list(accumulate((len(d.sizes) for d in instance.scenarios), initial=0))
        self._loads_left = loads
        self._work_left = MOST_WORK
        self._grids: dict[tuple[Number, ...], _Grid] = {}

    def places(self, number: int, stage: str, name: str, places: Ints) -> list[Place]:
        """For a bin on the day of this `number`. `places` are in the table's steps."""
        day = self._instance.scenarios[number]
        kinds: Sequence[Spot] = day.spot if stage == "spot" else self._instance.offers
        vehicle = next(kind for kind in kinds if kind.name == name)
        assert vehicle.inside
        if vehicle.inside not in self._grids:
            self._grids[vehicle.inside] = _Grid(self._table, vehicle.inside)
        grid = self._grids[vehicle.inside]

        copies = np.bincount(places[:, ITEM])
        items = copies.nonzero()[0]
        places = np.c_[items.searchsorted(places[:, ITEM]), places[:, CORNER:] * grid.finer]
        rows = self._first_row[number] + items
        turns = self._shapes.turns[rows] * grid.finer
        weights = np.array([day.weights[at] if day.weights else 0 for at in items.tolist()], float)
        cargo = Cargo(
            turns=turns,
            stackable=self._shapes.stackable[rows],
            weight=weights if weights.any() else turns[:, 0].prod(axis=1, dtype=float),
            heft=self._shapes.heft[rows],
            bears=self._shapes.bears[rows],
            copies=copies[items],
            inside=grid.inside,
            support=max(float(self._instance.support), DEFAULT_SUPPORT),
        )
        volume = places[:, EXTENT:].prod(axis=1, dtype=float).sum()
        weight = float(weights @ cargo.copies)
        share = share_of_a_full_load(weight, vehicle.max_weight, float(volume) / grid.volume)
        most_work = max(self._work_left, 0) // self._loads_left
        places, work = arranged(
            places, cargo, self._shapes.may_turn[rows], grid.balance(share), most_work
        )
        self._work_left -= work
        self._loads_left -= 1
        places[:, ITEM] = items[places[:, ITEM]]
        return as_places(places, grid.length)


def as_places(places: Ints, length: Callable[[int], Number]) -> list[Place]:
    """`length` gives that of a number of steps."""
    items, *lengths = places.T.tolist()
    return list(map(Place._make, zip(items, *(map(length, each) for each in lengths), strict=True)))


class _Grid:
    """A load space in steps that are fine enough to move a load to its middle."""

    def __init__(self, table: ShapeTable, inside: Sequence[Number]) -> None:
        unit = table.unit
        lengths = list(map(exact, inside))
        notch = Fraction(10) ** floor(log10(lengths[1] / NOTCHES_ACROSS))
        step = unit / (unit / notch).numerator
        if max(lengths) / step >= 10**MAX_DIGITS:
            step = notch = unit
        self.finer = int(unit / step)
        self.inside: Ints = np.array([length // step for length in lengths], np.int64)
        self.volume = float(lengths[0] * lengths[1] * lengths[2] / step**3)
        self._floor = float(lengths[0] / step), float(lengths[1] / step)
        self._notch = int(notch / step)
        self.length = cache(lambda steps: table.length(Fraction(steps, self.finer)))

    def balance(self, share: float) -> Balance:
        """For a load that is this `share` of a full one."""
        length, width = self._floor
        leeway = JUST_WITHIN / share
        along, across = leeway * MOST_OFF_ALONG * length, leeway * MOST_OFF_ACROSS * width
        return Balance((length / 2, width / 2), (along, across), self._notch)


def arranged_loads(instance: Instance, loads: Sequence[Load]) -> list[Load]:
    """For loads of the instance's only day."""
    if not (count := sum(bool(load.places) for load in loads)):
        return list(loads)
    table = ShapeTable(instance)
    dock = Dock(instance, table, count)

    def again(load: Load) -> Load:
        places = np.array(load.places, float)
        places[:, CORNER:] /= float(table.unit)
        steps = places.round().astype(np.int64)
        return replace(load, places=dock.places(0, load.stage, load.offer, steps))

    return [again(load) if load.places else load for load in loads]
