import itertools
from pathlib import Path

import numpy as np
import pytest

import l2o
from l2o.core.errors import VerificationError
from l2o.research.studies.knapsack.answer import check
from l2o.research.studies.knapsack.cargo import CargoOptions, Profits, generate
from l2o.research.studies.knapsack.models import beta, logit
from l2o.research.studies.knapsack.request import KnapsackRequest
from l2o.research.studies.knapsack.solve import solve_cargo
from tests.support import EXAMPLES


def solve(instance, method="two-stage", **options):
    return solve_cargo(instance, KnapsackRequest(method=method, time_limit=60, **options))


def brute_force(cargo):
    profits = Profits(cargo)
    loads = np.array(
        [
            load
            for load in itertools.product((0, 1), repeat=len(cargo.items))
            if profits.size @ load <= profits.room
        ]
    )
    return max(
        np.mean(
            [
                (loads @ np.where(first, early, best) - np.abs(loads - first) @ profits.fee).max()
                for early, best in zip(profits.early, profits.informed, strict=True)
            ]
        )
        for first in loads
    )


@pytest.mark.parametrize("seed", range(9))
def test_against_brute_force(seed):
    cargo = generate(
        CargoOptions(kind=("uc", "sc", "pc")[seed % 3], items=7, scenarios=4, oscillation=1), seed
    )
    best = brute_force(cargo)
    for method in ("approximation", "rule", "mean", "two-stage"):
        answer = solve(cargo, method, value=True)
        check(cargo, answer)
        assert answer.expected_profit - 1e-6 <= best <= answer.upper_bound + 1e-4
    assert (answer.status, answer.expected_profit) == ("optimal", pytest.approx(best))
    assert min(answer.evpi, answer.vss, answer.approximation_gap) >= -1e-6
    with pytest.raises(VerificationError):
        check(cargo, answer.with_fields(loaded={item.name: "handler 1" for item in cargo.items}))


def test_the_logit_formulas_match_a_simulation_of_gumbel_profits():
    profits = Profits(generate(CargoOptions(items=5, oscillation=2), 0))
    draws = profits.handling + np.random.default_rng(0).gumbel(0, 1 / beta(profits), (40_000, 1, 4))
    model = logit(profits)
    assert model.value == pytest.approx(profits.base + draws.max(axis=2).mean(axis=0), rel=0.01)
    assert model.shares == pytest.approx(np.eye(4)[draws.argmax(axis=2)].mean(axis=0), abs=0.01)


@pytest.mark.usefixtures("copied_store", "empty_pictures")
def test_the_learning_code_carries_over(cli):
    findings = cli(
        "knapsack",
        "--train",
        "model",
        "--instances",
        15,
        "--set",
        "items=10",
        "--set",
        "scenarios=4",
        "--workers",
        1,
        "--json",
    ).json
    assert len(findings["validation"]) == 2 * 13
    assert Path("model/knapsack/report.html").exists()
    assert -1e-6 <= findings["test"][0]["gap %"] < 10
    model, right = l2o.load_model("model"), []
    for unseen in (generate(CargoOptions(items=10, scenarios=4), seed) for seed in range(12)):
        best = solve(unseen).loaded
        guess = solve(unseen, "learned", model=model).loaded
        right += [(item.name in best) == (item.name in guess) for item in unseen.items]
    assert np.mean(right) > 0.75
    cargo = EXAMPLES / "studies/cargo.json"
    learned, exact = (
        cli("knapsack", cargo, "--json", *more).json
        for more in (("--method", "learned", "--model", "model"), ())
    )
    assert 0 < learned["expected_profit"] <= exact["expected_profit"] + 1e-9


def test_evpi_and_vss_are_about_the_optimum_whatever_the_method():
    cargo = generate(CargoOptions(kind="sc", items=7, scenarios=4, oscillation=1), 4)
    best, mean = brute_force(cargo), solve(cargo, "mean").expected_profit
    assert mean < 0.995 * best
    for method in ("approximation", "mean", "two-stage"):
        answer = solve(cargo, method, value=True)
        assert answer.vss == pytest.approx(100 * (1 - mean / best))
        assert answer.value_error_at_most < 1e-4


@pytest.mark.parametrize("field", ["change_cost", "profit"])
def test_one_huge_price_gives_no_false_proof(field):
    for seed in range(6):
        cargo = generate(CargoOptions(items=7, scenarios=4, oscillation=1), seed)
        items = (cargo.items[0].model_copy(update={field: 1e13}), *cargo.items[1:])
        cargo = cargo.model_copy(update={"items": items})
        answer, best = solve(cargo), brute_force(cargo)
        check(cargo, answer)
        assert best <= answer.upper_bound * (1 + 1e-9)
        assert (answer.status, answer.expected_profit) == ("optimal", pytest.approx(best))
