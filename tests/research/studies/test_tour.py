import itertools

import numpy as np
import pytest

import l2o
from l2o.core.errors import VerificationError
from l2o.core.runtime.budget import Budget
from l2o.research.studies.tour.answer import check
from l2o.research.studies.tour.hedging import hedging
from l2o.research.studies.tour.local_search import length
from l2o.research.studies.tour.network import Network, NetworkOptions, generate
from l2o.research.studies.tour.request import TourRequest
from l2o.research.studies.tour.solve import METHODS, solve_tour
from l2o.research.studies.tour.tsplib import read_tsplib
from tests.support import EXAMPLES


def solve(instance, method="exact", **options):
    return solve_tour(instance, TourRequest(method=method, **options))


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
        assert answer.lower_bound - 1e-6 <= best <= answer.cost + 1e-6
        assert method not in ("exact", "flow") or (answer.status, answer.cost) == (
            "optimal",
            pytest.approx(best),
        )


def test_evpi_and_vss():
    network = generate(NetworkOptions(nodes=7, scenarios=5), 1)
    answer = solve(network, value=True)
    assert answer.evpi == pytest.approx(
        100 * (1 - np.mean([shortest(day) for day in network.quickest]) / answer.cost)
    )
    assert answer.vss == pytest.approx(
        100 * (solve(network, "mean").cost / answer.cost - 1), abs=1e-9
    )
    with pytest.raises(VerificationError, match="expected time"):
        check(network, answer.with_fields(cost=answer.cost * 0.99))


def test_cuts_agree_with_the_flow_model_beyond_brute_force():
    network = generate(NetworkOptions(kind="d4", nodes=18, scenarios=3), 0)
    assert solve(network).cost == pytest.approx(solve(network, "flow").cost)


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


@pytest.mark.parametrize("method", ["exact", "flow"])
@pytest.mark.parametrize("closed", [999999999, 1e30])
def test_closed_legs_cost_neither_the_proof_nor_its_truth(method, closed):
    for seed in range(10):
        random = np.random.default_rng(seed)
        cost = np.where(random.random((7, 7)) < 0.3, closed, random.uniform(1, 9, (7, 7)))
        cost = (cost if seed % 2 else np.minimum(cost, cost.T)) * (1e-12 if seed > 7 else 1)
        answer, best = (
            solve(Network(list("abcdefg"), cost[None, :, :, None]), method),
            shortest(cost),
        )
        assert answer.status == "optimal", seed
        assert answer.lower_bound <= best * (1 + 1e-12), seed
        assert answer.cost <= best * (1 + 1e-6), seed


def test_closed_legs_that_no_good_tour_takes_change_nothing():
    random = np.random.default_rng(3)
    cost, is_closed = random.uniform(5, 40, (30, 30)), random.random((30, 30)) < 0.1
    dear, shut = (
        solve(Network(list(map(str, range(30))), np.where(is_closed, time, cost)[None, ..., None]))
        for time in (1000, 999999999)
    )
    assert shut.lower_bound <= dear.cost == pytest.approx(shut.cost)
    assert shut.status == "optimal"


def test_hedging_brings_the_scenarios_to_better_tours_than_the_mean_does():
    hedged, by_mean, agreed = [], [], 0
    for network in (
        generate(NetworkOptions(kind="d4", nodes=14, scenarios=6), seed) for seed in range(5)
    ):
        found = hedging(network, Budget(), 0)
        tour, disagreement = found.tour, found.disagreement
        best = solve(network).cost
        hedged.append(length(network.expected, tour) / best - 1)
        by_mean.append(solve(network, "mean").cost / best - 1)
        agreed += disagreement[0] > 1 > 1e-9 > disagreement[-1]
    assert np.mean(hedged) < np.mean(by_mean) / 2
    assert agreed >= 4


def test_evpi_and_vss_do_not_depend_on_the_method():
    network = generate(NetworkOptions(kind="d4", nodes=14, scenarios=6), 0)
    exact, mean = (solve(network, method, value=True) for method in ("exact", "mean"))
    assert (mean.evpi, mean.vss) == pytest.approx((exact.evpi, exact.vss))
    assert mean.vss > 1


@pytest.mark.parametrize(
    ("rule", "first", "second", "distance"),
    [
        ("EUC_2D", "0 0", "1 2", 2),
        ("EUC_2D", "0 0", "2 2", 3),
        ("CEIL_2D", "0 0", "1 2", 3),
        ("ATT", "0 0", "30 40", 16),  # the root of 250, rounded up
        ("GEO", "0 0", "0 1.30", 167),  # a degree and a half of the equator, at 111.3 km each
        ("GEO", "60 0", "60 1", 56),  # half as far apart at this latitude
        ("GEO", "-0.30 5", "0.30 5", 112),
    ],
)
def test_tsplib_distances(tmp_path, rule, first, second, distance):
    nodes = f"NODE_COORD_SECTION\n1 {first}\n2 {second}\n3 7 7"
    (tmp_path / "t.tsp").write_text(f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {rule}\n{nodes}\nEOF")
    assert read_tsplib(tmp_path / "t.tsp").expected[0, 1] == distance


def test_tsplib_keeps_the_nodes_numbers_and_refuses_what_it_cannot_keep_to(tmp_path):
    head, path = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\n", tmp_path / "t.tsp"
    square = "NODE_COORD_SECTION\n1 0 0\n3 10 0\n2 10 10\n4 0 10\n"
    path.write_text(head + square)
    assert "".join(solve(read_tsplib(path)).tour) in ("1324", "1423")
    path.write_text(f"{head}FIXED_EDGES_SECTION\n1 2\n-1\n{square}")
    with pytest.raises(l2o.InputError, match="FIXED_EDGES_SECTION"):
        read_tsplib(path)


def test_scenarios_count_by_their_probability(cli, tmp_path):
    def run(dry, wet):
        rows = [f"{leg},10,dry,{dry}\n{leg},50,wet,{wet}\n" for leg in ("a,b", "b,c", "a,c")]
        (tmp_path / "t.csv").write_text("from,to,time,scenario,probability\n" + "".join(rows))
        return cli("tour", "t.csv", "--json")

    assert run(0.9, 0.1).json["cost"] == pytest.approx(42)
    assert "add up to 1.1" in run(0.9, 0.2).err
    assert "scenario 'wet' has none" in run(1, "").err
