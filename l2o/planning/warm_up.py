"""Compiling or loading every kernel before the clock starts, so that time limits hold."""

import sys
from functools import cache

import numpy as np

from l2o.model.instance import Instance
from l2o.packing.day import price, remainder
from l2o.packing.dive import admitted
from l2o.packing.fill import line_up
from l2o.packing.finish import useful_patterns
from l2o.packing.greedy import completed, pack_greedily
from l2o.packing.measures import strongest_cut
from l2o.planning.appraisal import Appraiser
from l2o.planning.problem import Problem
from l2o.planning.volume import VolumeBound
from l2o.runtime.budget import Budget
from l2o.runtime.compiled import is_cached


@cache
def warm_up() -> None:
    if not is_cached(pack_greedily):
        print("Compiling the solver. This happens once, and takes about a minute.", file=sys.stderr)
    van = {"name": "van", "capacity": 3, "cost": 1}
    content = {"offers": [van], "scenarios": [{"sizes": [2], "spot": [van]}]}
    problem = Problem(Instance.model_validate(content))
    packer, booked = problem.packers[0], np.ones(1, np.int64)
    VolumeBound(problem).best(problem.tiers.fewest, problem.tiers.most)
    packing = packer.pack(booked)
    packer.bound(booked)
    useful_patterns(packer.day, booked, packer.study(booked.astype(float), Budget()), 1.0)
    completed(packer.day, booked, admitted(packer.day, booked, packing.loads), 0.0)
    remainder(packer.day, booked, packing.loads)
    price(packer.day, booked, packing.loads)
    line_up(packer.day, booked)
    strongest_cut(packer.day, booked.astype(float), packer.measures)
    Appraiser(problem, np.zeros(1), Budget()).costs(booked[None])
