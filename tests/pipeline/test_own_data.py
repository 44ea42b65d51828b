"""The user's own instances and histories: no day may be on two sides of a split."""

from datetime import date, timedelta

import pandas as pd
import pytest
import yaml

import l2o
from l2o.pipeline.params import read_params
from l2o.pipeline.problems.booking import BookingAdapter, earlier_cuts
from l2o.pipeline.problems.own_data import SPLITS, own_data
from l2o.pipeline.problems.records import InstanceSource
from l2o.pipeline.stages.label import read_index
from tests.support import EXAMPLES, instance, van

pytestmark = pytest.mark.usefixtures("copied_store", "empty_pictures")

FIRST = date(2026, 1, 5)


def profile(tmp_path, **label):
    explain = {"rows": 3, "training_seeds": 1}
    own = {"label": label, "train": {"classifiers": ["logistic"]}, "explain": explain}
    content = {"output": str(tmp_path / "runs"), "profile": "mine", "profiles": {"mine": own}}
    (tmp_path / "params.yaml").write_text(yaml.safe_dump(content))
    return read_params(tmp_path / "params.yaml").settings


def write_days(path, numbers, is_dated):
    days = [
        {"name": str(FIRST + timedelta(n)) if is_dated else None, "sizes": [1, 2, 3, 4, n + 1]}
        for n in numbers
    ]
    l2o.write(instance(offers=[van(1000)], scenarios=days), path)


def days_by_split(data):
    return {
        split: {
            day.sizes[-1]
            for each in data.instances
            if each.split == split
            for day in each.instance.scenarios
        }
        for split in SPLITS
    }


def test_own_data_brings_no_synthetic_instances_unless_they_are_named(tmp_path):
    alone = profile(tmp_path, folder="own")
    assert alone.label.families == alone.compare.families == {}
    assert profile(tmp_path, folder="own", families={"t3": 2}).label.families == {"t3": 2}


def test_adding_files_moves_no_other(tmp_path):
    settings = profile(tmp_path, folder=str(tmp_path / "own")).label
    splits = []
    for numbers in (range(30, 60), range(30)):
        for number in numbers:
            write_days(tmp_path / f"own/depot-{number}.json", [number], is_dated=False)
        splits.append(days_by_split(own_data(settings, None)))
    assert all(splits[0][split] and splits[0][split] < splits[1][split] for split in SPLITS)


@pytest.mark.parametrize("is_dated", [True, False])
def test_overlapping_windows_do_not_leak(tmp_path, is_dated, caplog):
    caplog.set_level("INFO", "l2o")
    for first in range(0, 100, 5):
        write_days(tmp_path / f"own/{first}.json", range(first, first + 15), is_dated)
    settings = profile(tmp_path, folder=str(tmp_path / "own")).label
    data = own_data(settings, None)
    train, validation, test = days_by_split(data).values()
    assert not train & validation and not (train | validation) & test
    if not is_dated:
        assert "share days" in caplog.text
        return
    assert max(train) < min(validation) <= max(validation) < min(test)
    write_days(tmp_path / "own/later.json", range(110, 200), is_dated)
    assert days_by_split(own_data(settings, data.cuts))["train"] == train


def test_an_own_instance_is_booked_on_its_earlier_days_and_paid_on_its_later(tmp_path):
    write_days(tmp_path / "i.json", [3, 0, 4, 1, 5, 2], is_dated=True)
    settings = read_params().settings
    source = InstanceSource("own", own=l2o.read(tmp_path / "i.json"))
    held_out = BookingAdapter(settings, {}).held_out(source, settings.compare)
    assert [day.sizes[-1] for day in held_out.last(held_out.days).scenarios] == [1, 2, 3]
    assert [day.sizes[-1] for day in held_out.fresh.scenarios] == [4, 5, 6]


def test_from_an_order_history_and_a_rate_card_to_a_compared_model(tmp_path):
    tables = {"orders": str(EXAMPLES / "orders.csv"), "rates": str(EXAMPLES / "rates.csv")}
    windows = own_data(profile(tmp_path, **tables, window=10).label, None).instances
    assert all(each.past.scenarios[-1].name < each.instance.scenarios[0].name for each in windows)
    train, validation, test = (
        [day.name for each in windows if each.split == split for day in each.instance.scenarios]
        for split in SPLITS
    )
    assert max(train) < min(validation) <= max(validation) < min(test)
    assert len(set(test)) == len(test)

    folder = l2o.run_stage("all", tmp_path / "params.yaml", workers=1)
    assert list(l2o.load_model(folder / "model").manifest.families) == ["own"]
    summary = pd.read_csv(folder / "compare/summary.csv").set_index("method")
    assert set(summary.loc["classifier", "instances"]) == {len(test) // 10}
    assert "synthetic" not in (folder / "model/README.md").read_text()
    assert "On your own data" in (folder / "report.html").read_text()
    assert summary.loc["hindsight", "gap %"] == 0
    assert (summary["gap %"] > -0.1).all()
    with pytest.raises(l2o.InputError, match=r"Lower label\.window"):
        own_data(profile(tmp_path, **tables, window=60).label, None)


def test_a_changed_share_moves_the_split_and_more_data_do_not(tmp_path):
    def cuts(**shares):
        profile(tmp_path, folder=str(tmp_path / "own"), **shares)
        folder = l2o.run_stage("label", tmp_path / "params.yaml", workers=1)
        found = earlier_cuts(read_index(folder / "labels/index.json"))
        return (found.validation - FIRST).days, (found.test - FIRST).days

    write_days(tmp_path / "own/first.json", range(50), is_dated=True)
    assert cuts() == (32, 40)
    write_days(tmp_path / "own/second.json", range(50, 100), is_dated=True)
    assert cuts() == (32, 40)
    assert cuts(test_share=0.5) == (40, 50)
    assert cuts(test_share=0.5, validation_share=0.5) == (25, 50)


def test_labels_that_are_all_alike_are_told(tmp_path, capsys):
    for number, split in enumerate(["train", "train", "validation"]):
        days = [{"sizes": [5 + number], "spot": [van(cost=50)]}]
        offers = [van(), van(cost=40, name="dear van")]
        l2o.write(instance(offers=offers, scenarios=days), tmp_path / f"own/{split}/{number}.json")
    profile(tmp_path, folder=str(tmp_path / "own"))
    folder = l2o.run_stage("all", tmp_path / "params.yaml", workers=1)
    for text in (capsys.readouterr().err, (folder / "report.html").read_text()):
        assert "All labels are alike: each of the 2 training instances" in text
