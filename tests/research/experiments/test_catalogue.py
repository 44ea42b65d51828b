from pathlib import Path

import pytest
import yaml

from l2o.research.experiments.catalogue import EXPERIMENTS
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("copied_store")

SMALL_GRIDS = {
    "bruni-table-3": "bins=5 spot_bins=5 max_items=75 fresh_scenarios=10",
    "crainic-2014-table-1": "family=sp1 premium=0.2 scenarios=25",
    "thesis-table-4.2": "family=r2",
    "thesis-table-4.7": "family=r3",
    "crainic-2020-table-4": "types=t5 premium=0.3 sl=0.6 tl=1 bl=0.7",
}


@pytest.mark.parametrize("name", SMALL_GRIDS)
def test_a_sampled_grid_stands_beside_the_published_figures(cli, name):
    settings = [
        part for pair in f"instances=1 {SMALL_GRIDS[name]}".split() for part in ("--set", pair)
    ]
    findings = cli("reproduce", name, *settings, "--workers", 1, "--json").json
    assert findings["sample"][0]["sampled"]
    assert findings["means"]
    assert all(
        row[f"{mean['figure']}_published"] is not None
        for row in findings[name]
        for mean in findings["means"]
    )
    assert Path("runs/reproduce", name.replace(".", "-"), "table.csv").exists()


def test_every_experiment_is_wired_into_dvc_and_the_docs():
    keys = yaml.safe_load((ROOT / "params.yaml").read_text())["reproduce"]
    assert list(keys) == [name.replace(".", "-") for name in EXPERIMENTS]
    assert [
        name
        for name in EXPERIMENTS
        if name not in (ROOT / "docs/measurements/reproduction.md").read_text()
    ] == []


def test_an_unknown_setting(cli):
    assert (
        "Did you mean 'instances'" in cli("reproduce", "bruni-table-3", "--set", "instance=1").err
    )
