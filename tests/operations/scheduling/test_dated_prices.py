"""Each date of a schedule pays its own prices."""

import itertools
import json
import pickle
from datetime import date

import pandas as pd
import pytest

import l2o
from l2o.core.model.prices import priced_on

WEEK = [date(2026, 9, 28), date(2026, 9, 29), date(2026, 9, 30), date(2026, 10, 1)]
WEEK.append(date(2026, 10, 2))
DATES = pd.bdate_range("2026-08-31", "2026-09-25").strftime("%Y-%m-%d")
# One truckload on every working day, so each date's cost can be worked out by hand.
ORDERS = pd.DataFrame({"date": DATES.repeat(6), "pallets": 2})
SEPTEMBER = ("2026-01-01", "2026-09-30")
OCTOBER = ("2026-10-01", "2026-12-31")
YEAR = ("2026-01-01", "2026-12-31")


def card(*rows, **more):
    titles = ["name", "max_pallets", "cost", "spot_cost", "valid from", "valid to"]
    return pd.DataFrame([(*row[:-1], *row[-1]) for row in rows], columns=titles).assign(**more)


A = ("A", 12, 300, 500, SEPTEMBER)
B = ("B", 12, 400, 600, YEAR)
ENDING = card(A, B)
RISING = card(A, ("A", 12, 900, 1000, OCTOBER), B)
BEGINNING = card(("A", 12, 300, 500, OCTOBER), B)
REPLACED = card(A, ("B", 12, 400, 600, OCTOBER))


def schedule(rates, orders=ORDERS, start=WEEK[0], days=5, tables=None, **options):
    history = l2o.read(orders, rates, **tables or {})
    return l2o.schedule(history, start, days, forecast="recent", **options)


def booked(found):
    return "".join("".join(name * n for name, n in day.booked.items()) or "-" for day in found.days)


def costs(found):
    return [day.expected_cost for day in found.days]


@pytest.mark.parametrize("options", [{}, {"wait": 1}, {"commit": "weekday"}, {"service": 0.9}])
@pytest.mark.parametrize(
    ("rates", "right"),
    [(ENDING, "AAABB"), (RISING, "AAABB"), (BEGINNING, "BBBAA"), (REPLACED, "AAABB")],
)
def test_a_contract_is_booked_only_while_it_holds_and_at_that_price(rates, right, options):
    found = schedule(rates, **options)
    if "wait" in options and rates is BEGINNING:  # orders wait for the cheaper contract
        assert booked(found).count("A") == 3
        assert "A" not in "".join(name for day in found.days[:3] for name in day.booked)
        assert found.expected_cost == 2 * 400 + 3 * 300
    else:
        assert booked(found) == right
        assert costs(found) == [{"A": 300, "B": 400}[name] for name in right]
    assert found.warnings == []


def test_a_change_long_after_the_start_or_before_it_is_seen():
    assert booked(schedule(RISING, start="2026-10-05", days=2)) == "BB"
    late = card((*A[:-1], ("2026-01-01", "2026-12-14")), B)
    assert booked(schedule(late, days=80)).endswith("A--ABB")


def test_prices_on_asks_for_one_dates_prices_throughout():
    assert booked(schedule(RISING, tables={"prices_on": "2026-09-01"})) == "AAAAA"


def test_the_spot_price_is_that_of_the_date():
    rates = card(("A", 12, 550, 500, SEPTEMBER), ("A", 12, 750, 700, OCTOBER))
    assert costs(schedule(rates)) == [500, 500, 500, 700, 700]


def test_the_lane_rates_are_those_of_the_date():
    lanes = pd.DataFrame({"lane": "North", "B": [10, 70]})
    lanes[["valid from", "valid to"]] = [SEPTEMBER, OCTOBER]
    found = schedule(card(B), ORDERS.assign(lane="North"), tables={"lane_rates": lanes})
    assert costs(found) == [410, 410, 410, 470, 470]


def test_an_order_pays_the_tariff_of_the_date_on_which_it_leaves():
    orders = ORDERS.drop_duplicates().assign(weight_kg=100)
    tariff = pd.DataFrame({"up_to_kg": 1000, "price": [20, 30]})
    tariff[["valid from", "valid to"]] = [SEPTEMBER, OCTOBER]
    given = {"rates": card(B, max_weight_kg=9000), "orders": orders, "tables": {"tariff": tariff}}
    assert costs(schedule(**given)) == [20, 20, 20, 30, 30]
    waiting = schedule(**given, wait=1)
    assert sum(day.held for day in waiting.days) > 0
    held = [0, *(day.held for day in waiting.days)]
    sent = [1 + (before - after) / 2 for before, after in itertools.pairwise(held)]
    assert costs(waiting) == [
        n * price for n, price in zip(sent, [20, 20, 20, 30, 30], strict=True)
    ]


@pytest.mark.parametrize("wait", [None, 1])
@pytest.mark.parametrize(("later_price", "right"), [(500, "AAAAA"), (600, "BBBBB")])
def test_one_booking_for_all_dates_is_the_cheapest_over_their_prices(later_price, right, wait):
    rates = card(A, ("A", 12, later_price, 1000, OCTOBER), B)
    found = schedule(rates, commit="period", wait=wait)
    assert booked(found) == right
    assert costs(found) == ([300] * 3 + [later_price] * 2 if "A" in right else [400] * 5)


