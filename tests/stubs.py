"""Do the tests notice when code does nothing? python -m tests.stubs [NAME ...]

Each stub replaces a function, and then some of the tests must fail.
"""

import os
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from unittest.mock import patch

import numpy as np

from l2o.core.runtime.optimisation.guarded_mip import solve_guarded
from l2o.research.studies.tour.hedging import HedgedTour


@dataclass(frozen=True)
class Stub:
    target: str
    replace: Callable  # from the real function to its replacement
    tests: str


def nothing(result=None):
    return lambda real: lambda *_, **__: result


def no_pass(rule):
    return lambda real: lambda market, each: [] if each == rule else real(market, each)


def scaled(field):
    def stub(real):
        def changed(*arguments):
            result = real(*arguments)
            return result._replace(**{field: 1.01 * getattr(result, field)})

        return changed

    return stub


def in_given_order(real):
    return lambda network, *_: HedgedTour(np.arange(len(network.stops)), [])


def always_euclidean(real):
    return lambda _, points: real("EUC_2D", points)


def untrained(real):
    return lambda table, *more: real(table.assign(label=np.arange(len(table)) % 2), *more)


def at_the_floor(_):
    def offer(pricing, scenario, values):
        pricing.solutions[scenario] = values
        pricing.costs[scenario] = pricing.program.scenarios[scenario].cost @ values
        return True

    return offer


def all_alike(_):
    return lambda relaxation, _: np.full(len(relaxation.program.choices), 0.9)


def zeroed(real):
    return lambda table, by, *names: real(table, by, *names).assign(**dict.fromkeys(names, 0.0))


def without_root(real):
    return lambda self, queue, bound, content, cutoff: (
        None if content is None else real(self, queue, bound, content, cutoff)
    )


def never_possible(real):
    return lambda *arguments: real(*arguments)._replace(values=np.zeros(0), is_impossible=True)


def no_opinion(real):
    return lambda rows, *_: np.zeros(len(rows))


def unchecked(real):
    return lambda bins, chances, booking: booking


def no_surcharge(real):
    return lambda self, result: 0 * result.choices


def trusting(real):
    def prove(self):
        proof = real(self)
        objective = self._highs.getInfo().objective_function_value * self._money
        return type(proof)(objective, proof.reduced_cost, proof.duals)

    return prove


def by_dearest(real):
    def solve(program, budget, *_):
        cost = program.columns().cost
        found = solve_guarded(program, cost / cost.max(), budget, 0)
        return type(found)(found.values, found.bound * cost.max())

    return solve


