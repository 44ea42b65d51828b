"""What a first stage really costs: a checked second-stage solution for every scenario."""

from math import fsum, inf
from typing import Any

import highspy
import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.two_stage import ROW_TOLERANCE, TwoStageProgram
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.program import is_infeasible, is_optimal
from l2o.core.runtime.parallel import cores, thread_map
from l2o.learning.programs.bound import dual_bound
from l2o.learning.programs.extensive import second_stage, usual_cost
from l2o.learning.programs.integer import solve_integer

# A scenario's solution is taken for its best within this share.
CLOSED = 1e-7
LP_TOLERANCE = 1e-7  # HiGHS's own
# On a small model, the feasibility jump takes longer than the rest of the solve.
QUICK: dict[str, Any] = {"mip_heuristic_run_feasibility_jump": False}
# A few scenarios can take longer to prove than all the others together.
FEW_NODES: dict[str, Any] = QUICK | {"mip_max_nodes": 30, "mip_allow_restart": False}
SCREENING_GAP = 0.003
ANY_SOLUTION: dict[str, Any] = {"mip_max_improving_sols": 1}
# A solve that is cut off sooner has only an absurd solution.
LEAST_SECONDS = 0.25
ROUGH_GAP = 0.02
# For a second try, after a solution that holds only within HiGHS's tolerance.
STRICT: dict[str, Any] = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
POLISHING = (QUICK, QUICK, STRICT)
# The LPs for a bound get this long after the time limit.
LATE_SECONDS = 2.0


