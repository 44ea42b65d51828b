import itertools
import random
from functools import cache, partial
from math import inf

import pytest

from l2o.core.errors import VerificationError
from l2o.core.runtime.budget import Budget
from l2o.research.studies.carriers import mip
from l2o.research.studies.carriers.answer import check
from l2o.research.studies.carriers.arrays import TenderIncumbent, as_arrays
from l2o.research.studies.carriers.request import CarriersRequest
from l2o.research.studies.carriers.solve import METHODS, solve_tender
from l2o.research.studies.carriers.tender import Tender, TenderOptions, generate
from tests.support import EXAMPLES


@cache
def tiny(seed, prices=(1,)):
    """Each price is multiplied by one of `prices`."""
    draw, scale = random.Random(seed), partial(random.Random(-seed).choice, prices)
    carriers = [
        {
            "name": name,
            "capacity": draw.randint(6, 14),
            "cost": draw.randint(3, 12) * scale(),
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
            "profits": [0 if is_plain else draw.randint(-2, 9) * scale() for _ in "ab"],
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
            (parcel, vehicle_of)
            for parcel, vehicle_of in zip(tender.parcels, homes, strict=True)
            if vehicle_of < 4
        ]
        used = [
            max(c.min_count, len({vehicle_of for _, vehicle_of in placed if vehicle_of // 2 == n}))
            for n, c in enumerate(tender.carriers)
        ]
        fits = all(
            sum(p.size for p, vehicle_of in placed if vehicle_of == v)
            <= tender.carriers[v // 2].capacity
            for v in range(4)
        )
        if fits and sum(used) <= (tender.max_vehicles or 4):
            paid = sum(c.cost * n for c, n in zip(tender.carriers, used, strict=True))
            best = min(best, paid - sum(p.profits[vehicle_of // 2] for p, vehicle_of in placed))
    return tender, best


@pytest.mark.parametrize("method", METHODS)
def test_against_brute_force(method):
    for seed in range(60 if method in ("auto", "mip") else 12):
        tender, best = tiny(seed)
        answer = solve(tender, method, time_limit=30 if method in ("auto", "mip") else 0.1)
        if method in ("auto", "mip"):
            assert (answer.status, answer.cost) == (
                "infeasible" if best == inf else "optimal",
                pytest.approx(best),
            ), seed
        if "cost" in answer:
            check(tender, answer)
            assert answer.lower_bound - 1e-6 <= best <= answer.cost + 1e-6, seed


@pytest.mark.parametrize("kind", ["0", "1", "2", "3", "tender"])
def test_generated_classes_close_their_gap(kind):
    tender = generate(TenderOptions(kind=kind, parcels=60), 0)
    answer = solve(tender, gap=0.02)
    check(tender, answer)
    assert answer.gap <= 0.02
    answer.vehicles[0].parcels.pop()
    with pytest.raises(VerificationError, match="lost"):
        check(tender, answer)


def solve(instance, method="auto", **options):
    return solve_tender(instance, CarriersRequest(method=method, **options))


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


@pytest.mark.parametrize("prices", [(1e-12,), (1, 1, 1, 1, 1, 1e12), (1e-6, 1, 1e7)])
def test_prices_far_apart_give_no_false_proof(prices):
    for seed, method in itertools.product(range(12), ("auto", "mip", "bp")):
        tender, best = tiny(seed, prices)
        answer = solve(tender, method, time_limit=0.2)
        assert answer.status != "infeasible" or best == inf, seed
        assert answer.lower_bound <= best + 1e-9 * abs(best), seed
        assert answer.status != "optimal" or answer.cost <= best + 1e-6 * abs(best), seed


def tender_of(carriers, sizes, profits=None, compulsory=True):
    return Tender(
        carriers=[{"name": name, "capacity": room, "cost": cost} for name, room, cost in carriers],
        parcels=[
            {"name": str(n), "size": size, "compulsory": compulsory, "profits": gains}
            for n, (size, gains) in enumerate(
                zip(sizes, profits or [[0] * len(carriers)] * len(sizes), strict=True)
            )
        ],
    )


def loads(answer):
    return sorted((each.carrier, "".join(each.parcels)) for each in answer.vehicles)


def test_best_fit_decreasing_takes_the_tightest_vehicle_and_then_the_cheapest():
    # First fit would put the 1 beside the 8, and the last load needs only a bike.
    tender = tender_of([("van", 10, 10), ("bike", 4, 6)], [1, 8, 6, 3, 3])
    assert loads(solve(tender, "bfd")) == [("bike", "4"), ("van", "023"), ("van", "1")]


def test_best_profitable_opens_the_vehicle_whose_whole_load_pays_best():
    # The first parcel alone would choose the bike, and no vehicle pays for the last.
    profits = [[9, 20], [9, 0], [1, 0]]
    tender = tender_of([("van", 10, 5), ("bike", 5, 12)], [5, 5, 5], profits, compulsory=False)
    answer = solve(tender, "bp")
    assert (loads(answer), answer.declined, answer.cost) == ([("van", "01")], ["2"], -13)


def test_best_assignment_opens_the_vehicle_that_pays_the_parcel_best():
    profits = [[9, 30], [9, 29]]
    tender = tender_of([("van", 10, 2), ("bike", 5, 12)], [5, 5], profits, compulsory=False)
    answer = solve(tender, "ba")
    assert (loads(answer), answer.cost) == ([("bike", "0"), ("bike", "1")], -35)


@pytest.mark.parametrize("kind", ["1", "3"])
def test_gasp_beats_every_single_pass(kind):
    tender = generate(TenderOptions(kind=kind, parcels=40), 0)
    passes = [solve(tender, method).cost for method in ("bfd", "bp", "ba")]
    answer = solve(tender, "gasp")
    assert answer.cost < min(passes) < 0.8 * answer.lower_bound


def test_the_matheuristic_improves_on_its_start_until_it_reaches_its_goal():
    tender = generate(TenderOptions(kind="1", parcels=10), 0)
    best, optimum = TenderIncumbent(as_arrays(tender)), solve(tender, "mip", gap=0).cost
    best.offer([])
    mip.matheuristic(best, 0, Budget(20), goal=optimum)
    assert best.cost == optimum < 0


def test_a_single_pass_that_fails_is_not_told_to_take_longer():
    tender = tender_of([("van", 10, 1)], [5, 4, 3, 3, 3, 2]).model_copy(update={"max_vehicles": 2})
    answer = solve(tender, "bfd")
    assert (answer.status, solve(tender).cost) == ("unknown", 2)
    assert "run to its end" in answer.reason
    assert "time-limit" not in answer.reason
