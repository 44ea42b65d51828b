import itertools
import random
from functools import cache
from math import inf

import pytest

from l2o.studies.answers import Fault
from l2o.studies.carriers.check import check
from l2o.studies.carriers.solve import METHODS, solve
from l2o.studies.carriers.tender import Recipe, Tender, generate
from tests.support import EXAMPLES


@cache
def tiny(seed):
    draw = random.Random(seed)
    carriers = [
        {
            "name": name,
            "capacity": draw.randint(6, 14),
            "cost": draw.randint(3, 12),
            "count": 2,
            "min_count": draw.choice([0, 0, 1]),
        }
        for name in "ab"
    ]
    is_plain = seed % 5 == 0
    parcels = [
        {
            "name": str(n),
            "size": draw.randint(2, 9),
            "compulsory": is_plain or draw.random() < 0.5,
            "profits": [0 if is_plain else draw.randint(-2, 9) for _ in "ab"],
        }
        for n in range(5)
    ]
    tender, best = (
        Tender(carriers=carriers, parcels=parcels, max_vehicles=draw.choice([None, 2, 3])),
        inf,
    )
    for homes in itertools.product(
        *[range(4 if parcel.compulsory else 5) for parcel in tender.parcels]
    ):
        placed = [
            (parcel, home) for parcel, home in zip(tender.parcels, homes, strict=True) if home < 4
        ]
        used = [
            max(c.min_count, len({home for _, home in placed if home // 2 == n}))
            for n, c in enumerate(tender.carriers)
        ]
        fits = all(
            sum(p.size for p, home in placed if home == v) <= tender.carriers[v // 2].capacity
            for v in range(4)
        )
        if fits and sum(used) <= (tender.max_vehicles or 4):
            paid = sum(c.cost * n for c, n in zip(tender.carriers, used, strict=True))
            best = min(best, paid - sum(p.profits[home // 2] for p, home in placed))
    return tender, best


@pytest.mark.parametrize("method", METHODS)
def test_against_brute_force(method):
    for seed in range(60 if method in ("auto", "mip") else 12):
        tender, best = tiny(seed)
        answer = solve(tender, method, time_limit=30 if method in ("auto", "mip") else 0.1)
        if method in ("auto", "mip"):
            assert (answer["status"], answer.get("cost", inf)) == (
                "infeasible" if best == inf else "optimal",
                pytest.approx(best),
            ), seed
        if "cost" in answer:
            check(tender, answer)
            assert answer["lower_bound"] - 1e-6 <= best <= answer["cost"] + 1e-6, seed


@pytest.mark.parametrize("kind", ["0", "1", "2", "3", "tender"])
def test_generated_classes_close_their_gap(kind):
    tender = generate(Recipe(kind=kind, parcels=60), 0)
    answer = solve(tender, gap=0.02)
    check(tender, answer)
    assert answer["gap"] <= 0.02
    answer["vehicles"][0]["parcels"].pop()
    with pytest.raises(Fault, match="lost"):
        check(tender, answer)


def test_tables_in_and_an_assignment_out(cli):
    tables = (
        "--parcels",
        EXAMPLES / "studies/parcels.csv",
        "--carriers",
        EXAMPLES / "studies/carriers.csv",
    )
    assert "A8" in cli("carriers", *tables, "--json", "-o", "a.json").json["declined"]
    assert cli("carriers", *tables, "--check", "a.json").out == "valid\n"
    assert cli("carriers", *tables, "--max-vehicles", 1).status == 3
    assert cli("carriers", *tables, "--max-vehicles", 1, "--check", "a.json").status == 1


def test_a_totals_row_is_no_parcel(cli, tmp_path):
    (tmp_path / "p.csv").write_text("name,size\nbox,0.5\nTotal,0.5\n")
    run = cli(
        "carriers", "--parcels", "p.csv", "--carriers", EXAMPLES / "studies/carriers.csv", "--json"
    )
    assert [vehicle["parcels"] for vehicle in run.json["vehicles"]] == [["box"]]
    assert "of totals" in run.err
