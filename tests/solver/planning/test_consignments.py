"""Plans that join consignments, against a brute force that has its own tariffs."""

import csv
import random
from functools import cache
from itertools import combinations, product
from math import ceil, inf

import numpy as np
import pandas as pd
import pytest

import l2o
from l2o.core.model.dimensions import BY_SIZE, BY_WEIGHT
from l2o.core.model.instance import Origin
from l2o.formats.cells.units import UnitKind
from l2o.formats.tariffs.tariff import Band, Consignments, Quote, Scale, Scaled, ZoneQuotes
from l2o.solver.planning.prepare import pieces

IN_PALLETS = {None: Scaled(BY_SIZE, 1)}
IN_KG = {None: Scaled(BY_WEIGHT, 1), UnitKind.PALLETS: Scaled(BY_SIZE, 1)}
ROUNDING = 1e-7


def uneven(draw):
    """A price for each number of pallets, which may even fall."""
    prices = [draw.randint(8, 14) + draw.randint(2, 7) * n for n in range(draw.randint(3, 6))]
    bands = [Band(n, True, price) for n, price in enumerate(prices, 1)]
    return Scale("", bands), IN_PALLETS, lambda n, _: prices[n - 1] if n <= len(prices) else inf


def falling(draw):
    """Rates for each kg that fall, with a minimum charge and a share for fuel."""
    least, top = draw.randint(5, 20), draw.randint(5, 15)
    bands = [Band(top, True, 0, 2, least), Band(inf, True, 0, 1, least)]
    scale = Scale("", bands, [Scale("", [Band(inf, True, 0, share=0.25)])])
    return scale, IN_KG, lambda _, kg: 1.25 * max(least, kg * (2 if kg <= top else 1))


def stepped(draw):
    """A first weight, and a price for each further step that is begun."""
    first, each = draw.randint(4, 15), draw.randint(3, 9)
    bands = [Band(4, True, first), Band(30, True, first, each, bottom=4, step=5)]

    def price(_, kg):
        return first + each * max(ceil((kg - 4) / 5), 0) if kg <= 30 else inf

    return Scale("", bands), IN_KG, price


def two_measures(draw):
    """Each pallet is charged as at least 3 kg."""
    fixed, least = draw.randint(3, 10), ((UnitKind.PALLETS, 3),)
    bands = [Band(top, True, fixed, rate, least_weights=least) for top, rate in ((10, 2), (40, 1))]

    def price(pallets, kg):
        charged = max(kg, 3 * pallets)
        return fixed + charged * (2 if charged <= 10 else 1) if charged <= 40 else inf

    return Scale("", bands), IN_KG, price


def tiny_case(seed):
    """An instance, and what a consignment of so many pallets and kg costs."""
    draw = random.Random(seed)
    makers = draw.sample([uneven, falling, stepped, two_measures], draw.randint(1, 2))
    tariffs = [make(draw) for make in makers]

    def price(pallets, kg):
        return min(own(pallets, kg) for _, _, own in tariffs)

    def day():
        counts = draw.choice([[1, 1, 1, 1, 1, 1], [2, 1, 1, 2], [3, 2, 1], [4, 1], [1, 1]])
        sizes = [draw.randint(1, 3) for _ in counts]
        weights = [draw.randint(1, 9) for _ in counts]
        pairs = zip(sizes, weights, strict=True)
        spot = l2o.Spot(name="hired", capacity=draw.randint(3, 9), cost=draw.randint(15, 60))
        return l2o.Scenario(
            sizes=sizes,
            weights=weights,
            counts=counts,
            overflow_costs=[price(*pair) if draw.random() < 0.93 else None for pair in pairs],
            consignees=[
                draw.choice(["Acme", "Acme", "Acme", "Bolt", "Bolt", None]) for _ in counts
            ],
            spot=[spot],
        )

    van = l2o.Offer(
        name="van",
        capacity=draw.randint(3, 8),
        max_weight=draw.randint(10, 30),
        cost=draw.randint(5, 35),
        use_cost=draw.choice([0, 0, 6]),
        count=2,
    )
    instance = l2o.Instance(
        offers=[van],
        scenarios=[day() for _ in range(draw.randint(1, 3))],
        unserved_cost=draw.choice([None, None, 7]),
    )
    zone = ZoneQuotes([Quote([[scale]], measures) for scale, measures, _ in tariffs])
    instance.set_origin(Origin(consignment_price=Consignments({"Acme": zone, "Bolt": zone})))
    return instance, price


