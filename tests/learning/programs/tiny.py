"""Random programs small enough to solve by listing every solution."""

from itertools import product
from math import inf

import numpy as np

import l2o


def tiny_program(seed):
    """Some have a general integer, negative limits, a huge cost, or scenarios with no solution."""
    random = np.random.default_rng(seed)
    unit = 10.0 ** random.choice([-5, 0, 0, 7])
    width = random.integers(2, 5)
    upper = np.ones(width)
    upper[0] += 2 * (seed % 3 == 0)
    first = l2o.Stage(
        unit * random.integers(-2, 12, width),
        [np.ones(width)],
        row_lower=random.integers(0, 2),
        row_upper=random.integers(1, width + 2),
        upper=upper,
        whole=True,
    )
    scenarios = []
    for _ in range(random.integers(1, 5)):
        cost = unit * random.integers(-9, 15, 3).astype(float)
        cost[2] = unit * random.choice([20, 1e6])
        cost[1] = cost[2] if seed % 5 == 0 else cost[1]
        scenarios.append(
            l2o.Stage(
                cost,
                np.column_stack([random.integers(-3, 6, (2, 2)), random.integers(0, 4, 2)]),
                linking=random.integers(0, 6, (2, width)),
                row_lower=random.integers(0, 9, 2),
                row_upper=random.choice([inf, 12], 2),
                lower=[-1, 0, 0],
                upper=[1, 2, 2],
                whole=True,
            )
        )
    probabilities = random.random(len(scenarios))
    probabilities[1:2] *= seed % 4 != 0
    return l2o.TwoStageProgram(first, scenarios, probabilities / probabilities.sum(), constant=unit)


def dense(matrix):
    array = np.zeros((matrix.height, matrix.width))
    array[matrix.rows, matrix.columns] = matrix.values
    return array


def points(stage, first=None):
    every = np.array(list(product(*map(np.arange, stage.lower, stage.upper + 1))))
    level = every @ dense(stage.matrix).T + (0 if first is None else dense(stage.linking) @ first)
    return every[((level >= stage.row_lower) & (level <= stage.row_upper)).all(axis=1)]


def true_costs(program):
    """By first stage, for those that serve every scenario."""
    costs = {}
    for first in points(program.first):
        later = [(points(each, first) @ each.cost).min(initial=inf) for each in program.scenarios]
        if max(later) < inf:
            now = program.constant + program.first.cost @ first
            costs[tuple(first)] = now + program.probabilities @ later
    return costs
