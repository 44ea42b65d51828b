"""The shortest tour with a proof: subtour cuts on HiGHS. Also the flow model."""

from math import inf

import numpy as np

from l2o.runtime.arrays import Flags, Floats, Ints
from l2o.runtime.budget import Budget
from l2o.runtime.guarded_mip import solve_guarded
from l2o.runtime.mip import Program, check, is_optimal
from l2o.studies.tour.local_search import follow, improved, length

KICKS_A_STOP = 30


def symmetric(cost: Floats) -> tuple[Floats, float]:
    """Symmetric costs, and by how much their tours are longer.

    One-way costs get an arrival and a departure for each stop, with a leg that no good tour skips.
    """
    if (cost == cost.T).all():
        return cost, 0.0
    stops = len(cost)
    toll = float(np.abs(cost).max(axis=1).sum()) * 2 + 1e-9
    doubled = np.full((2 * stops, 2 * stops), 3 * toll)
    doubled[stops:, :stops] = (cost + toll) * (1 - np.eye(stops))
    doubled[:stops, stops:] = doubled[stops:, :stops].T
    return doubled, stops * toll


def _doubled(tour: Ints) -> Ints:
    return np.c_[tour, tour + len(tour)].ravel()


def _halved(cost: Floats, doubled: Ints, fallback: Ints) -> Ints:
    tour = doubled[doubled < len(cost)]
    return min([fallback, tour, tour[::-1].copy()], key=lambda each: length(cost, each))


def searched(cost: Floats, start: Ints, kicks: int, random: np.random.Generator) -> Ints:
    """Local search for any costs, one-way ones too."""
    both_ways, toll = symmetric(cost)
    tour = improved(both_ways, _doubled(start) if toll else start, kicks, random)
    return _halved(cost, tour, start) if toll else tour


def best_tour(
    cost: Floats, budget: Budget, gap: float, random: np.random.Generator, start: Ints | None = None
) -> tuple[Ints, float]:
    """A tour, and a bound on all tours."""
    first = searched(
        cost, follow(-cost) if start is None else start, KICKS_A_STOP * len(cost), random
    )
    both_ways, toll = symmetric(cost)
    tour, bound = _prove(
        both_ways,
        _doubled(first) if toll else first,
        budget,
        gap * abs(length(cost, first)),
        random,
    )
    return _halved(cost, tour, first) if toll else tour, max(bound - toll, simple_bound(cost))


def simple_bound(cost: Floats) -> float:
    """Every stop must be left by some leg."""
    return float((cost + np.diag(np.full(len(cost), inf))).min(axis=1).sum())


def _weak_cuts(stops: int, start: Ints, end: Ints, use: Floats) -> list[Flags]:
    """Sets of stops with less than two legs' worth of use across their border (Stoer and
    Wagner)."""
    weight = np.zeros((stops, stops))
    weight[start, end] = weight[end, start] = use
    members, cuts = np.eye(stops, dtype=bool), []
    alive = list(range(stops))
    while len(alive) > 1:
        part = weight[np.ix_(alive, alive)]
        before, last = divmod(int(np.argmax(part)), len(part))
        if part[before, last] < 1 - 1e-9:  # a leg in full use can be contracted at once
            pull, before, last = part[0].copy(), 0, 0
            for _ in range(len(alive) - 1):
                pull[last] = -inf
                before, last = last, int(np.argmax(pull))
                pull += part[last]
        kept, merged = alive[before], alive.pop(last)
        cuts += [members[merged].copy()] * bool(weight[merged].sum() < 2 - 1e-6)
        members[kept] |= members[merged]
        weight[kept] += weight[merged]
        weight[merged] = weight[kept, kept] = 0
        weight[:, kept], weight[:, merged] = weight[kept], 0
        cuts += [members[kept].copy()] * bool(len(alive) > 1 and weight[kept].sum() < 2 - 1e-6)
    return list(
        {cut.tobytes(): cut for cut in (c if 2 * c.sum() <= stops else ~c for c in cuts)}.values()
    )


def _degree_model(cost: Floats, start: Ints, end: Ints, cuts: list[Flags], money: float) -> Program:
    program = Program()
    legs = program.add_columns(cost[start, end] / money, upper=1)
    degree = program.add_rows(np.full(len(cost), 2), 2)
    program.put(degree[[start, end]], legs)
    for cut in cuts:
        program.put(program.add_rows(upper=[cut.sum() - 1]), legs[cut[start] & cut[end]])
    return program


def _prove(
    cost: Floats, tour: Ints, budget: Budget, slack: float, random: np.random.Generator
) -> tuple[Ints, float]:
    """Cut the LP, drop the legs that its reduced costs rule out, then cut the integer program."""
    stops, (start, end) = len(cost), np.triu_indices(len(cost), 1)
    money, bound, cuts = abs(length(cost, tour)) / 1e5 or 1.0, -inf, list[Flags]()
    highs = _degree_model(cost, start, end, [], money).load(relaxed=True)
    while True:
        highs.setOptionValue("time_limit", highs.getRunTime() + max(budget.left, 1e-3))
        highs.run()
        if not is_optimal(highs):
            return tour, bound
        bound, solution = highs.getInfo().objective_function_value * money, highs.getSolution()
        found = [] if budget.spent else _weak_cuts(stops, start, end, np.array(solution.col_value))
        for cut in found:
            inside = np.flatnonzero(cut[start] & cut[end]).astype(np.int32)
            check(highs.addRow(-inf, cut.sum() - 1, len(inside), inside, np.ones(len(inside))))
        cuts += found
        if not found:
            break
    reduced, root = np.array(solution.col_dual) * money, bound
    while length(cost, tour) - bound > slack + 1e-6 * money and not budget.spent:
        useful = reduced <= length(cost, tour) - root + 1e-6 * money
        use, proven = solve_guarded(
            _degree_model(cost, start[useful], end[useful], cuts, money), budget
        )
        bound = max(bound, min(proven * money, length(cost, tour)))
        if use is not None:
            use = np.rint(use)
            cuts += _weak_cuts(stops, start[useful], end[useful], use)
            preference = -cost / (np.abs(cost).max() + money)
            preference[start[useful], end[useful]] += 3 * use
            preference[end[useful], start[useful]] += 3 * use
            tour = min(
                tour,
                improved(cost, follow(preference), 5 * stops, random),
                key=lambda each: length(cost, each),
            )
    return tour, bound


def flow_model(cost: Floats, budget: Budget, gap: float) -> tuple[Ints | None, float]:
    """(6.8) to (6.17), with the choice of paths solved out: it is the quickest, leg by leg."""
    stops, program = len(cost), Program()
    start, end = np.nonzero(~np.eye(stops, dtype=bool))
    money = float(cost.mean()) / 100 or 1.0
    legs = program.add_columns(cost[start, end] / money, upper=1)
    flow = program.add_columns(np.zeros(len(start)), whole=False)
    for side in (start, end):
        program.put(program.add_rows(np.ones(stops), 1)[side], legs)
    kept = np.append(1 - stops, np.ones(stops - 1))
    balance, link = program.add_rows(kept, kept), program.add_rows(upper=np.zeros(len(start)))
    program.put(balance[[end, start]], flow, [[1], [-1]])
    program.put(link, np.array([flow, legs]), [[1], [1 - stops]])
    values, bound = solve_guarded(program, budget, gap=gap)
    if values is None:
        return None, bound * money
    preference = np.zeros((stops, stops))
    preference[start, end] = values[legs]
    return follow(preference), bound * money
