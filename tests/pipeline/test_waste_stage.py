import pandas as pd
import pytest

import l2o
from l2o.pipeline.stages.waste import STEERED, summary
from tests.processes import write_params

pytestmark = pytest.mark.usefixtures("copied_store", "empty_pictures")


def test_the_stage_learns_races_and_saves_a_model_that_plans(tmp_path):
    waste = {
        "instances": 30,
        "bookings": 2,
        "epochs": 40,
        "training_seeds": 2,
        "families": {"opposed-one-day": 2},
        "time_limits": [0.3],
    }
    folder = l2o.run_stage("waste", write_params(tmp_path, waste=waste), workers=1) / "waste"
    results = pd.read_csv(folder / "results.csv")
    assert results["racer"].value_counts().to_dict() == {"model": 4, "control": 2, "rule": 2}
    assert (results["bound"].groupby(results["seed"]).transform("max") <= results["cost"]).all()
    labelled = {int(path.name.partition("-")[0]) for path in folder.glob("labels/*")}
    assert len(labelled - set(results["seed"])) == 30
    model = l2o.load_model(folder / "model")
    assert model.manifest.families == {"tight-mixed": 27}
    assert model.predictor.arrays["weights2"].any()
    assert model.manifest.scores["error"] < 6
    plan = l2o.plan(l2o.generate("opposed-month", scenarios=6), model=model, gap=0.05)
    assert plan.gap <= 0.05
    assert not plan.notes


def test_races_are_paired_and_one_with_no_plan_is_left_out_with_a_note(caplog):
    runs = [("control", 0, 100), ("rule", 0, 99), ("model", 0, 96), ("model", 1, 98)]
    table = pd.DataFrame(
        {"seed": size, "racer": racer, "training_seed": seed, "cost": cost * size}
        for racer, seed, cost in runs
        for size in (1, 10, 100)
    ).assign(family="f", time_limit=1, auto_steers=lambda each: each["seed"] == 1)
    caplog.set_level("INFO", "l2o")
    table.loc[2, "cost"] = None
    family, steered = summary(table)
    assert (family["instances"], steered["instances"], steered["family"]) == (2, 1, STEERED)
    figures = ("model %", "±95% of model", "rule %", "model less rule %", "range over seeds %")
    assert [family[name] for name in figures] == pytest.approx([-3, 0, -1, -2, 2], abs=1e-9)
    assert "f 100: 'control' had no plan" in caplog.text
