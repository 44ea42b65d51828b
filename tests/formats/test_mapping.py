"""A mapping says everything, can be stated by hand, and holds for next week's files."""

import json
import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import l2o
from l2o.formats.areas import Area
from l2o.formats.edits import merged
from l2o.formats.reading.mapping_file import mapping_content
from l2o.formats.statements import parse_statements, statements
from tests.exports import BARE, CARD, DAYS, ORDERS, TABLES, frame, read, read_tables, save
from tests.formats.test_accounting import CLEAN, frames, instance_of

STATUSES = ORDERS | {"Status": ["Shipped", "Cancelled", "Shipped", "Open"]}


def arguments_of(tables):
    content = json.loads(json.dumps(mapping_content(tables)))
    assert content.pop("format") == "l2o-mapping/1"
    return content


def with_titles(value, titles):
    if isinstance(value, dict):
        kept = ("role", "unit", "per", "vehicle", "measures", "limit")
        return {
            titles.get(key, key): each if key in kept else with_titles(each, titles)
            for key, each in value.items()
        }
    if isinstance(value, list):
        return [with_titles(each, titles) for each in value]
    return titles.get(value, value)


def test_a_saved_mapping_needs_no_word_of_any_title():
    tables = read_tables(**frames())
    every = dict.fromkeys(title for columns in CLEAN.values() for title in columns)
    titles = {title: f"zq{chr(97 + at // 26)}{chr(97 + at % 26)}" for at, title in enumerate(every)}
    renamed = {name: each.rename(columns=titles) for name, each in frames().items()}
    arguments = with_titles(arguments_of(tables), titles)
    again = read_tables(**renamed, **arguments)
    assert not again.questions
    # A further limit is named after its column.
    assert str(instance_of(again)).replace(titles["Max stops"], "stops") == str(instance_of(tables))


def test_saving_twice_changes_nothing():
    first = arguments_of(read_tables(**frames()))
    assert arguments_of(read_tables(**frames(), **first)) == first


@pytest.mark.parametrize("address", ["A3", "B2:F20", "A5:9", "C1:D", "Rates 2026!A3", "a!b!"])
def test_an_address_is_written_as_it_is_read(address):
    assert str(Area.at(address)) == address


def test_statements_are_written_as_they_are_read():
    texts = ["tariff.cells=A1:D4", "tariff.cells=A6", "orders[a [b].c=d].counted=x|y z"]
    assert list(statements(parse_statements(texts))) == texts


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("rates", "Write it as in"),
        ("rats.cells=A1", "Did you mean 'rates'"),
        ("rates.cells=first row", "names no cells"),
        ("rates.cells=A9:C2", "ends before it starts"),
        ("rates.cells=A90", "nothing in the cells"),
        ("rates[cost].role=price", "no role in the table"),
        ("rates[cost].scael=2", "Did you mean 'scale'"),
        ("rates[cost].scale=0", "greater than 0"),
        ("rates[cots].scale=2", "Did you mean 'cost'"),
        ("orders[weight].unit=stone", "Use a unit such as"),
        ("orders[weight].per=box", "Write piece, line, order or pallet"),
    ],
)
def test_a_statement_that_could_have_no_effect_is_refused(cli, statement, message):
    save()
    run = cli("plan", *TABLES, "--set", statement)
    assert run.status == 2
    assert message in run.err


def test_a_role_has_one_place_however_it_is_given():
    saved = {"size_column": "a", "ignore_columns": ["b"], "rates_columns": {"cost": "c"}}
    stated = parse_statements(["orders[b].role=size", "rates[c].role=spot_cost"])
    assert merged(saved, {"tables": stated}) == {
        "size_column": "b",
        "ignore_columns": [],
        "rates_columns": {"spot_cost": "c"},
    }


def costs(cli, card, *flags):
    save()
    Path("r.csv").write_text(card)
    assert (run := cli("convert", *TABLES, "-o", "i.json", *flags)).status == 0, run.err
    return {offer.name: offer.cost for offer in l2o.read("i.json").offers}


