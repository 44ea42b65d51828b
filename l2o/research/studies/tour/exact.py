"""The shortest tour with a proof: subtour cuts on HiGHS. Also the flow model."""

from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.linear import DualBound, LinearProgram
from l2o.core.runtime.optimisation.mip import CAP, RESCALE_AT, solve_mip
from l2o.core.runtime.optimisation.program import Program, Rows
from l2o.research.studies.tour.local_search import greedy_tour, length, local_search

KICKS_PER_STOP = 30
REPAIR_KICKS_PER_STOP = 5
# What the best known tour costs in the LP's units.
LP_SCALE = 1e5
# Bounds are rounded down, so no smaller gap can be proven.
MIN_GAP = 1e-8
# A tour crosses every cut at least twice.
VIOLATED_BELOW = 2 - 1e-6


@dataclass(frozen=True)
class BoundedTour:
    """A tour, and a bound on all tours."""

    tour: Ints
    bound: float
    has_failed: bool = False  # whether HiGHS did


@dataclass(frozen=True)
class _Graph:
    """Undirected edges. With one-way costs each stop is two nodes, joined by a fixed edge."""

    nodes: int
    start: Ints
    end: Ints
    cost: Floats
    is_fixed: Flags

    def only(self, kept: Flags) -> "_Graph":
        start = self.start[kept]
        end = self.end[kept]
        return _Graph(self.nodes, start, end, self.cost[kept], self.is_fixed[kept])

    def subtours(self, use: Floats) -> list[Flags]:
        return _violated_subtours(self.nodes, self.start, self.end, use)

    def inside(self, cut: Flags) -> Ints:
        return np.flatnonzero(cut[self.start] & cut[self.end])


def _graph(cost: Floats) -> _Graph:
    stops = len(cost)
    if (cost == cost.T).all():
        start, end = np.triu_indices(stops, 1)
        return _Graph(stops, start, end, cost[start, end], start == end)
    # A leg runs from its origin's departure node to its destination's arrival node.
    origin, destination = np.divmod(np.arange(stops**2), stops)
    is_stop = origin == destination
    return _Graph(2 * stops, origin + stops, destination, cost.ravel() * ~is_stop, is_stop)


def best_tour(
    cost: Floats, budget: Budget, gap: float, random: np.random.Generator, start: Ints | None = None
) -> BoundedTour:
    """The shortest tour and a bound, for costs from zero up, however far apart."""
    tour = greedy_tour(-cost) if start is None else start
    bound = simple_bound(cost)
    while True:
        # No tour as short as this one has a more expensive leg, and lower costs keep any bound
        # valid.
        known = length(cost, tour)
        capped = np.minimum(cost, CAP * known)
        tour = local_search(capped, tour, KICKS_PER_STOP * len(cost), random)
        if RESCALE_AT * length(cost, tour) < known:
            continue
        if not length(cost, tour):
            return BoundedTour(tour, 0.0)
        found = _prove(capped, tour, budget, max(gap, MIN_GAP), random)
        tour = found.tour
        bound = max(bound, found.bound)
        if RESCALE_AT * length(cost, tour) >= known or budget.spent:
            return BoundedTour(tour, bound, found.has_failed)


def simple_bound(cost: Floats) -> float:
    """Every stop must be left by some leg."""
    return float((cost + np.diag(np.full(len(cost), inf))).min(axis=1).sum())


def _degree_model(graph: _Graph, cuts: list[Flags]) -> Program:
    program = Program()
    edges = program.add_columns(graph.cost, upper=1, lower=graph.is_fixed)
    degree = program.add_rows(np.full(graph.nodes, 2), 2)
    program.put(degree[[graph.start, graph.end]], edges)
    for cut in cuts:
        program.put(program.add_rows(upper=[cut.sum() - 1]), edges[graph.inside(cut)])
    return program


def _subtour_lp(graph: _Graph, known: float, budget: Budget, cuts: list[Flags]) -> DualBound:
    """The LP's bound, once it has no subtours or no more time. Its cuts are added to `cuts`."""
    lp = LinearProgram(_degree_model(graph, []), cost_unit=known / LP_SCALE)
    best = lp.prove()
    while (use := lp.solve(budget)) is not None:
        best = max(lp.prove(), best, key=lambda proof: proof.bound)
        found = [] if budget.spent else graph.subtours(use)
        if not found:
            break
        cuts += found
        inside = [graph.inside(cut) for cut in found]
        starts = np.cumsum([0, *map(len, inside)])
        most = np.array([cut.sum() - 1.0 for cut in found])
        lp.add_rows(Rows(most - inf, most, starts, np.concatenate(inside), np.ones(starts[-1])))
    return best


