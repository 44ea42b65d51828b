"""Compiling or loading the kernels that only shapes need."""

from functools import cache

import numpy as np

from l2o.solver.packing.placing.arranging import WORK_A_CANDIDATE, arranged
from l2o.solver.packing.placing.beam import fill_bin
from l2o.solver.packing.placing.cuts import shape_cuts
from l2o.solver.packing.placing.dock_merit import Balance
from l2o.solver.packing.placing.dock_rows import Cargo
from l2o.solver.packing.placing.loading_order import settled
from l2o.solver.packing.placing.shapes import Shapes, shapes_of
from l2o.solver.packing.placing.stock import shortlist, totals
from l2o.solver.packing.placing.stowing import Stower
from l2o.solver.planning.compilation.common import run_steps, tiny_day


@cache
def warm_up_placing() -> None:
    run_steps("Compiling the solver for shapes", (_stow, _cuts, _arrange), _stow, fill_bin)


def _shapes() -> Shapes:
    cube, rank = np.ones((1, 3), np.int64), np.zeros(1, np.int64)
    return shapes_of(cube, cube > 0, np.ones(1, np.bool_), rank, rank, cube, 0)


def _stow() -> None:
    stower = Stower(tiny_day(), _shapes())
    stower.stow(0, tiny_day().copies, stower.quick)
    totals(stower.share[0], stower.quick.value, tiny_day().copies)
    shortlist(np.zeros(1, np.int64), stower.share[0], tiny_day().copies, 1, 1.0, 1.0)


def _cuts() -> None:
    list(shape_cuts(tiny_day(), _shapes()))


def _arrange() -> None:
    shapes = _shapes()
    cargo = Cargo(
        turns=shapes.turns,
        stackable=shapes.stackable,
        weight=np.ones(1),
        heft=shapes.heft,
        bears=shapes.bears,
        copies=np.ones(1, np.int64),
        inside=shapes.inside[0],
        support=1.0,
    )
    places = np.array([[0, 0, 0, 0, 1, 1, 1]])
    places = settled(places)
    arranged(places, cargo, shapes.may_turn, Balance((0.5, 0.5), (1.0, 1.0), 1), WORK_A_CANDIDATE)
