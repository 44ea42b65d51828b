"""An answer in a saved mapping holds for what it was given for, and no more."""

from pathlib import Path

from tests.exports import BARE, CARD, DAYS, TABLES, save
from tests.formats.test_remarks import HEADER, ROWS, choice, cost

SAVED = (*TABLES, "--mapping", "m.json")
TWO = {"date": DAYS[0], "volume": [9, 9]}


def first_week(cli, *flags):
    return cost(cli, *TABLES, *flags, "--save-mapping", "m.json")


def test_a_new_status_is_not_dropped_by_a_filter(cli):
    save(TWO | {"Status": ["Shipped", "Quoted"]}, BARE)
    assert first_week(cli, "--where", "Status=Shipped") == cost(cli, *SAVED) == 100
    save(TWO | {"Status": ["Shipped", "Delivered"]}, BARE)
    asked = cli("plan", *SAVED)
    assert cost(cli, *SAVED, *choice(asked, "count them too")) == 200
    assert cost(cli, *SAVED, *choice(asked, "leave them out")) == 100


def test_an_unused_column_that_comes_to_say_cancelled(cli):
    save(TWO | {"Zuvaka": ["Standard", "Rush"]}, BARE)
    assert first_week(cli, "--ignore-column", "Zuvaka") == 200
    save(TWO | {"Zuvaka": ["Standard", "Cancelled"]}, BARE)
    assert cost(cli, *SAVED, *choice(cli("plan", *SAVED), "leave out the rows")) == 100


def test_an_unused_charge_that_is_no_longer_zero(cli):
    save(TWO, BARE | {"Tolls": 0})
    assert first_week(cli, "--ignore-column", "Tolls") == cost(cli, *SAVED) == 200
    save(TWO, BARE | {"Tolls": 30})
    assert "it now has figures" in cli("plan", *SAVED).err


def test_a_new_column_of_units_is_not_overruled(cli):
    save(TWO | {"weight": 100}, CARD)
    first_week(cli, "--weight-unit", "kg")
    save(TWO | {"weight": 100, "Weight UoM": "LB"}, CARD)
    assert "'Weight UoM' (LB) is not used" in cli("plan", *SAVED).err


def test_a_renamed_status_is_no_dead_end(cli):
    save(TWO | {"Status": ["Open", "Cancelled"]}, BARE)
    first_week(cli, "--where", "Status!=Cancelled")
    save(TWO | {"Order state": ["Open", "Cancelled"]}, BARE)
    asked = cli("plan", *SAVED)
    flags = (*choice(asked, "drop it"), *choice(asked, "leave out the rows"))
    assert cost(cli, *SAVED, *flags, "--save-mapping", "m.json") == cost(cli, *SAVED) == 100


def test_a_new_surcharge_takes_one_answer(cli):
    save()
    Path("r.csv").write_text(f"Zuvaka\n{HEADER}{ROWS}\nDiesel +12%\n")
    assert first_week(cli, *choice(cli("plan", *TABLES), "add 12%")) == 112
    Path("r.csv").write_text(f"Zuvaka\n{HEADER}{ROWS}\nDiesel +15%\n")
    assert round(cost(cli, *SAVED, *choice(cli("plan", *SAVED), "add 15%"))) == 115
