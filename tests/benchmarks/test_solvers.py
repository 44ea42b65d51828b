import pytest

import l2o
from l2o.benchmarks.cp_sat import solve_cp_sat
from l2o.planning.prepare.problem import Problem


def test_cp_sat_is_given_the_same_problem():
    problem = l2o.generate("benchmark", 0, 2, max_items=12, known_items=6, bins=4, spot_bins=2)
    assert solve_cp_sat(Problem(problem), 0, 60)["cost"] == pytest.approx(
        l2o.plan(problem, "exact").expected_cost
    )


def test_no_rival_beats_our_bound(cli):
    ours, *rivals = cli(
        "benchmark", "--family", "parcels", "--instances", 1, "--time-limit", 2, "--json"
    ).json["beside other solvers"]
    assert [row["solver"] for row in rivals] == ["HiGHS", "CP-SAT"]
    assert all(row["cost"] is None or row["cost"] >= ours["bound"] - 1e-6 for row in rivals)
    assert ours["peak MB"] > 0


def test_the_public_suite_notices_a_wrong_known_cost(cli, tmp_path):
    (tmp_path / "a_1.txt").write_text("3\n10\n6\n6\n6\n")
    (tmp_path / "known.csv").write_text("file,bins\na_1.txt,2\n")
    row = cli("benchmark", "public", "--data", tmp_path, "--json").json["public instances"][0]
    assert (row["mean above known %"], row["bounds above known"]) == (50, 1)
