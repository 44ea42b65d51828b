"""Programs on the edge of the solver's tolerances, and searches that must not stop short."""

from math import inf

import numpy as np
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.guarded_mip import MipResult
from l2o.learning.programs import exact, steering, strategy
from l2o.learning.programs.bound import lp_bound
from l2o.learning.programs.extensive import all_of, extensive_form


@pytest.mark.parametrize("unit", [1e-4, 1, 1e6])
@pytest.mark.parametrize(("rent", "constant"), [(100, 0), (60, 0), (10, 50)])
def test_a_cost_of_zero_is_proven(unit, rent, constant):
    """A shop sells 20 on average, at 3 each. It stays shut, or its terms cancel."""
    first = l2o.Stage([unit * rent], upper=1, whole=True)
    days = [
        l2o.Stage([-3 * unit], [[1]], linking=[[-50]], row_upper=0, upper=each) for each in (10, 30)
    ]
    found = l2o.decide(l2o.TwoStageProgram(first, days, constant=unit * constant), "exact")
    assert (found.status, found.gap) == ("optimal", 0)
    assert found.expected_cost == pytest.approx(0, abs=1e-9 * unit)


def test_huge_terms_that_cancel_hide_no_gap():
    first = l2o.Stage([1e9, -1e9, 0.9], lower=[1, 1, 0], upper=1, whole=True)
    day = l2o.Stage([1], [[1]], linking=[[0, 0, 1]], row_lower=0.5, whole=True)
    found = l2o.decide(l2o.TwoStageProgram(first, [day]), "rounding")
    assert found.status == "feasible"
    assert found.gap >= 0.5


def with_a_trickle(price, lower=0, upper=inf, coefficient=1e-12, most_bought=inf):
    """A need of 10 is met by a machine for 15, by buying at 2, or by a trickle at `price`."""
    first = l2o.Stage([15], upper=1 if most_bought else 0, whole=True)
    day = l2o.Stage(
        [2, price],
        [[1, coefficient]],
        linking=[[10]],
        row_lower=10,
        lower=[0, lower],
        upper=[most_bought, upper],
        names=["bought", "trickle"],
    )
    return l2o.TwoStageProgram(first, [day])


@pytest.mark.parametrize(
    "program", [with_a_trickle(1), with_a_trickle(0, upper=100), with_a_trickle(-1, -inf, 0)]
)
def test_a_tiny_coefficient_that_cannot_matter_is_accepted(program):
    found = l2o.decide(program)
    assert (found.status, found.expected_cost) == ("optimal", 15)


@pytest.mark.parametrize(
    "program",
    [
        with_a_trickle(0),
        with_a_trickle(0, upper=1e14),
        with_a_trickle(5e-10, coefficient=1e-9),
        with_a_trickle(0, -inf, 0, coefficient=-1e-12),
        with_a_trickle(1, most_bought=0),
    ],
)
def test_a_tiny_coefficient_that_changes_the_answer_is_refused(program):
    with pytest.raises(l2o.InputError, match="'trickle' in the scenario '1' has a coefficient"):
        l2o.decide(program)


@pytest.mark.parametrize("unit", [1e-8, 1e-14])
def test_a_row_in_a_tiny_unit_still_binds(unit):
    first = l2o.Stage([15], upper=1, whole=True)
    day = l2o.Stage([2], [[unit]], linking=[[10 * unit]], row_lower=12 * unit)
    found = l2o.decide(l2o.TwoStageProgram(first, [day]))
    assert (found.status, found.expected_cost) == ("optimal", pytest.approx(19))


def with_rare_scenarios(seed):
    """Its variables have no upper bounds, and its probabilities span many orders of magnitude."""
    random = np.random.default_rng(seed)
    first = l2o.Stage(random.integers(50, 200, 4), upper=1, whole=True)
    days = [
        l2o.Stage(
            np.append(random.integers(-9, 15, 6), [1e4] * 2),
            np.block([[random.random((2, 6)), np.eye(2)], [np.ones((1, 6)), np.zeros((1, 2))]]),
            linking=np.vstack([np.zeros((2, 4)), -random.integers(5, 20, 4)]),
            row_lower=[*random.integers(0, 4, 2), -inf],
            row_upper=[inf, inf, 0],
        )
        for _ in range(5)
    ]
    return l2o.TwoStageProgram(first, days, random.dirichlet([0.05] * 5))


def test_an_lp_that_has_an_optimum_gives_its_bound():
    for seed in range(100):
        program = with_rare_scenarios(seed)
        highs = extensive_form(program, all_of(program)).load(relaxed=True)
        highs.run()
        optimum = highs.getObjectiveValue()
        assert lp_bound(program, Budget()) == pytest.approx(optimum, rel=1e-4), seed


def test_a_scenario_too_rare_for_the_solver_to_see_leaves_the_bound():
    """Each unit sold earns 2. Beyond the 5 in stock, it costs 15."""
    first = l2o.Stage([3], upper=1, whole=True)
    day = l2o.Stage([-2, 15], [[1, -1]], linking=[[-5]], row_upper=0)
    program = l2o.TwoStageProgram(first, [day, day], [1e-30, 1])
    assert lp_bound(program, Budget()) == pytest.approx(-7)


def test_a_program_with_no_choice_keeps_its_lp_bound_if_highs_proves_nothing(monkeypatch):
    solve = exact.solve_integer
    for module in (exact, steering):
        monkeypatch.setattr(
            module, "solve_integer", lambda *given: MipResult(solve(*given).values, -inf)
        )
    day = l2o.Stage([30], [[1]], linking=[[1]], row_lower=7.5)
    found = l2o.decide(l2o.TwoStageProgram(l2o.Stage([10], whole=True), [day]))
    assert (found.status, found.lower_bound) == ("feasible", pytest.approx(75))


def test_a_missing_bound_is_said(monkeypatch):
    monkeypatch.setattr(strategy, "lp_bound", lambda *_: -inf)
    found = l2o.decide(with_a_trickle(1), "rounding")
    assert (found.status, found.lower_bound) == ("feasible", None)
    assert "No lower bound was proven" in found.notes[-1]


@pytest.mark.parametrize("small_size", [0, strategy.SMALL_SIZE])
def test_a_search_goes_on_if_fractions_of_other_variables_misled_it(monkeypatch, small_size):
    """In the LP, a tenth of a truck beats all nine vans. A whole truck does not."""
    monkeypatch.setattr(strategy, "SMALL_SIZE", small_size)
    first = l2o.Stage([2] * 9 + [100], upper=[1] * 9 + [5], whole=True)
    day = l2o.Stage([1000], [[1]], linking=[[1] * 9 + [90]], row_lower=9)
    found = l2o.decide(l2o.TwoStageProgram(first, [day]), "lp-search")
    assert (found.status, found.expected_cost) == ("optimal", 18)