def day_optimum(instance, day, price, vans):
    """Over every way to cut the pieces into vehicles, consignments and pieces alone."""
    van, (spot,) = instance.offers[0], day.spot

    @cache
    def best(left, vans):
        if not left:
            return 0
        costs = []
        for count in range(len(left)):
            for others in combinations(range(1, len(left)), count):
                part = [left[at] for at in (0, *others)]
                rest = tuple(each for at, each in enumerate(left) if at and at not in others)
                size, kg = (sum(each[at] for at in part) for each in (day.sizes, day.weights))
                ways = [spot.cost if size <= spot.capacity else inf]
                if instance.unserved_cost is not None:
                    ways.append(instance.unserved_cost * size)
                names = {day.consignees[at] for at in part}
                may_join = len(part) == 1 or (len(names) == 1 and None not in names)
                if may_join and all(day.overflow_costs[at] is not None for at in part):
                    ways.append(price(size, kg))
                costs.append(min(ways) + best(rest, vans))
                if vans and size <= van.capacity and kg <= van.max_weight:
                    costs.append(van.use_cost + best(rest, vans - 1))
        return min(costs)

    return best(tuple(at for at, count in enumerate(day.counts) for _ in range(count)), vans)


def costs_by_booking(instance, price):
    days = instance.scenarios
    return [
        vans * instance.offers[0].cost
        + sum(day_optimum(instance, day, price, vans) for day in days) / len(days)
        for vans in range(3)
    ]


@pytest.mark.parametrize("seed", range(60))
def test_a_tiny_plan_is_the_optimum_and_is_proven(seed):
    instance, price = tiny_case(seed)
    costs = costs_by_booking(instance, price)
    plan = l2o.plan(instance, "exact")
    assert l2o.verify(plan, instance)
    assert (plan.status, plan.expected_cost) == ("optimal", pytest.approx(min(costs)))
    priced = l2o.evaluate({"van": seed % 3}, instance)
    assert l2o.verify(priced, instance)
    assert (priced.status, priced.expected_cost) == ("optimal", pytest.approx(costs[seed % 3]))


@pytest.mark.parametrize("seed", range(60, 90))
def test_the_bound_holds_for_heuristics_and_for_groups_too_large_for_a_table(seed, monkeypatch):
    instance, price = tiny_case(seed)
    optimum = min(costs_by_booking(instance, price))
    plans = [l2o.plan(instance, ("auto", "rounding", "hedging", "mean", "learned")[seed % 5])]
    monkeypatch.setattr(pieces, "MOST_WORK", 6)
    plans.append(l2o.plan(instance, "exact"))
    for plan in plans:
        assert l2o.verify(plan, instance)
        assert plan.lower_bound - ROUNDING <= optimum <= plan.expected_cost + ROUNDING
        assert plan.stopped_by != "time_limit"


@pytest.mark.parametrize("seed", range(90, 100))
def test_pieces_with_places_are_joined_too(seed):
    """The load spaces are so large that the optimum is the one by sums."""
    instance, price = tiny_case(seed)
    content = instance.model_dump()
    for day in content["scenarios"]:
        day["sides"] = [(1, 1, 1)] * len(day["sizes"])
    content["offers"][0]["inside"] = (9, 9, 9)
    shaped = l2o.Instance.model_validate(content)
    shaped.set_origin(instance.origin)
    plan = l2o.plan(shaped, "exact", time_limit=2)
    assert l2o.verify(plan, shaped)
    optimum = min(costs_by_booking(instance, price))
    assert plan.lower_bound - ROUNDING <= optimum <= plan.expected_cost + ROUNDING


