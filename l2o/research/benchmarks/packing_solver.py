"""PackingSolver on an instance of one day, where each offer and spot bin is just a bin type."""

from importlib import import_module
from importlib.util import find_spec
from math import inf
from time import perf_counter
from typing import Any

from l2o.core.model.instance import Instance
from l2o.solver.planning.prepare.problem import Problem

NAME = "PackingSolver"
NOT_INSTALLED = f"{NAME} is left out. It needs Python 3.12 or later: pip install packingsolver"


def is_installed() -> bool:
    return find_spec("packingsolver") is not None


def solve_with_packing_solver(instance: Instance, time_limit: float) -> dict[str, Any]:
    """It gets the sizes in whole steps, and its first limit after size as the weight."""
    problem = Problem(instance)
    is_plain = not (problem.rules_matter or problem.tiers.has_loss or instance.unserved_cost)
    if problem.day_count > 1 or problem.has_shapes or not is_plain:
        return {"skipped": "not a plain day"}
    library = import_module("packingsolver.onedimensional")
    day = problem.days[0]
    pieces = int(day.copies.sum())
    tiers = problem.tiers
    booked = zip(problem.kinds.of_tier[0], tiers.cost, tiers.taken(tiers.most), strict=True)
    hired = zip(day.spot_kind, day.spot_cost, day.spot_units, strict=True)
    bin_types = [each for each in [*booked, *hired] if each[-1] > 0]
    capacity = day.capacity.clip(max=day.copies @ day.demand).tolist()
    demand = day.demand.tolist()

    builder = library.InstanceBuilder()
    is_uniform = len(bin_types) == 1
    objectives = library.Objective
    builder.set_objective(
        objectives.BinPacking if is_uniform else objectives.VariableSizedBinPacking
    )
    for needs, copies in zip(demand, day.copies.tolist(), strict=True):
        builder.add_item_type(needs[0], weight=(*needs, None)[1], copies=copies)
    for kind, cost, units in bin_types:
        room = capacity[kind]
        bin_type = builder.add_bin_type(
            room[0],
            cost=float(cost),
            maximum_weight=(*room, None)[1],
            copies=min(int(units), pieces),
        )
        for dimension in range(2, len(room)):
            resource = builder.add_bin_type_resource(bin_type, room[dimension])
            for item, needs in enumerate(demand):
                builder.add_resource_consumption(bin_type, resource, item, [needs[dimension]])

    parameters = library.OptimizeParameters()
    parameters.time_limit = time_limit
    parameters.verbosity_level = 0
    started = perf_counter()
    output = library.optimize(builder.build(), parameters)
    seconds = perf_counter() - started
    solution = output.solution
    price = float(bin_types[0][1])
    cost = price * solution.number_of_bins() if is_uniform else solution.cost()
    bound = (
        price * output.bin_packing_bound if is_uniform else output.variable_sized_bin_packing_bound
    )
    return {"seconds": seconds, "cost": cost if solution.full() else None, "bound": bound}


def load_boxes(problem: Instance, time_limit: float) -> float:
    """A container loading problem with no support: one container's fill in %, or how many."""
    library = import_module("packingsolver.box")
    day = problem.scenarios[0]
    container = (*problem.offers, *day.spot)[0]
    assert container.inside and day.sides and day.up
    builder = library.InstanceBuilder()
    objectives = library.Objective
    builder.set_objective(objectives.Knapsack if problem.offers else objectives.BinPacking)
    builder.add_bin_type(*container.inside, copies=container.count or sum(day.copies))
    for sides, up, copies in zip(day.sides, day.up, day.copies, strict=True):
        rotations = [each for each in library.Rotation if "XYZ".index(each.name[-1]) in up]
        builder.add_item_type(*sides or (), rotations=rotations, copies=copies)
    parameters = library.OptimizeParameters()
    parameters.time_limit = time_limit
    parameters.verbosity_level = 0
    solution = library.optimize(builder.build(), parameters).solution
    if problem.offers:
        return 100 * float(solution.item_volume()) / float(container.capacity)
    return float(solution.number_of_bins()) if solution.full() else inf
