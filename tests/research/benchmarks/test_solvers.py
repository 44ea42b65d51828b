from pathlib import Path

import pandas as pd
import pytest

import l2o
from l2o.research.benchmarks import tasks
from l2o.research.benchmarks.ablation import AblationGroup
from l2o.research.benchmarks.cp_sat import solve_cp_sat
from l2o.research.benchmarks.shipped import with_charges
from l2o.solver.planning.prepare.problem import Problem


def test_cp_sat_is_given_the_same_problem():
    problem = l2o.generate("benchmark", 0, 2, max_items=12, known_items=6, bins=4, spot_bins=2)
    assert solve_cp_sat(Problem(problem), 0, 60)["cost"] == pytest.approx(
        l2o.plan(problem, "exact").expected_cost
    )


@pytest.mark.usefixtures("in_this_process")
def test_no_rival_beats_our_bound(cli, monkeypatch):
    """The instance is so small that both rivals must find its optimum."""
    tiny = {"scenarios": 2, "max_items": 12, "known_items": 6, "bins": 4, "spot_bins": 2}
    monkeypatch.setattr(tasks, "drawn_options", lambda *_: tiny)
    flags = ("--family", "benchmark", "--instances", 1, "--json")
    ours, *rivals = cli("benchmark", *flags).json["beside other solvers"]
    assert [row["solver"] for row in rivals] == ["HiGHS", "CP-SAT"]
    assert [row["cost"] for row in rivals] == pytest.approx([ours["bound"]] * 2, rel=1e-5)


def test_the_ablation_shows_what_lanes_earn(cli, monkeypatch):
    group = AblationGroup(("freight",), ("lanes",), {"scenarios": 10, "lanes": 5})
    monkeypatch.setattr("l2o.research.benchmarks.ablation.GROUPS", {"freight": group})
    flags = ("--instances", 1, "--time-limit", 0.5, "--json")
    whole, ablated = cli("benchmark", "ablation", *flags).json["ablation"]
    assert (whole["without"], ablated["without"]) == ("nothing", "lanes")
    assert whole["mean gap %"] < ablated["mean gap %"]


def test_the_public_suite_notices_a_wrong_known_cost(cli, tmp_path):
    (tmp_path / "a_1.txt").write_text("3\n10\n6\n6\n6\n")
    (tmp_path / "known.csv").write_text("file,bins\na_1.txt,2\n")
    row = cli("benchmark", "public", "--data", tmp_path, "--json").json["public instances"][0]
    assert (row["mean above known %"], row["bounds above known"]) == (50, 1)


@pytest.mark.usefixtures("in_this_process")
def test_the_tight_suite_draws_its_plot_and_says_if_its_rival_is_missing(cli, monkeypatch):
    monkeypatch.setattr("l2o.research.benchmarks.packing_solver.is_installed", lambda: False)
    flags = ("--family", "opposed-one-day", "--instances", 1, "--time-limit", 1, "--plot", "a.png")
    run = cli("benchmark", "tight", *flags, "--json")
    assert run.json["tight days"][0]["worst gap %"] < 50
    assert "PackingSolver is left out" in run.err
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_the_public_suite_reads_folders_of_vector_instances(cli, tmp_path):
    (tmp_path / "set").mkdir()
    (tmp_path / "set/a.vbp").write_text("2\n10 10\n2\n1 6 1\n1 6 1\n")
    (tmp_path / "known.csv").write_text("file,optimum,heuristic\nset/a.vbp,2,1\n")
    row = cli("benchmark", "public", "--data", tmp_path, "--json").json["public instances"][0]
    assert (row["set"], row["at or below known"], row["above the heuristic"]) == ("set", 1, 1)


@pytest.mark.usefixtures("in_this_process")
def test_the_shipped_model_is_set_beside_exact_and_the_rules(cli):
    run = cli("benchmark", "shipped", "--family", "benchmark", "--instances", 2, "--json")
    rows = {(row["days"], row["method"]): row for row in run.json["the shipped classifier"]}
    model, exact = rows[10, "classifier"], rows[10, "exact"]
    assert model["above exact %"] == pytest.approx(model["gap %"] - exact["gap %"])
    assert model["worst gap %"] >= model["gap %"]
    assert {(150, "rounding"), (150, "without the ranker")} <= rows.keys()
    assert rows[150, "exact at equal time"]["gap %"] is not None


def test_unserved_days_are_charged_against_those_of_the_reference():
    table = pd.DataFrame(
        [("t3", 0, True, 1, 0.0), ("t3", 0, False, 4, -2.0), ("depot", 0, True, 0, 0.0)],
        columns=["family", "seed", "is_reference", "unserved_days", "gap"],
    )
    assert with_charges(table, 10 / 500)["gap"].tolist() == pytest.approx([0, 4])
