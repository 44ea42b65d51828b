import itertools

import numpy as np
import pytest

from l2o.studies.answers import Fault
from l2o.studies.tour.check import check
from l2o.studies.tour.network import Network, Recipe, generate
from l2o.studies.tour.solve import METHODS, solve
from l2o.studies.tour.tsplib import read_tsplib
from tests.support import EXAMPLES


def shortest(cost):
    return min(
        cost[[0, *order], [*order, 0]].sum()
        for order in itertools.permutations(range(1, len(cost)))
    )


@pytest.mark.parametrize("method", METHODS)
def test_against_every_tour_with_one_way_times_too(method):
    for seed in range(12):
        stops = 3 + seed // 2
        times = np.random.default_rng(seed).uniform(1, 9, (3, stops, stops, 2))
        network = Network(
            list(map(str, range(stops))), times if seed % 2 else times + times.transpose(0, 2, 1, 3)
        )
        answer, best = solve(network, method), shortest(network.times.min(axis=3).mean(axis=0))
        check(network, answer)
        assert answer["lower_bound"] - 1e-6 <= best <= answer["cost"] + 1e-6
        assert method not in ("exact", "flow") or (answer["status"], answer["cost"]) == (
            "optimal",
            pytest.approx(best),
        )


def test_evpi_and_vss():
    network = generate(Recipe(nodes=7, scenarios=5), 1)
    answer = solve(network, with_value=True)
    assert answer["evpi"] == pytest.approx(
        100 * (1 - np.mean([shortest(day) for day in network.quickest]) / answer["cost"])
    )
    assert answer["vss"] == pytest.approx(
        100 * (solve(network, "mean")["cost"] / answer["cost"] - 1), abs=1e-9
    )
    with pytest.raises(Fault, match="expected time"):
        check(network, answer | {"cost": answer["cost"] * 0.99})


def test_cuts_agree_with_the_flow_model_beyond_brute_force():
    network = generate(Recipe(kind="d4", nodes=18, scenarios=3), 0)
    assert solve(network)["cost"] == pytest.approx(solve(network, "flow")["cost"])


@pytest.mark.parametrize(
    "body",
    [
        "EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3.1 0\n3 3 4",
        "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n0 "
        "3 0\n5 4 0",
        "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n3 5 4",
    ],
)
def test_tsplib_layouts(tmp_path, body):
    (tmp_path / "t.tsp").write_text(f"NAME: t\nDIMENSION: 3\n{body}\nEOF\n")
    assert read_tsplib(tmp_path / "t.tsp").expected.tolist() == [[0, 3, 5], [3, 0, 4], [5, 4, 0]]


def test_a_table_of_times(cli, tmp_path):
    assert cli("tour", EXAMPLES / "studies/times.csv", "--json").json["tour"][0] == "depot"
    (tmp_path / "t.csv").write_text("from,to,time\na,b,1\nb,c,1\n")
    assert "no time from 'a' to 'c'" in cli("tour", "t.csv").err
