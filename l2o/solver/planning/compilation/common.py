"""A tiny day to call kernels on, with arguments of the types that they really get."""

from collections.abc import Sequence
from functools import cache
from math import inf
from typing import Any

import numpy as np

from l2o.core.model.instance import Instance, Offer, Scenario, Spot
from l2o.core.runtime.compiled import can_be_cached, is_cached
from l2o.core.runtime.precompile import Step, compile_steps
from l2o.solver.packing.bounds.cuts import (
    CoveringCuts,
)
from l2o.solver.packing.day import Day
from l2o.solver.planning.prepare.problem import Problem

BOOKED = np.ones(1, np.int64)
CUTS = CoveringCuts(np.ones(1), np.ones((1, 1)), np.full(1, inf), 1)


def run_steps(title: str, steps: Sequence[Step], last: Step, last_kernel: Any) -> None:
    """`last_kernel` is one that `last` calls. If it is not in the cache, others will not be."""
    if not is_cached(last_kernel):
        compile_steps(title, steps, last, can_be_cached(last_kernel))
    for step in (*steps, last):
        step()


@cache
def tiny_problem() -> Problem:
    scenario = Scenario(sizes=(2,), spot=(Spot(name="van", capacity=3, cost=1),))
    offer = Offer(name="van", capacity=3, cost=1)
    return Problem(Instance(offers=(offer,), scenarios=(scenario,)))


def tiny_day() -> Day:
    return tiny_problem().days[0]