def _prove(
    cost: Floats, tour: Ints, budget: Budget, gap: float, random: np.random.Generator
) -> BoundedTour:
    """Cut the LP, drop the legs that its reduced costs rule out, then cut the integer program."""
    stops = len(cost)
    graph = _graph(cost)
    cuts = list[Flags]()
    known = at_first = length(cost, tour)
    root = _subtour_lp(graph, known, budget, cuts)
    bound = root.bound
    while bound < known * (1 - gap) and RESCALE_AT * known >= at_first and not budget.spent:
        # A tour that takes a free edge costs at least the LP's bound plus its reduced cost.
        useful = graph.only(graph.is_fixed | (root.bound + root.reduced_cost <= known * (1 + gap)))
        found = solve_mip(_degree_model(useful, cuts), budget, known)
        if found.has_failed or found.bound > known:  # the known tour is among those edges
            return BoundedTour(tour, bound, has_failed=True)
        bound = max(bound, found.bound)
        if found.values is None:
            break
        use = np.rint(found.values)
        subtours = useful.subtours(use)
        cuts += subtours
        preference = -cost / cost.max()
        preference[useful.start % stops, useful.end] += 3 * use
        if graph.nodes == stops:
            preference[useful.end, useful.start] += 3 * use
        repaired = local_search(
            cost, greedy_tour(preference), REPAIR_KICKS_PER_STOP * stops, random
        )
        tour = min(tour, repaired, key=lambda each: length(cost, each))
        known = length(cost, tour)
        if not subtours:
            break
    return BoundedTour(tour, bound)


def flow_model(cost: Floats, budget: Budget, gap: float) -> BoundedTour:
    """(6.8) to (6.17), with the choice of paths solved out: it is the quickest, leg by leg.

    If HiGHS finds no shorter tour, the answer goes to the nearest stop each time.
    """
    stops = len(cost)
    program = Program()
    start, end = np.nonzero(~np.eye(stops, dtype=bool))
    legs = program.add_columns(cost[start, end], upper=1)
    flow = program.add_columns(np.zeros(len(start)), whole=False)
    for side in (start, end):
        program.put(program.add_rows(np.ones(stops), 1)[side], legs)
    kept = np.append(1 - stops, np.ones(stops - 1))
    balance = program.add_rows(kept, kept)
    link = program.add_rows(upper=np.zeros(len(start)))
    program.put(balance[[end, start]], flow, [[1], [-1]])
    program.put(link, np.array([flow, legs]), [[1], [1 - stops]])
    tour = greedy_tour(-cost)
    found = solve_mip(program, budget, length(cost, tour), gap)
    if found.values is not None:
        preference = np.zeros((stops, stops))
        preference[start, end] = found.values[legs]
        tour = min(greedy_tour(preference), tour, key=lambda each: length(cost, each))
    if found.bound > length(cost, tour):  # HiGHS went wrong
        return BoundedTour(tour, simple_bound(cost), has_failed=True)
    return BoundedTour(tour, max(found.bound, simple_bound(cost)), found.has_failed)


def _violated_subtours(stops: int, start: Ints, end: Ints, use: Floats) -> list[Flags]:
    """Sets of stops that the solution crosses less than twice, by Stoer and Wagner's method."""
    weight = np.zeros((stops, stops))
    weight[start, end] = weight[end, start] = use
    members = np.eye(stops, dtype=bool)
    cuts = []
    alive = list(range(stops))
    while len(alive) > 1:
        part = weight[np.ix_(alive, alive)]
        before, last = divmod(int(np.argmax(part)), len(part))
        if part[before, last] < 1 - 1e-9:  # a leg in full use can be contracted at once
            pull = part[0].copy()
            before = 0
            last = 0
            for _ in range(len(alive) - 1):
                pull[last] = -inf
                before = last
                last = int(np.argmax(pull))
                pull += part[last]
        kept = alive[before]
        merged = alive.pop(last)
        if weight[merged].sum() < VIOLATED_BELOW:
            cuts.append(members[merged].copy())
        members[kept] |= members[merged]
        weight[kept] += weight[merged]
        weight[merged] = weight[kept, kept] = 0
        weight[:, kept] = weight[kept]
        weight[:, merged] = 0
        if len(alive) > 1 and weight[kept].sum() < VIOLATED_BELOW:
            cuts.append(members[kept].copy())
    smaller_sides = (cut if 2 * cut.sum() <= stops else ~cut for cut in cuts)
    return list({cut.tobytes(): cut for cut in smaller_sides}.values())
