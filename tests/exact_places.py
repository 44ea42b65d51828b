"""Whether a few pieces fit in a bin, by an exact model on CP-SAT. It asks for no support."""

from functools import cache
from itertools import combinations, permutations

from tests.support import true

STEPS = 10  # in a unit of length


def piece_of(day, item, crushing=None):
    """The extents that a piece may have along the axes, its weight, and the most that it bears."""
    if not (day.sides and day.sides[item]):
        return None
    sides = [int(true(side) * STEPS) for side in day.sides[item]]
    up = day.up[item] if day.up else [2]
    turns = {(sides[x], sides[y], sides[z]) for x, y, z in permutations(range(3)) if z in up}
    weight = true(day.weights[item]) if crushing and day.weights else 0
    bears = max(true(crushing.ratio) * weight, true(crushing.harmless)) if crushing else 0
    return tuple(sorted(turns)), weight, bears if not day.stackable or day.stackable[item] else -1


@cache
def can_be_placed(inside, pieces):
    fewer = (pieces[:number] + pieces[number + 1 :] for number in range(len(pieces)))
    return not pieces or (
        all(can_be_placed(inside, each) for each in fewer) and solve(inside, pieces)
    )


def solve(inside, pieces):
    from ortools.sat.python import cp_model

    walls = [int(true(length) * STEPS) for length in inside]
    model = cp_model.CpModel()
    boxes = []
    for turns, weight, bears in pieces:
        corner = [model.new_int_var(0, wall, "") for wall in walls]
        is_turned = [model.new_bool_var("") for _ in turns]
        model.add_exactly_one(is_turned)
        ends = []
        for axis, wall in enumerate(walls):
            extent = sum(turn[axis] * flag for turn, flag in zip(turns, is_turned, strict=True))
            ends.append(corner[axis] + extent)
            model.add(ends[axis] <= wall)
        boxes.append((corner, ends, weight, bears))
    for pair in combinations(boxes, 2):
        ways_apart = []
        for (_, ends, _, bears), (corner, _, weight, _) in (pair, pair[::-1]):
            for axis in range(3 if weight <= bears else 2):
                ways_apart.append(model.new_bool_var(""))
                model.add(ends[axis] <= corner[axis]).only_enforce_if(ways_apart[-1])
        model.add_bool_or(ways_apart)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_presolve = False
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return status == cp_model.OPTIMAL
