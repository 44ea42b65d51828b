import csv
import json
from pathlib import Path

import openpyxl
import pytest

import l2o
from tests.support import EXAMPLES, instance, van

TABLES = ("--orders", EXAMPLES / "orders.csv", "--rates", EXAMPLES / "rates.csv")


def test_generate_plan_evaluate(cli):
    cli("generate", "benchmark", "--seed", 1, "--scenarios", 40, "-o", "a.json")
    cli("generate", "benchmark", "--seed", 1, "--scenarios", 50, "--sample", 1, "-o", "b.json")
    plan = cli("plan", "a.json", "--json", "--loads", "-o", "plan.json").json
    assert plan == json.loads(Path("plan.json").read_text())
    assert (plan["format"], plan["status"], len(plan["scenarios"])) == ("l2o-plan/1", "optimal", 40)
    assert cli("evaluate", "plan.json", "a.json", "--json").json["expected_cost"] == pytest.approx(
        plan["expected_cost"]
    )
    fresh = cli("evaluate", "plan.json", "b.json", "--json").json
    assert (fresh["booked"], "scenarios" in fresh) == (plan["booked"], False)


def test_the_planners_summary(cli):
    run = cli("plan", *TABLES)
    for words in (
        "Book 1 x cargo bike, 1 x small van",
        "157.00 for booked vehicles",
        "against booking nothing",
        "proven optimal",
        "+1 large van",
    ):
        assert words in run.out
    assert "size from 'volume_l'" in run.err


def test_risk_figures(cli):
    days = [
        {"name": f"d{n}", "sizes": [8], "counts": [need], "spot": [van(cost=20)]}
        for n, need in enumerate((1, 1, 1, 1, 6))
    ]
    l2o.write(instance(offers=[van()], scenarios=days), "i.json")
    plan = cli("plan", "i.json", "--json").json
    risk = plan["risk"]
    assert [
        risk[name] for name in ("spot_day_share", "cost_p95", "booked_fill", "saving")
    ] == pytest.approx([0.2, 110, 0.8, 10])
    assert (risk["worst_day"], risk["cost_interval"][1]) == ("d4", pytest.approx(30 + 2.776 * 20))
    assert {
        change["units"]: change["expected_cost"] for change in risk["changes"]
    } == pytest.approx({0: 40, 2: 36})
    assert "short history" in plan["notes"][-1]


def test_exit_statuses(cli, monkeypatch):
    l2o.write(instance(offers=[van()], scenarios=[{"name": "monday", "sizes": [11]}]), "big.json")
    infeasible = cli("plan", "big.json", "--json")
    assert (
        infeasible.status,
        json.loads(infeasible.out)["status"],
        "monday" in infeasible.err,
    ) == (3, "infeasible", True)
    assert cli("analyse", "value", "big.json").status == 3
    monkeypatch.setattr("l2o.core.runtime.budget.GRACE_SECONDS", 0)
    assert cli("plan", *TABLES, "--time-limit", 1e-9).status == 4


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["plan", "absent.json"], "absent.json: there is no such file"),
        (["plan"], "--orders FILE --rates FILE"),
        (["plan", *TABLES[:2]], "rates table is missing"),
        (["plan", *TABLES, "--method", "exat"], "Did you mean 'exact'"),
        (["plan", *TABLES, "--time-limit", "0"], "--time-limit should be greater than 0"),
        (["plan", *TABLES, "--model", "nowhere"], "manifest.json"),
        (["plan", "a.json", "-o", "a.json"], "also an input"),
        (["plan", "a.json", "--period", "week"], "--period is for tables"),
        (["generate", "t4"], "no family 't4'"),
        (["evaluate", "lorry=1", *TABLES], "'lorry', which is not on offer"),
    ],
)
def test_bad_input_is_status_2(cli, arguments, words):
    run = cli(*arguments)
    assert (run.status, run.out) == (2, "")
    assert words in run.err


def test_a_missing_extra_gives_the_install_command(cli, monkeypatch):
    monkeypatch.setattr("l2o.core.runtime.installation.find_spec", lambda _: None)
    run = cli("stage", "all")
    assert (run.status, 'pip install ".[train]"' in run.err) == (2, True)


def test_each_depot_on_its_own(cli):
    Path("o.csv").write_text("date,depot,size\n2026-03-02,north,300\n2026-03-02,south,1100\n")
    plans = cli("plan", "--orders", "o.csv", *TABLES[2:], "--by", "depot", "--json").json["plans"]
    assert {name: plan["booked"] for name, plan in plans.items()} == {
        "north": {"cargo bike": 1},
        "south": {"small van": 1},
    }


def test_pack_gives_load_lists_in_which_names_stay_text(cli):
    Path("o.csv").write_text("size\n6\n6\n4\n")
    Path("r.csv").write_text('name,capacity,cost,spot_cost\n"=1+1[/b]\x1b[2J",10,5,9\n')
    tables = ("--orders", "o.csv", "--rates", "r.csv")
    assert cli("pack", *tables, "--json").json["expected_cost"] == 18
    Path("p.json").write_text(json.dumps({"booked": {"=1+1[/b]\x1b[2J": 1}}))
    run = cli("pack", *tables, "--booking", "p.json", "--load-list", "loads.csv")
    assert ("14.00" in run.out, "=1+1[/b]" in run.out, "\x1b" in run.out) == (True, True, False)
    rows = list(csv.DictReader(Path("loads.csv").read_text("utf-8-sig").splitlines()))
    assert sorted(row["order_row"] for row in rows) == ["2", "3", "4"]
    assert all(row["vehicle"].startswith("'=") for row in rows)
    cli("pack", *tables, "--load-list", "loads.xlsx")
    cell = openpyxl.load_workbook("loads.xlsx").active["D2"]
    assert (cell.data_type, cell.value[:4]) == ("s", "=1+1")


def test_convert_backtest_and_analyse(cli):
    cli("convert", *TABLES, "--end", "2026-02-14", "-o", "i.json")
    paid = {
        row["policy"]: row["total_cost"]
        for row in cli("backtest", "i.json", "--current", "small van=2", "--json").json["summary"]
    }
    by_date = [paid.pop(policy) for policy in ("foresight", "schedule", "recent")]
    assert min(paid.values()) == paid["hindsight"] <= paid["l2o"] < paid["nothing"]
    assert by_date[0] < min(paid["hindsight"], *by_date[1:])
    assert cli("analyse", "convergence", "i.json", "--plot", "c.png").status == 0
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")