CARRIERS, TOUR = "tests/research/studies/test_carriers.py", "tests/research/studies/test_tour.py"
CITY, KNAPSACK = "tests/research/studies/test_city.py", "tests/research/studies/test_knapsack.py"
PROGRAMS = "tests/learning/programs"
TIGHT = "tests/solver/packing/test_tight.py"
ONE_PASS = "l2o.research.studies.carriers.constructive.one_pass"
ODD_HISTORIES = "tests/operations/scheduling/test_odd_histories.py"
STUBS = {
    "bfd": Stub(ONE_PASS, no_pass(0), f"{CARRIERS} -k best_fit"),
    "bp": Stub(ONE_PASS, no_pass(1), f"{CARRIERS} -k best_profitable"),
    "ba": Stub(ONE_PASS, no_pass(2), f"{CARRIERS} -k best_assignment"),
    "gasp": Stub(
        "l2o.research.studies.carriers.solve.gasp", nothing(), f"{CARRIERS} -k gasp_beats"
    ),
    "mbm": Stub(
        "l2o.research.studies.carriers.mip.matheuristic", nothing(), f"{CARRIERS} -k matheuristic"
    ),
    "tour-hedging": Stub(
        "l2o.research.studies.tour.hedging.hedging", in_given_order, f"{TOUR} -k brings"
    ),
    "tsplib": Stub(
        "l2o.research.studies.tour.tsplib._from_points", always_euclidean, f"{TOUR} -k tsplib"
    ),
    "city-satellite": Stub("l2o.research.studies.city.policies.consolidated", scaled("cost"), CITY),
    "city-vans": Stub("l2o.research.studies.city.policies.single_echelon", scaled("cost"), CITY),
    "knapsack-learning": Stub(
        "l2o.pipeline.stages.train.fitted_model", untrained, f"{KNAPSACK} -k learning"
    ),
    **{
        f"experiments-{module}": Stub(
            f"l2o.research.experiments.{module}.means",
            zeroed,
            "tests/research/experiments/test_values.py",
        )
        for module in ("bruni", "crainic_2014", "crainic_2020", "thesis")
    },
    "program-search": Stub(
        "l2o.learning.programs.search.DecisionSearch.improve", nothing(), PROGRAMS
    ),
    "program-pricing": Stub(
        "l2o.learning.programs.pricing.SecondStageCosts.offer", at_the_floor, PROGRAMS
    ),
    "program-bound": Stub("l2o.learning.programs.integer.MARGIN", lambda _: -1e-3, PROGRAMS),
    "program-model": Stub("l2o.learning.programs.methods._probabilities", all_alike, PROGRAMS),
    "root-box": Stub(
        "l2o.solver.planning.search.frontier.Frontier.add", without_root, "tests/proofs -k early"
    ),
    "lp-objective": Stub(
        "l2o.core.runtime.optimisation.linear.LinearProgram.prove", trusting, "tests/proofs"
    ),
    "mip-scale": Stub(
        "l2o.solver.planning.search.extensive.solve_mip", by_dearest, "tests/proofs -k odd_number"
    ),
    "mip-margin": Stub(
        "l2o.core.runtime.optimisation.mip.MARGIN", lambda _: -1.0, "tests/proofs -k finish"
    ),
    "swaps": Stub(
        "l2o.solver.packing.steps.swaps.Swaps._descend", nothing(), f"{TIGHT} -k cheaper_fleet"
    ),
    "pool-proof": Stub(
        "l2o.solver.packing.exact.pool.solve_small_mip", never_possible, f"{TIGHT} -k pool"
    ),
    "classifier": Stub(
        "l2o.learning.classifiers.predictor.sum_of_trees",
        no_opinion,
        "tests/learning/test_prediction.py",
    ),
    "plausibility": Stub(
        "l2o.learning.methods.decoding.plausible", unchecked, "tests/learning/test_prediction.py"
    ),
    "odd-days": Stub(
        "l2o.operations.scheduling.history.outliers.find_outliers", nothing([]), ODD_HISTORIES
    ),
    "steps": Stub(
        "l2o.operations.scheduling.history.outliers.find_level_shifts", nothing([]), ODD_HISTORIES
    ),
    "ceiling": Stub("l2o.learning.forecasting.forecaster._ceiling", nothing(np.nan), ODD_HISTORIES),
    "waste": Stub(
        "l2o.learning.waste.steering._best_units", nothing(), "tests/learning/test_waste.py"
    ),
    "multipliers": Stub(
        "l2o.solver.planning.heuristics.consensus.Multipliers.surcharge",
        no_surcharge,
        "tests/solver/planning/test_hedging.py -k minority",
    ),
    "verify": Stub(
        "l2o.core.verification.rules.first_overload", nothing(), "tests/core/verification"
    ),
}
TESTS_FAILED = 1  # pytest's exit status


def pytest_configure():
    stub = STUBS[os.environ["L2O_STUB"]]
    patch(stub.target, stub.replace(resolve_name(stub.target))).start()


def is_noticed(name):
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-x",
        "-p",
        "tests.stubs",
        *STUBS[name].tests.split(),
    ]
    run = subprocess.run(command, env=os.environ | {"L2O_STUB": name}, capture_output=True)
    failures = [line for line in run.stdout.decode().splitlines() if line.startswith("FAILED")]
    noticed = run.returncode == TESTS_FAILED and bool(failures)
    print(f"{name}: {failures[0] if noticed else 'NOT NOTICED'}", flush=True)
    return noticed


if __name__ == "__main__":
    sys.exit([is_noticed(name) for name in sys.argv[1:] or STUBS].count(False))