@pytest.mark.parametrize("most_work", [0, pieces.MOST_WORK])
def test_no_consignment_costs_less_than_its_shares(most_work, monkeypatch):
    monkeypatch.setattr(pieces, "MOST_WORK", most_work)
    for seed in range(200):
        instance, price = tiny_case(seed)
        zone = instance.origin.consignment_price.rates["Acme"]
        draw = np.random.default_rng(seed)
        own = {BY_SIZE: draw.integers(1, 4, 3), BY_WEIGHT: draw.integers(1, 10, 3)}
        amounts = np.column_stack([own[each] for each in zone.dimensions]).astype(float)
        alone = np.array(list(map(price, own[BY_SIZE], own[BY_WEIGHT])), float)
        group = pieces.Pieces(zone, amounts, draw.integers(1, 4, 3), alone)
        pieces.work_out([group])
        assert (group.shares > 0).all()
        for counts in list(product(*map(range, group.copies + 1)))[1:]:
            whole = price(own[BY_SIZE] @ counts, own[BY_WEIGHT] @ counts)
            assert group.shares @ counts <= whole + ROUNDING


def write_tables(pallets, days=1):
    """Acme's orders of one pallet each, a lorry, and two carriers. Returns their flags."""
    dates = [f"2026-04-{6 + day:02}" for day in range(days) for _ in range(pallets)]
    orders = {"order": range(100, 100 + len(dates)), "date": dates, "customer": "Acme"}
    pd.DataFrame(orders | {"pallets": 1}).to_csv("orders.csv", index=False)
    card = {"name": ["lorry"], "max_pallets": 24, "cost": 170, "spot_cost": 300}
    pd.DataFrame(card).to_csv("rates.csv", index=False)
    for name, prices in {"dash": [50, 90, 120, 150], "haul": [60, 85, 100, 115]}.items():
        bands = {"up_to_pallets": [1, 2, 3, 4], "price": prices}
        pd.DataFrame(bands).to_csv(f"{name}.csv", index=False)
    tables = "--orders=orders.csv --rates=rates.csv --tariff=dash.csv --tariff=haul.csv"
    return [*tables.split(), "--consignee-column=customer"]


def read_tables():
    tariffs = ["dash.csv", "haul.csv"]
    return l2o.read(
        orders="orders.csv", rates="rates.csv", tariff=tariffs, consignee_column="customer"
    )