def test_a_card_with_no_header_is_read_by_the_letters_of_its_columns(cli):
    roles = {"A": "name", "B": "capacity", "C": "cost"}
    flags = [f"--set=rates[column {letter}].role={role}" for letter, role in roles.items()]
    found = costs(cli, "van,12,100\ntruck,30,220\n", "--set", "rates.header_rows=0", *flags)
    assert found == {"van": 100, "truck": 220}


def test_a_card_with_a_column_for_each_vehicle(cli):
    card = "Our fleet\nVehicle,van,truck\nCapacity,12,30\nCost,100,220\nSpot price,180,400\n"
    assert costs(cli, card) == {"van": 100, "truck": 220}


def test_a_row_above_tells_two_titles_apart(cli):
    card = ",,Spot,Contract\nVehicle,Capacity,Price,Price\nvan,12,180,100\n"
    assert costs(cli, card) == {"van": 100}


def test_either_of_two_columns_with_one_title_can_be_named(cli):
    card = "name,capacity,cost,cost\nvan,12,100,90\n"
    assert costs(cli, card, "--rates-column", "cost=cost, column D") == {"van": 90}


def test_a_second_table_on_the_sheet_is_offered(cli):
    save()
    card = "2025\nname,capacity,cost\nvan,12,100\n\n2026\nname,capacity,cost\nvan,12,120\n"
    Path("r.csv").write_text(card)
    asked = cli("plan", *TABLES).err
    assert "rows 6 to 7 hold another table" in asked
    assert "nothing is read from row 1 ('2025')" in asked
    kept, other, *_, last_year = (
        line.partition(": --")[2] for line in asked.splitlines() if line[:5] == "  to "
    )
    assert costs(cli, card, *shlex.split(f"--{kept} --{last_year}")) == {"van": 100}
    assert costs(cli, card, *shlex.split(f"--{other}")) == {"van": 120}


def test_orders_on_several_sheets_can_be_read_as_one(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "o.xlsx") as workbook:
        for name, rows in (("March", slice(0, 2)), ("April", slice(2, 4))):
            frame(ORDERS)[rows].to_excel(workbook, sheet_name=name, index=False)
    with pytest.raises(l2o.InputError, match="several sheets") as raised:
        read_tables(orders=path, rates=frame(CARD))
    every = raised.value.questions[0].choices[0]
    found = read_tables(orders=path, rates=frame(CARD), **every.options)
    assert instance_of(found)["scenarios"] == read().model_dump()["scenarios"]


def saved_plan(cli, orders, *flags, card=CARD):
    save(orders, card)
    return cli("convert", *TABLES, "-o", "i.json", *flags)


def rows_used(run):
    assert run.status == 0, run.err
    return sum(len(day.sizes) for day in l2o.read("i.json").scenarios)


def test_an_answer_holds_in_a_week_without_such_rows_and_in_the_week_after(cli):
    answer = ("--where", "Status!=Cancelled", "--save-mapping", "m.json")
    assert rows_used(saved_plan(cli, STATUSES, *answer)) == 3
    again = ("--mapping", "m.json", "--save-mapping", "m.json")
    assert rows_used(saved_plan(cli, ORDERS | {"Status": "Shipped"}, *again)) == 4
    assert rows_used(saved_plan(cli, STATUSES, *again)) == 3


def test_a_value_or_a_column_that_is_new_next_week_is_asked_about(cli):
    polish = ORDERS | {"Stan": ["Wysłane", "Anulowane", "Nowe", "Nowe"]}
    assert "'Stan' (Wysłane, Anulowane, Nowe)" in saved_plan(cli, polish).err
    answer = ("--where", "Stan!=Anulowane", "--save-mapping", "m.json")
    assert rows_used(saved_plan(cli, polish, *answer)) == 3
    held = saved_plan(cli, ORDERS | {"Stan": ["Wysłane", "Wstrzymane"]}, "--mapping", "m.json")
    assert held.status == 2
    assert "2 of 4 rows have 'Wstrzymane'" in held.err
    second = saved_plan(cli, polish | {"Gross weight": 900}, "--mapping", "m.json")
    assert second.status == 2
    assert "'Gross weight'" in second.err
    dearer = saved_plan(cli, polish, "--mapping", "m.json", card=CARD | {"New price": 130})
    assert dearer.status == 2
    assert "'New price'" in dearer.err


