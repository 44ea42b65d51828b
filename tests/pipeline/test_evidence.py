import pandas as pd
import pytest

from l2o.pipeline.stages.evidence import summary


def test_differences_are_paired_and_an_instance_counts_once():
    luck = {1: 0, 2: 10, 3: 20}
    runs = [("exact", None, 3), ("rounding", None, 2), ("trade-rule", None, 4)]
    runs += [("classifier", 0, 0.5), ("classifier", 1, 1.5)]
    table = pd.DataFrame(
        {"seed": seed, "method": method, "training_seed": training_seed, "gap": gap + luck[seed]}
        for method, training_seed, gap in runs
        for seed in luck
    )
    unused = ("seconds", "booking_seconds", "first_stage_gap", "l1_distance", "unserved_days")
    unused += ("is_overruled",)
    rows = summary(table.assign(family="f", days=10, **dict.fromkeys(unused, 0)))
    row = next(row for row in rows if row["method"] == "classifier")
    assert (row["instances"], row["best rule"], row["range over seeds %"]) == (3, "rounding", 1)
    assert (row["gap %"], row["±95%"]) == pytest.approx((11, 4.303 * 10 / 3**0.5))
    assert (row["above best rule %"], row["±95% of best rule"]) == pytest.approx((-1, 0))
    assert row["above exact %"] == pytest.approx(-2)