class SecondStageCosts:
    """What each scenario costs after one first stage.

    `costs` are of solutions that meet every constraint. `floors` are lower bounds on them, which
    only guide the search. `bounds` are those that are proven.
    """

    def __init__(self, program: TwoStageProgram, first: Floats) -> None:
        self.program = program
        self.first = first
        self.first_cost = fsum(program.first.cost * first)
        count = len(program.scenarios)
        self.solutions: list[Floats | None] = [None] * count
        self.costs = np.full(count, inf)
        self.floors = np.full(count, -inf)
        self.bounds = np.full(count, -inf)
        self._sizes = np.zeros(count)  # what each cost is precise to a share of
        clock = Budget()
        thread_map(self._relax, range(count))
        self.lp_seconds = clock.elapsed  # no time limit cuts these short
        self.lp_costs = self.floors.copy()
        self.lp_cost = self.floor

    @property
    def cost(self) -> float:
        """Infinite until every scenario has a solution."""
        return self._expected(self.costs)

    @property
    def floor(self) -> float:
        return self._expected(np.minimum(self.floors, self.costs))

    @property
    def bound(self) -> float:
        """This first stage costs no less."""
        return self._expected(np.minimum(self.bounds, self.costs))

    @property
    def impossible(self) -> Ints:
        """The scenarios that this first stage leaves with no solution."""
        return np.flatnonzero((self.floors == inf) & (self.costs == inf))

    @property
    def open(self) -> Ints:
        """The scenarios whose best solution is not known."""
        is_solved = self.costs < inf
        may_improve = np.where(is_solved, self.costs, 0) - self.floors > 2 * CLOSED * self._sizes
        matters = self.program.probabilities > 0
        return np.flatnonzero(np.where(is_solved, may_improve & matters, self.floors < inf))

    def _expected(self, costs: Floats) -> float:
        if (costs == inf).any():
            return inf
        probabilities = self.program.probabilities
        return self.first_cost + float(probabilities[probabilities > 0] @ costs[probabilities > 0])

    def offer(self, scenario: int, values: Floats) -> bool:
        """Keep a solver's solution if it is the best so far. Returns whether it holds."""
        stage = self.program.scenarios[scenario]
        values = stage.cleaned(values)
        if not stage.allows(values, self.first):
            return False
        if (cost := fsum((stage.cost * values)[values != 0])) < self.costs[scenario]:
            self.solutions[scenario] = values
            self.costs[scenario] = cost
            self._sizes[scenario] = np.abs(stage.cost * values).sum() or usual_cost(stage.cost)
        return True

    def _relax(self, scenario: int) -> None:
        """Its LP gives a floor, and often a solution."""
        stage = self.program.scenarios[scenario]
        unit = usual_cost(stage.cost)
        is_possible = self.program.probabilities[scenario] > 0
        cost = stage.cost / unit if is_possible else np.zeros(len(stage.cost))
        highs = second_stage(stage, self.first).load(relaxed=True, cost=cost)
        highs.setOptionValue("presolve", "off")
        # A first stage from a solver may need all of the tolerance that its rows were given.
        for tolerance in (LP_TOLERANCE, ROW_TOLERANCE):
            highs.setOptionValue("primal_feasibility_tolerance", tolerance)
            highs.run()
            if not is_infeasible(highs):
                break
        if highs.getModelStatus() == highspy.HighsModelStatus.kUnbounded:
            raise unbounded(f"the scenario '{self.program.names[scenario]}'")
        if is_infeasible(highs):
            self.floors[scenario] = inf
        elif is_optimal(highs):
            self.floors[scenario] = highs.getObjectiveValue() * unit
            self.offer(scenario, np.array(highs.getSolution().col_value))

    def screen(self, budget: Budget, cutoff: float = inf) -> None:
        """Solve each scenario briefly, until it is clear that the cost is not below `cutoff`."""
        self._solve_each(self.open, budget, SCREENING_GAP, FEW_NODES, cutoff)

    def estimate(self, budget: Budget) -> None:
        """Solve each scenario only as far as tells its cost roughly."""
        self._solve_each(self.open, budget, ROUGH_GAP, FEW_NODES)

    def complete(self, budget: Budget) -> None:
        """Some solution for each scenario that has none: a fair one if possible."""
        for part, options in ((budget.part(0.5), FEW_NODES), (budget, ANY_SOLUTION)):
            self._solve_each(np.flatnonzero(self.costs == inf), part, ROUGH_GAP, options)

    def polish(self, budget: Budget) -> None:
        """Each pass shares the time that is left among the scenarios that are still open."""
        for options in POLISHING:
            self._solve_each(self.open, budget, CLOSED, options)

    def prove(self, budget: Budget, gap: float) -> None:
        """Bound each scenario by its LP's duals, and then by HiGHS from its known solution."""
        scenarios = self.program.scenarios
        possible = np.flatnonzero(self.program.probabilities)
        late = Budget(budget.left + LATE_SECONDS)
        self.bounds[possible] = thread_map(
            lambda each: dual_bound(second_stage(scenarios[each], self.first), late),
            possible.tolist(),
        )
        whole = possible[[scenarios[each].whole.any() for each in possible]]
        for options in POLISHING:
            is_open = (self.costs - self.bounds)[whole] > 2 * gap * self._sizes[whole]
            self._solve_each(whole[is_open], budget, gap, options)

    def _solve_each(
        self,
        scenarios: Ints,
        budget: Budget,
        gap: float,
        options: dict[str, Any],
        cutoff: float = inf,
    ) -> None:
        seconds = max(budget.left * cores() / max(len(scenarios), 1), LEAST_SECONDS)

        def solve(scenario: int) -> None:
            if budget.spent or self.floor >= cutoff:
                return
            model = second_stage(self.program.scenarios[scenario], self.first)
            allowed = (
                budget.within(seconds) if budget.left > LEAST_SECONDS else Budget(LEAST_SECONDS)
            )
            for more in ({}, STRICT):
                start = self.solutions[scenario]
                found = solve_integer(model, allowed, gap, start, options | more)
                if start is not None and found.bound < inf:  # the start disproves "infeasible"
                    self.bounds[scenario] = max(self.bounds[scenario], found.bound)
                self.floors[scenario] = max(self.floors[scenario], found.bound)
                if found.values is None or self.offer(scenario, found.values):
                    return

        thread_map(solve, scenarios.tolist())


def unbounded(what: str) -> InputError:
    return InputError(
        f"The cost of {what} has no lower limit, at least with fractions allowed. Add the bound "
        "or the constraint that is missing."
    )