def test_a_condition_replaces_the_saved_one_on_its_column(cli):
    depots = ORDERS | {"depot": ["A", "A", "A", "B"]}
    assert rows_used(saved_plan(cli, depots, "--where", "depot=A", "--save-mapping", "m.json")) == 3
    assert rows_used(saved_plan(cli, depots, "--where", "depot=B", "--mapping", "m.json")) == 1


@pytest.mark.parametrize(
    ("orders", "card"),
    [
        (STATUSES, CARD),
        (ORDERS | {"zuvaka": [1.5, 7.25]}, CARD),
        (ORDERS, CARD | {"Price": 90}),
        (ORDERS, {"name": ["van"], "capacity": 12, "cost zuvaka": 100}),
        (ORDERS, {"name": ["van"], "capacity": 12, "cost": 100, "Fuel %": 0.5}),
        ({"date": DAYS, "Volume (gal)": 120}, {"name": ["van"], "capacity (m3)": 12, "cost": 100}),
    ],
)
def test_a_guess_that_was_only_accepted_is_not_saved(cli, orders, card):
    first = saved_plan(cli, orders, "--accept-guesses", "--save-mapping", "m.json", card=card)
    assert first.status == 0, first.err
    assert saved_plan(cli, orders, "--mapping", "m.json", card=card).status == 2


def test_a_unit_in_the_cells_is_read_again_each_week(cli):
    card = BARE | {"max_weight (kg)": 1200}
    flags = ("--save-mapping", "m.json")
    assert saved_plan(cli, ORDERS | {"weight": "50 kg"}, *flags, card=card).status == 0
    assert (
        saved_plan(cli, ORDERS | {"weight": "0.5 t"}, "--mapping", "m.json", card=card).status == 0
    )
    assert l2o.read("i.json").scenarios[0].weights == (500, 500)


def test_a_scaled_column_that_is_renamed_next_week_is_noticed(cli):
    orders = ORDERS | {"km": 100}
    flags = ("--set", "rates[cost per km].scale=0.01", "--save-mapping", "m.json")
    assert saved_plan(cli, orders, *flags, card=CARD | {"cost per km": 80}).status == 0
    renamed = saved_plan(cli, orders, "--mapping", "m.json", card=CARD | {"price per km": 80})
    assert "'cost per km', which is missing" in renamed.err


def test_a_sheet_that_is_new_next_week_is_asked_about(cli):
    save()
    workbook = openpyxl.Workbook()
    for title, price in (("2025", 90), ("2026", 100), ("2027", 120)):
        sheet = workbook.create_sheet(title)
        for row in (("name", "capacity", "cost"), ("van", 12, price)):
            sheet.append(row)
        workbook.save(f"{title}.xlsx")
    command = ("convert", "--orders", "o.csv", "-o", "i.json", "--rates")
    assert (
        cli(*command, "2026.xlsx", "--rates-sheet", "2026", "--save-mapping", "m.json").status == 0
    )
    assert cli(*command, "2026.xlsx", "--mapping", "m.json").status == 0
    assert "the sheet '2027'" in cli(*command, "2027.xlsx", "--mapping", "m.json").err


def test_a_mapping_that_lists_no_columns_only_warns_of_unknown_ones(cli):
    Path("m.json").write_text('{"format": "l2o-mapping/1", "size_column": "volume"}')
    save(ORDERS | {"zuvaka": [1.5, 7.25]})
    plan = cli("plan", *TABLES, "--mapping", "m.json", "--json").json
    assert plan["booked"] == {"van": 1}
    assert "'zuvaka'" in plan["warnings"][0]
