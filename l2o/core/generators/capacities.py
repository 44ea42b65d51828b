"""Synthetic two-stage programs whose LP is a poor guide. A seed fixes all but the scenarios."""

from collections.abc import Callable
from math import inf

import numpy as np

from l2o.core.model.matrix import as_matrix
from l2o.core.model.two_stage import Stage, TwoStageProgram

# Each pair is a range from which a figure is drawn.

# Like SIPLIB's `dcap`.
RESOURCES = (2, 3)
TASKS = (3, 4)
PERIODS = (2, 3)
UNIT_COSTS = (5, 10)
SETUP_COSTS = (10, 50)
PENALTIES = (500, 1000)
NEEDS = (0.5, 1.5)

# Like SIPLIB's `smkp`.
FIRST_ROWS = 50
SECOND_ROWS = 5
WEIGHTS = (1, 100)
COVERED_SHARE = 0.75

# A smaller and plainer relative of SIPLIB's `semi`.
PRODUCTS = 30
OPERATIONS = 400
TOOL_PRICES = (0.3, 4.0)
TOOLS_IN_PLACE = (0.6, 1.0)  # as a share of those that the mean demand needs
BUDGET_SHARE = 0.5  # of what the missing tools would cost
MEAN_TOOLS = 3
DEMAND_SPREAD = 0.3
SLOWER = 1.3  # an operation's time on its second tool, over that on its first


def capacity_acquisition(
    seed: int, scenarios: int = 200, sample: int = 0, *, periods: int | None = None
) -> TwoStageProgram:
    """Add capacity to resources in each period. Then give each whole task to one, or pay for it."""
    random = np.random.default_rng([seed, 4])
    resources, tasks, drawn = (
        int(random.integers(*each, endpoint=True)) for each in (RESOURCES, TASKS, PERIODS)
    )
    periods = periods or drawn
    slots = periods * resources
    first = Stage(
        np.append(random.uniform(*UNIT_COSTS, slots), random.uniform(*SETUP_COSTS, slots)),
        np.hstack([np.eye(slots), -np.eye(slots)]),
        row_upper=0,
        upper=np.repeat([inf, 1], slots),
        whole=np.repeat([False, True], slots),
    )
    jobs = periods * tasks
    cost = np.append(random.uniform(*UNIT_COSTS, slots * tasks), random.uniform(*PENALTIES, jobs))
    added_so_far = np.kron(np.tri(periods), np.eye(resources))
    linking = as_matrix(np.pad(-added_so_far, ((0, jobs), (0, slots))), "linking")
    # The columns go by period, resource and task. The penalties follow them.
    once = np.hstack([np.kron(np.eye(periods), np.tile(np.eye(tasks), resources)), np.eye(jobs)])
    loads = np.kron(np.eye(slots), np.ones(tasks))
    draws = np.random.default_rng([seed, 5, sample]).uniform(*NEEDS, (scenarios, periods, 1, tasks))
    days = [
        Stage(
            cost,
            np.vstack([np.pad(loads * needs.ravel(), ((0, 0), (0, jobs))), once]),
            linking=linking,
            row_lower=np.repeat([-inf, 1], [slots, jobs]),
            row_upper=np.repeat([0, 1], [slots, jobs]),
            upper=1,
            whole=True,
        )
        for needs in draws.repeat(resources, axis=2)
    ]
    return TwoStageProgram(first, days)


def multiple_knapsack(
    seed: int, scenarios: int = 20, sample: int = 0, *, items: int = 120
) -> TwoStageProgram:
    """Cover many needs with items that are bought now, and a few more at prices that vary."""
    random = np.random.default_rng([seed, 6])
    now = random.integers(*WEIGHTS, (FIRST_ROWS, 2 * items), endpoint=True)
    first = Stage(
        random.integers(*WEIGHTS, 2 * items, endpoint=True),
        now,
        row_lower=COVERED_SHARE * now.sum(axis=1),
        upper=1,
        whole=True,
    )
    kept, later = random.integers(*WEIGHTS, (2, SECOND_ROWS, items), endpoint=True)
    matrix = as_matrix(later, "matrix")
    linking = as_matrix(np.pad(kept, ((0, 0), (0, items))), "linking")
    needs = COVERED_SHARE * (kept + later).sum(axis=1)
    draws = np.random.default_rng([seed, 7, sample])
    days = [
        Stage(cost, matrix, linking=linking, row_lower=needs, upper=1, whole=True)
        for cost in draws.integers(*WEIGHTS, (scenarios, items), endpoint=True)
    ]
    return TwoStageProgram(first, days)


def tool_purchase(
    seed: int, scenarios: int = 8, sample: int = 0, *, tools: int = 150
) -> TwoStageProgram:
    """Buy whole tools within a budget, so that the least demand for products goes unmet."""
    random = np.random.default_rng([seed, 8])
    demand = random.uniform(*WEIGHTS, PRODUCTS)
    passes = random.poisson(0.2, (OPERATIONS, PRODUCTS))
    # Each operation can run on two kinds of tool.
    tool = random.integers(tools, size=(OPERATIONS, 2))
    hours = random.exponential(size=(OPERATIONS, 1))
    hours = hours * MEAN_TOOLS * tools / (hours[:, 0] @ passes @ demand) * [1, SLOWER]
    needed = np.bincount(tool[:, 0], hours[:, 0] * (passes @ demand), tools)
    in_place = np.floor(needed * random.uniform(*TOOLS_IN_PLACE, tools))
    prices = random.uniform(*TOOL_PRICES, tools)
    budget = BUDGET_SHARE * prices @ (needed - in_place)
    first = Stage(np.zeros(tools), [prices], row_upper=budget, whole=True)
    # The columns are each product's unmet demand, and then each operation's work on its tools.
    use = np.zeros((tools, tool.size))
    use[tool.ravel(), np.arange(tool.size)] = hours.ravel()
    work = np.hstack([passes, np.kron(np.eye(OPERATIONS), np.ones(2))])
    matrix = as_matrix(np.vstack([np.pad(use, ((0, 0), (PRODUCTS, 0))), work]), "matrix")
    linking = as_matrix(-np.eye(tools + OPERATIONS, tools), "linking")
    draws = np.random.default_rng([seed, 9, sample]).normal(size=(scenarios, PRODUCTS))
    days = [
        Stage(
            np.repeat([1, 0], [PRODUCTS, tool.size]),
            matrix,
            linking=linking,
            row_lower=np.append(np.full(tools, -inf), passes @ wanted),
            row_upper=np.append(in_place, passes @ wanted),
            upper=np.append(wanted, np.full(tool.size, inf)),
        )
        for wanted in demand * np.exp(DEMAND_SPREAD * draws)
    ]
    return TwoStageProgram(first, days)


FAMILIES: dict[str, Callable[[int], TwoStageProgram]] = {
    "capacity-acquisition": capacity_acquisition,
    "multiple-knapsack": multiple_knapsack,
    "tool-purchase": tool_purchase,
}