@pytest.mark.parametrize("use_costs", [(0, 0, 0), (10, 90, 20)])
def test_one_booking_for_all_dates_equals_brute_force(use_costs):
    orders = pd.DataFrame({"date": DATES.repeat([3 + 5 * n % 11 for n in range(20)]), "pallets": 2})
    rows = (("A", 8, 100, 330, SEPTEMBER), ("A", 8, 190, 290, OCTOBER), ("B", 14, 250, 520, YEAR))
    history = l2o.read(orders, card(*rows, use_cost=use_costs))

    def priced(**options):
        return l2o.schedule(history, WEEK[0], 5, forecast="recent", gap=0, **options)

    every = [
        priced(fixed={day: {"A": a, "B": b} for day in WEEK}).expected_cost
        for a, b in itertools.product(range(3), range(3))
    ]
    found = priced(commit="period")
    assert found.expected_cost == pytest.approx(min(every))
    assert found.forecast_bound == (None if any(use_costs) else pytest.approx(min(every)))


def test_a_commitment_leaves_out_a_contract_that_ends_or_is_refused():
    found = schedule(ENDING, commit="period")
    assert booked(found) == "BBBBB"
    assert "'A' cannot be booked alike" in found.warnings[0]
    with pytest.raises(l2o.InputError, match="'A' ends and that for 'B' begins"):
        schedule(REPLACED, commit="period")
    with pytest.raises(l2o.InputError, match="No booking of 'A' meets its contracts"):
        schedule(ENDING.assign(min_count=[1, 0]), commit="period")


@pytest.mark.parametrize("wait", [None, 1])
def test_bookings_already_made_are_released_at_their_dates_price(wait):
    made = {day: {"A": 1} for day in WEEK}
    found = schedule(RISING, booked=made, release_fee="10%", wait=wait)
    assert booked(found) == "AAABB"
    assert costs(found) == [300, 300, 300, 490, 490]
    assert costs(schedule(RISING, fixed=made, wait=wait)) == [300, 300, 300, 900, 900]
    with pytest.raises(l2o.InputError, match="2026-10-01: 'A' is booked, but has no contract"):
        schedule(ENDING, booked=made, wait=wait)


@pytest.mark.parametrize("wait", [None, 1])
def test_a_date_with_no_prices_is_refused_unless_it_has_no_orders(wait):
    with pytest.raises(l2o.InputError, match=r"valid on 2026-10-01.*`days=3`"):
        schedule(card(A), wait=wait)
    assert booked(schedule(card(A), days=3, wait=wait)) == "AAA"
    friday, monday = ("2026-01-01", "2026-10-02"), ("2026-10-05", "2026-12-31")
    rates = card((*A[:-1], friday), (*B[:-1], monday), min_count=1)
    assert booked(schedule(rates, days=8, wait=wait)) == "AAAAA--B"


def test_a_stored_or_changed_instance_is_never_scheduled_past_its_prices(tmp_path):
    history = l2o.read(ORDERS, ENDING)
    l2o.write(history, tmp_path / "history.json")
    assert booked(l2o.schedule(tmp_path / "history.json", WEEK[0], 3)) == "AAA"
    with pytest.raises(l2o.InputError, match="only hold until 2026-09-30"):
        l2o.schedule(tmp_path / "history.json", WEEK[0], 4)
    with pytest.raises(l2o.InputError, match="changed after it was read"):
        l2o.schedule(history.model_copy(update={"offers": history.offers[:1]}), WEEK[0], 4)
    recent = pickle.loads(pickle.dumps(history)).with_scenarios(history.scenarios[-5:])
    october = priced_on(recent, WEEK[3])
    assert ([offer.name for offer in october.offers], len(october.scenarios)) == (["B"], 5)


def test_the_command_prices_each_depot_and_its_known_orders_by_date(cli):
    pd.concat([ORDERS.assign(depot=name) for name in "NS"]).to_csv("o.csv", index=False)
    known = pd.DataFrame({"date": ["2026-10-02"] * 2, "pallets": 12, "depot": "S"})
    known.to_csv("k.csv", index=False)
    ENDING.to_csv("r.csv", index=False)
    run = cli(
        *("schedule", "--orders=o.csv", "--rates=r.csv", "--known=k.csv", "--from=2026-09-28"),
        *("--days=5", "--forecast=recent", "--by=depot", "--strict", "--json", "--report=r.html"),
    )
    found = {name: l2o.Schedule(**s) for name, s in json.loads(run.out)["schedules"].items()}
    assert {name: booked(each) for name, each in found.items()} == {"N": "AAABB", "S": "AAABBB"}
    assert found["S"].warnings == found["N"].warnings == []


def test_a_dispatch_sees_the_vehicles_of_its_date():
    week = schedule(REPLACED)
    orders = l2o.read(pd.DataFrame({"date": ["2026-10-01"] * 2, "pallets": 12}), REPLACED)
    sent = l2o.dispatch(orders, week, "2026-10-01")
    assert (sent.booked, sent.hired, sent.cost) == ({"B": 1}, {"B": 1}, 1000)