def load_list():
    with open("loads.csv", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_no_lorry_is_booked_where_consignments_are_cheaper(cli):
    tables = write_tables(5, days=2)
    plan = cli("plan", *tables, "--json", "--loads", "--current=lorry=2").json
    assert (plan["booked"], plan["status"]) == ({}, "optimal")
    assert plan["expected_cost"] == plan["expected_overflow_cost"] == pytest.approx(115 + 50)
    assert [list(map(len, day["consignments"])) for day in plan["scenarios"]] == [[4], [4]]
    assert [each["expected_cost"] for each in plan["risk"]["changes"]] == [170]

    risk = cli("evaluate", "lorry=1", *tables, "--json").json["risk"]
    assert risk["booking_nothing"]["expected_cost"] == pytest.approx(165)
    assert [each["expected_cost"] for each in risk["changes"]] == pytest.approx([165, 340])


def test_orders_that_must_travel_apart_are_not_joined():
    goods = ["food", "hazard", "food", "paper"]
    orders = pd.DataFrame({"date": "2026-04-06", "customer": "Acme", "goods": goods, "pallets": 1})
    tables = {
        "orders": orders,
        "rates": pd.DataFrame(
            {"name": ["lorry"], "max_pallets": 24, "cost": 170, "spot_cost": 300}
        ),
        "tariff": pd.DataFrame({"up_to_pallets": [1, 4], "price": [50, 70]}),
        "consignee_column": "customer",
    }
    assert l2o.plan(l2o.read(**tables)).expected_cost == pytest.approx(70)
    assert l2o.plan(l2o.read(**tables, apart=["food,hazard"])).expected_cost == pytest.approx(120)


def test_a_hundred_different_pieces_are_joined_without_a_table():
    weights = list(range(101, 201))
    orders = pd.DataFrame({"date": "2026-04-06", "customer": "Acme", "weight (kg)": weights})
    tariff = pd.DataFrame({"up_to_kg": [200, 8000], "price": [30, 500]})
    instance = l2o.read(orders=orders, tariff=tariff, consignee_column="customer")
    plan = l2o.plan(instance)
    assert l2o.verify(plan, instance)
    assert plan.expected_cost == pytest.approx(2 * 500)
    assert plan.lower_bound == pytest.approx(sum(weights) * 500 / 8000)
    assert (plan.status, plan.stopped_by) == ("feasible", "completed")


@pytest.mark.parametrize("command", ["plan", "pack", "dispatch"])
def test_a_load_list_names_its_consignments_and_adds_up(command, cli):
    booking = [] if command == "plan" else ["--booking=lorry=0"]
    assert cli(command, *write_tables(5), *booking, "--load-list=loads.csv").status == 0
    rows = load_list()
    assert sorted((row["consignee"], row["consignment"], row["vehicle"]) for row in rows) == [
        ("Acme", "", "dash"),
        *[("Acme", "1", "haul")] * 4,
    ]
    assert sum(float(row["cost"] or 0) for row in rows) == 165
    assert sum(float(row["overflow_cost"]) * int(row["copies"]) for row in rows) == 165


@pytest.mark.parametrize("command", ["pack", "dispatch"])
@pytest.mark.parametrize(("pallets", "lorries", "cost"), [(28, 1, 170 + 115), (4, 2, 340)])
def test_a_load_list_adds_up_with_its_vehicles(command, pallets, lorries, cost, cli):
    cli(command, *write_tables(pallets), f"--booking=lorry={lorries}", "--load-list=loads.csv")
    assert sum(float(row["cost"] or 0) for row in load_list()) == cost
    assert sum(int(row["copies"]) for row in load_list()) == pallets


def test_verify_checks_each_consignment(cli):
    write_tables(5)
    instance = read_tables()

    def fault(consignments):
        plan = l2o.plan(instance)
        plan.scenarios[0].consignments[:] = consignments
        return l2o.verify(plan, instance).fault

    assert fault([[(item, 1) for item in range(1, 5)]]) is None
    assert "no tariff has a price" in fault([[(item, 1) for item in range(5)]])
    assert "not sent by tariff" in fault([[(0, 1), (1, 1)], [(1, 1), (2, 1)]])
    assert "not sent by tariff" in fault([[(0, 1), (9, 1)]])
    assert "The cost of" in fault([[(0, 1), (1, 1)]])

    plan = l2o.plan(instance)
    day = instance.scenarios[0].model_copy(update={"consignees": tuple("ABCDE")})
    assert "not for one consignee" in l2o.verify(plan, instance.with_scenarios([day])).fault


def test_an_instance_file_says_that_it_lacks_the_tariff(cli):
    tables = write_tables(4)
    cli("plan", *tables, "--loads", "-o", "plan.json")
    assert cli("verify", "plan.json", *tables).status == 0
    assert "does not hold the tariff" in cli("convert", *tables, "-o", "instance.json").err
    assert "--consignee-column" in cli("verify", "plan.json", "instance.json").err
    assert "priced alone" in l2o.plan("instance.json").warnings[0]
    with pytest.warns(UserWarning, match="does not hold the tariff"):
        l2o.write(read_tables(), "instance.json")


def test_what_cannot_join_consignments_refuses_them(cli):
    assert "cannot join" in cli("convert", *write_tables(4), "-o", "model.mps").err
    instance = read_tables()
    for refusing in (
        lambda: l2o.plan(instance, "extensive"),
        lambda: l2o.predict([instance]),
        lambda: l2o.fit(instance),
        lambda: l2o.analyse("value", instance),
    ):
        with pytest.raises(l2o.InputError, match="cannot join"):
            refusing()
