"""The suites that measure time, at a tiny size. What they report must add up, however slow."""

import pytest

from l2o.research.benchmarks import tasks

TINY = ("--instances", 1, "--scenarios", 2, "--json")


@pytest.fixture
def commands(cli, monkeypatch, in_this_process):
    """The commands that a suite runs. Those of l2o run here, and each takes one second more."""
    found = []

    def run_python(*arguments):
        output = cli(*arguments[2:]) if arguments[:2] == ("-m", "l2o") else None
        assert output is None or output.status == 0, output.err
        found.append(output)
        return {"seconds": len(found), "output": output and output.out}

    monkeypatch.setattr(tasks, "run_python", run_python)
    return found


def test_predict_sets_the_model_beside_exact(cli):
    (row,) = cli("benchmark", "predict", *TINY).json["prediction"]
    alone, loaded, exact = (
        row[f"{name}, ms"] for name in ("booking alone", "classifier with loads", "exact")
    )
    assert row["family"] == "benchmark"
    assert row["exact over booking"] == pytest.approx(exact / alone)
    assert row["classifier over exact"] == pytest.approx(loaded / exact)


def test_lp_sets_the_closed_form_beside_highs(cli):
    (row,) = cli("benchmark", "lp", *TINY).json["LP features"]
    assert 0 < row["LP and features ms"] < row["with arrays ms"]
    assert row["ratio"] == round(1000 * row["HiGHS s"] / row["LP and features ms"])


@pytest.mark.usefixtures("in_this_process")
def test_scaling_plans_ten_times_the_items_and_the_scenarios(cli, monkeypatch):
    planned, plan = [], tasks.plan
    monkeypatch.setattr(tasks, "plan", lambda *a, **k: planned.append(a[0]) or plan(*a, **k))
    rows = cli("benchmark", "scaling", "--family", "t10", *TINY).json["first plan"]
    assert [row["size"] for row in rows] == ["usual", "10 x items", "10 x scenarios"]
    for row in rows:
        assert row["time ratio"] == pytest.approx(row["seconds"] / rows[0]["seconds"])
    usual, more_items, more_days = planned[1::2]  # each follows a plan to warm up
    assert [len(each.scenarios) for each in (usual, more_items, more_days)] == [2, 2, 20]
    items = [sum(sum(day.copies) for day in each.scenarios) for each in (usual, more_items)]
    assert items[1] == pytest.approx(10 * items[0], rel=0.5)


def test_startup_leaves_out_the_first_run(cli, commands):
    (row,) = cli("benchmark", "startup", *TINY).json["start-up"]
    assert list(row.values()) == [3, 4, 4 / 3]
    assert "optimal" in commands[-1].out


def test_orders_plans_each_export_that_it_writes(cli, commands):
    rows = cli("benchmark", "orders", "--instances", 40, "--json").json["order histories"]
    shapes = [(row["rows"], row["days"], row["decimals"], row["weights"]) for row in rows]
    assert shapes == [(40, 1000, 3, False), (40, 30, 17, False), (40, 1000, 3, True)]
    assert [row["gap %"] for row in rows] == [100 * run.json["gap"] for run in commands]
    assert ["max_weight from" in run.err for run in commands] == [False, False, True]


def test_parallel_runs_its_tasks_in_fresh_processes(cli, monkeypatch):
    monkeypatch.setenv("L2O_THREADS", "2")
    (row,) = cli("benchmark", "parallel", *TINY).json["parallel"]
    assert row["workers"] == 2
    by_efficiency = min(100, 100 * row["speed-up"] / 2)
    by_overhead = 1000 * row["task s"] / row["overhead ms a task"]
    estimate = row["estimated speed-up of 100 workers"]
    assert estimate == pytest.approx(min(by_efficiency, by_overhead))


def test_a_command_gives_its_output_and_counts_towards_the_peak_memory():
    found = tasks.with_peak_memory(lambda: tasks.run_python("-c", "print(6 * 7)"))
    assert found["output"] == "42\n"
    assert 10 < found["peak_mb"] < 100_000
