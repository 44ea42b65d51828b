import numpy as np
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.program import Program
from l2o.solver.planning.bounds.relaxation import solve_relaxation
from l2o.solver.planning.prepare.problem import Problem
from tests.support import instance, van


def full_relaxed_model(problem):
    """Model (1) to (8), item by item, built from the instance alone."""
    program, offers = Program(), problem.offers
    booked = program.add_columns([offer.cost for offer in offers], upper=1)
    for chance, day in zip(problem.probabilities, problem.scenarios, strict=True):
        sizes = np.repeat(day.sizes, day.copies)
        is_open = np.append(
            booked, program.add_columns([chance * spot.cost for spot in day.spot], upper=1)
        )
        capacity = [day.delivered.get(o.name, [o.capacity])[0] for o in offers] + [
            spot.capacity for spot in day.spot
        ]
        placed = program.add_columns(np.zeros((len(is_open), len(sizes))))
        once, room = (
            program.add_rows(np.ones(len(sizes)), 1),
            program.add_rows(upper=np.zeros(len(is_open))),
        )
        program.put(once, placed)
        program.put(room[:, None], placed, sizes)
        program.put(room, is_open, -np.array(capacity))
        if problem.unserved_cost:
            program.put(once, program.add_columns(chance * problem.unserved_cost * sizes))
    highs = program.load(relaxed=True)
    highs.run()
    solution, names = highs.getSolution(), [offer.name for offer in offers]
    return highs.getInfo().objective_function_value, *(
        dict(zip(names, part, strict=False)) for part in (solution.col_value, solution.col_dual)
    )


@pytest.mark.parametrize("seed", range(12))
def test_objective_solution_and_duals_match_highs(seed):
    content = l2o.generate("benchmark", seed, 7).model_dump()
    content["unserved_cost"] = 300 if seed % 3 == 1 else None
    for number, day in enumerate(content["scenarios"] if seed % 3 == 2 else ()):
        day["delivered"] = {f"o{number}": [5]}
    source = instance(**content)
    problem, (objective, values, reduced_costs) = Problem(source), full_relaxed_model(source)
    ours, names = (
        solve_relaxation(problem, Budget()),
        [offer.name for offer in problem.tiers.offers],
    )
    assert ours.objective == pytest.approx(objective, rel=1e-9)
    assert ours.taken == pytest.approx([values[name] for name in names], abs=1e-6)
    assert ours.reduced_cost == pytest.approx([reduced_costs[name] for name in names], abs=1e-3)


def test_a_scarce_spot_market_forces_capacity():
    days = [
        {"sizes": [5], "probability": 0.99},
        {"sizes": [5], "counts": [7], "probability": 0.01, "spot": [van(count=1, cost=12)]},
    ]
    ours = solve_relaxation(Problem(instance(offers=[van()], scenarios=days)), Budget())
    assert (ours.taken[0], ours.objective, ours.reduced_cost[0]) == pytest.approx((2.5, 25.12, 0))
