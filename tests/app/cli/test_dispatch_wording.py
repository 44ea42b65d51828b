"""What a dispatcher is told."""

from pathlib import Path

import pytest

TABLES = ("--orders", "o.csv", "--rates", "r.csv")


@pytest.fixture(autouse=True)
def tables(cli):
    Path("o.csv").write_text(
        "date,volume (m3),weight (kg)\n2026-03-06,23.5,1000\n2026-03-06,2,50\n"
    )
    Path("r.csv").write_text("name,capacity (m3),payload (kg),cost,spot_cost\nvan,10,1500,10,20\n")


def test_a_penalty_is_named_and_not_advised_again(cli):
    assert "Set --unserved-cost" in cli("dispatch", *TABLES).err
    run = cli("dispatch", *TABLES, "--unserved-cost", 50)
    assert "a penalty of 1,175.00" in run.out
    assert ("--split-oversize" in run.err, "Set --unserved-cost" in run.err) == (True, False)


def test_weights_are_rounded_and_have_their_unit(cli):
    shown = cli("dispatch", *TABLES, "--split-oversize").out
    assert ("weight (kg)" in shown, "425.5 " in shown) == (True, True)


def test_a_plan_given_as_the_schedule_is_pointed_to_its_option(cli):
    Path("p.json").write_text('{"format": "l2o-plan/1", "booked": {"van": 1}}')
    assert "--booking p.json" in cli("dispatch", *TABLES, "--schedule", "p.json").err


def test_a_closed_day_is_named_although_overdue_orders_leave(cli):
    run = cli("dispatch", *TABLES, "--split-oversize", "--date", "2026-03-07", "--closed", "sat")
    assert "and hold 0" in run.out
    assert "Sat 2026-03-07 is closed, but some orders are overdue" in run.err
