"""Which dates of an export are history, and which prices a backtest gives them."""

from datetime import date, timedelta
from pathlib import Path

import pytest

import l2o
from l2o.formats.files.access import silent
from tests.support import EXAMPLES

BOOK = {"orders": EXAMPLES / "book/orders.csv", "rates": EXAMPLES / "book/rates.csv"}
TIMING = {"placed_column": "placed", "cancelled_column": "cancelled"}
FILES = ("--orders", BOOK["orders"], "--rates", BOOK["rates"])
FLAGS = (*FILES, "--placed-column", "placed", "--cancelled-column", "cancelled")
COMPLETE = pytest.approx(1026.53, abs=0.005)  # up to the export on 2026-09-27
WITH_THE_FUTURE = pytest.approx(993.05, abs=0.005)


def test_no_command_counts_the_half_known_future_as_history(cli):
    plan = cli("plan", *FLAGS, "--json", "--loads", "-o", "plan.json").json
    assert plan["expected_cost"] == COMPLETE
    assert any("No order was placed after 2026-09-27" in note for note in plan["notes"])
    assert cli("verify", "plan.json", *FLAGS, "--json").json["expected_cost"] == COMPLETE
    assert cli("evaluate", "plan.json", *FLAGS, "--json").json["expected_cost"] == COMPLETE
    assert cli("analyse", "value", *FLAGS, "--json").json["value"][0]["rp"] == COMPLETE
    assert cli("convert", *FLAGS, "-o", "book.json").status == 0
    assert cli("plan", "book.json", "--json").json["expected_cost"] == COMPLETE


def test_python_plans_on_the_complete_dates_and_keeps_the_book():
    instance = l2o.read(note=silent, **BOOK, **TIMING)
    assert instance.scenarios[-1].name > "2026-09-27"
    plan = l2o.plan(instance)
    assert plan.expected_cost == COMPLETE
    assert l2o.verify(plan, instance).expected_cost == COMPLETE
    assert l2o.evaluate(plan, instance).expected_cost == COMPLETE


def test_an_order_book_is_recognised_unasked(cli):
    flags = (*FILES, "--where", "cancelled=", "--json")
    assert cli("plan", *flags).json["expected_cost"] == COMPLETE
    assert cli("plan", *flags, "--placed-column", "none").json["expected_cost"] == WITH_THE_FUTURE


@pytest.mark.parametrize(
    "more",
    [("--weekday", "monday"), ("--count-empty-days",), ("--period", "week"), ("--by", "weekday")],
)
def test_the_result_is_that_of_an_export_which_ends_there(cli, more):
    def costs(*flags):
        found = cli("plan", *FILES, *more, "--where", "cancelled=", *flags, "--json").json
        return [plan["expected_cost"] for plan in found.get("plans", {"": found}).values()]

    ended = costs("--placed-column", "none", "--end", "2026-09-27")
    assert costs("--placed-column", "placed") == ended


def test_orders_in_hand_are_still_loaded_but_not_planned_on(cli):
    ahead = ("--start", "2026-09-25", "--end", "2026-09-28", "--json")
    assert len(cli("pack", *FLAGS, *ahead).json["scenarios"]) == 2
    assert "more orders to come" in cli("plan", *FLAGS, "--start", "2026-09-28").err


def write_month(card, lead=0):
    """One full truck on each date from 1 to 28 February."""
    days = [date(2026, 2, 1) + timedelta(number) for number in range(28)]
    rows = [f"{day},10,{day - timedelta(lead)}" for day in days]
    Path("orders.csv").write_text("\n".join(["ship date,pallets,booked", *rows]))
    header = "name,max_pallets,cost,spot_cost,valid from,valid to"
    Path("rates.csv").write_text("\n".join([header, *card]))
    return "--orders", "orders.csv", "--rates", "rates.csv"


def test_a_complete_export_with_order_dates_keeps_its_last_days(cli):
    files = write_month(["t,10,100,500,,"], lead=5)
    assert len(cli("plan", *files, "--json", "--loads").json["scenarios"]) == 28


def backtest(cli, card, *flags):
    files = (*write_month(card), "--ignore-column", "booked", "--strict")
    run = cli("backtest", *files, "--first", 18, "--horizon", 10, "--json", *flags)
    return {row["policy"]: row["total_cost"] for row in run.json["summary"]}, run.err


ENDING = ["a,10,100,500,,2026-02-22", "b,10,300,600,,2026-02-28"]


def test_each_date_of_a_backtest_pays_its_own_prices(cli):
    paid, said = backtest(cli, ENDING, "--current", "a=1")
    assert paid["l2o"] == paid["schedule"] == paid["foresight"] == 4 * 100 + 6 * 300
    assert paid["current"] == 4 * 100 + 6 * 600  # its contract has ended
    assert paid["nothing"] == 4 * 500 + 6 * 600
    assert "change on 2026-02-23" in said
    assert backtest(cli, ENDING, "--prices-on", "2026-02-01")[0]["l2o"] == 10 * 100


@pytest.mark.parametrize("card", [ENDING, ["t,10,200,500,2026-03-01,"]])
def test_a_ledger_is_checked_at_the_prices_that_its_backtest_paid(cli, card):
    files = (*write_month(card), "--ignore-column", "booked")
    replay = ("--first", 21, "--wait", 0, "--ledger", "ledger.json", "--json")
    rows = {row["policy"]: row for row in cli("backtest", *files, *replay).json["summary"]}
    verdict = cli("verify", "ledger.json", *files, "--json").json
    assert verdict["expected_cost"] == pytest.approx(rows["schedule"]["mean_cost"])


def test_a_card_for_the_future_is_tried_on_all_past_dates(cli):
    paid, said = backtest(cli, ["t,10,200,500,2026-03-01,"])
    assert paid["l2o"] == 10 * 200
    assert "hold from 2026-03-01" in said
