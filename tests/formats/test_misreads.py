"""What is not understood never falls back to a default."""

import io
import shlex
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest

import l2o
from l2o.formats.edits import merged
from l2o.formats.questions import OpenQuestionsError
from tests.exports import CARD, DAYS, ORDERS, TABLES, frame, read, save

BY_WEIGHT = {"name": ["van"], "max_weight (kg)": 1000, "cost": 100, "spot_cost": 180}
BY_VOLUME = {"name": ["van"], "capacity (m3)": 10, "cost": 100, "spot_cost": 180}


def sizes(instance):
    return [size for day in instance.scenarios for size in day.sizes]


def share_of_a_van(instance):
    return float(instance.scenarios[0].sizes[0]) / float(instance.offers[0].capacity)


@pytest.mark.parametrize(
    ("title", "share"),
    [
        *((title, 1e-6) for title in ("Peso (grs)", "Weight (gms)", "weight_in_gms", "WeightGM")),
        *((title, 1) for title in ("Weight (MT)", "Gewicht (to)", "weight_mt", "Weight [TNE]")),
        ("Weight (UK cwt)", 0.0508),
        ("Weight (long tons)", 1.016),
        *((title, 0.001) for title in ("Weight (actual)", "Weight (gross)", "weight_kgm")),
        *((title, 0.002832) for title in ("VolumeCFT", "Volume (CF)", "volumecuft")),
        ("Volume (hl)", 0.01),
    ],
)
def test_the_trades_spellings_of_units(title, share):
    card = BY_VOLUME if title.lower().startswith("vol") else BY_WEIGHT
    found = read({"date": DAYS, title: 1}, card, strict=True)
    assert share_of_a_van(found) == pytest.approx(share, rel=1e-3)


@pytest.mark.parametrize(
    "columns",
    [
        {"Peso (arrobas)": 2},
        {"weight_in_stones": 2},
        {"Weight (100 kg)": 2},
        {"weight": 2, "weight unit": "ARR"},
    ],
)
def test_a_unit_that_is_not_known_stops_until_it_is_given(columns):
    with pytest.raises(l2o.InputError, match=r"(?s)is not known.*`weight_unit="):
        read({"date": DAYS} | columns, BY_WEIGHT)
    assert sizes(read({"date": DAYS} | columns, BY_WEIGHT, weight_unit="15 kg")) == [30] * 4


def test_one_unknown_cell_does_not_hide_a_column_of_units():
    orders = {"date": DAYS, "weight": 2, "UoM": ["LB", "LB", "LB", "XX"]}
    with pytest.raises(l2o.InputError, match="'XX'"):
        read(orders, BY_WEIGHT)


def test_sides_with_no_unit_are_asked_about():
    orders = {"date": DAYS, "length": 200, "width": 100, "height": 100}
    with pytest.raises(l2o.InputError, match="`size_unit='cm'`"):
        read(orders, BY_VOLUME)
    spanish = {"date": DAYS, "Alto (cm)": 200, "Ancho (cm)": 100, "Profundidad (cm)": 100}
    assert sizes(read(spanish, BY_VOLUME, strict=True, loading="sums")) == [2] * 4


LINES = {
    "date": ["2026-03-02", "2026-03-03", "2026-03-04", "2026-03-05"],
    "volume": [1, 2, 3, 4],
    "status": ["Shipped", "Cancelled", "Open", "shipped"],
    "km > 9": ["y", "n", "n", "n"],
}


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("status!=Cancelled", [1, 3, 4]),
        (["status != cancelled", "status<>Open"], [1, 4]),
        (["status=Open", "status==Shipped", "volume>1"], [3, 4]),
        (["volume>=2", "volume<4"], [2, 3]),
        ("date<=2026-03-03", [1, 2]),
        ("volume=2.0", [2]),
        ("km > 9=y", [1]),
        ({"status": ["Open", "Cancelled"]}, [2, 3]),
        ({"status!=": "Shipped", "volume<": 3}, [2]),
    ],
)
def test_where_keeps_the_rows_that_it_says(where, kept):
    assert sizes(read(LINES, where=where, accept_guesses=True)) == kept


@pytest.mark.parametrize(
    "where",
    ["status~=Open", "status", "volume<big", "status>3", "volume=>2", "status!=Open,Cancelled"],
)
def test_a_condition_that_is_not_understood_is_refused(where):
    with pytest.raises(l2o.InputError):
        read(LINES, where=where)


def test_a_misspelt_exclusion_is_doubted_and_a_bad_row_outside_the_selection_is_not():
    with pytest.raises(l2o.InputError, match="Did you mean 'Cancelled'"):
        read(LINES, where="status!=Canceled")
    spoilt = LINES | {"volume": [1, "?", 3, 4]}
    assert sizes(read(spoilt, where="status!=Cancelled", ignore_columns="km > 9")) == [1, 3, 4]


def test_the_rate_card_has_a_filter_too():
    card = CARD | {"name": ["van", "van"], "cost": [100, 90], "year": [2025, 2026]}
    assert [offer.cost for offer in read(ORDERS, card, rates_where="year>2025").offers] == [90]


FOUR_ORDERS = {"order": ["A", "A", "B", "B"], "date": DAYS}
DOUBTS = {
    "status": (ORDERS | {"status": ["Sent", "Cancelled"]}, CARD, 1),
    "flag": (ORDERS | {"is_cancelled": [0, 1]}, CARD, 1),
    "deleted on": (ORDERS | {"date": DAYS, "deleted": ["", "2026-03-01"]}, CARD, 1),
    "inactive": (
        ORDERS,
        CARD | {"name": ["van", "old"], "cost": [100, 10], "Active": ["Yes", "No"]},
        1,
    ),
    "area": (ORDERS | {"Area": 6}, CARD | {"Area": 8}, 2),
    "brand": (
        ORDERS | {"Brand": ["Far"]},
        CARD | {"name": ["a", "van"], "cost": [10, 100], "Carries": ["Near", "Far"]},
        1,
    ),
    "line totals": ({"date": DAYS, "Volume (m3)": [4, 5], "Qty": 200}, BY_VOLUME, 1),
    "order weight": (FOUR_ORDERS | {"Order Weight (kg)": 900}, BY_WEIGHT, 1),
    "sides": (
        {"date": DAYS, "weight": 5, "D1 (cm)": 200, "D2 (cm)": 200, "D3 (cm)": 200},
        BY_VOLUME | BY_WEIGHT,
        2,
    ),
    "gallons": ({"date": DAYS, "Volume (gal)": 1200}, BY_VOLUME, 2),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_an_unused_column_that_matters_is_doubted_and_each_flag_settles_it(cli, name):
    orders, card, vans = DOUBTS[name]
    save(orders, card)
    assert cli("plan", *TABLES, "--json", "--accept-guesses").json["warnings"]
    asked = cli("convert", *TABLES)
    assert asked.status == 2
    kept, other, *_ = (
        line.partition(": ")[2] for line in asked.err.splitlines() if line[:5] == "  to "
    )
    plans = [
        cli("plan", *TABLES, "--strict", "--json", "--loading=sums", *shlex.split(f)).json
        for f in (kept, other)
    ]
    assert plans[1]["booked"] == {"van": vans}
    assert not any(plan.get("warnings") for plan in plans)


@pytest.mark.parametrize(
    "extra", [{"Fuel surcharge": 30}, {"Rebate": "8%"}, {"Price per stop": 9}, {"Cost per km": 0.4}]
)
def test_a_charge_that_is_not_read_is_asked_about(extra):
    with pytest.raises(l2o.InputError, match=f"'{next(iter(extra))}'.* could change a price"):
        read(ORDERS, CARD | extra)
    assert read(ORDERS, CARD | extra, ignore_columns=list(extra), strict=True) == read()
    notes = []
    l2o.read(orders=frame(ORDERS), rates=frame(CARD), ignore_columns=list(extra), note=notes.append)
    assert any("no table has a column" in note for note in notes)


def test_a_cancellation_far_down_the_file_is_noticed():
    orders = ORDERS | {"status": ["Sent"] * 999 + ["Cancelled"]}
    assert "1 of 1,000 rows" in read(orders, accept_guesses=True).origin.warnings[0]


def test_all_questions_come_in_one_run_and_offer_no_identifier():
    orders = {
        "date": ["03/04/2026"],
        "Client no": [4711],
        "Ladung": 2.5,
        "status": ["Void", "Sent"],
    }
    with pytest.raises(l2o.InputError) as raised:
        read(orders, CARD | {"Toll": 5})
    text = str(raised.value)
    places = [
        text.index(flag) for flag in ("`size_column='Ladung'`", "`date_order=", "!=Void", "Toll")
    ]
    assert places == sorted(places)
    assert "column 'Client no'" not in text


def test_unknown_columns_take_one_line():
    notes = []
    card = frame(CARD | {f"remark {letter}": "text" for letter in "abcdefghijklmnopqrstuv"})
    l2o.read(orders=frame(ORDERS), rates=card, note=notes.append, accept_guesses=True)
    assert sum("not used" in note for note in notes) == 1


def test_further_lines_take_their_orders_date_and_a_subtotal_does_not():
    lines = FOUR_ORDERS | {"date": [DAYS[0], "", DAYS[2], ""], "weight": 700}
    assert sizes(read(lines, BY_WEIGHT, strict=True)) == [700] * 4
    summed = {"order": ["A"], "date": [*DAYS[:2], ""], "weight": [300, 400, 700]}
    assert sizes(read(summed, BY_WEIGHT, strict=True)) == [300, 400]


def test_a_pickup_date_beats_a_stamp_and_a_row_of_data_is_no_header():
    stamps = {"createdAt": "2026-02-27", "pickupDate": DAYS, "volume": 1}
    assert len(read(stamps, strict=True).scenarios) == 2
    coded = {"VBELN": [1, 2, 3, 4], "WADAT": DAYS, "VOLUM": 2, "VOLEH": "M3", "GEWEI": "KG"}
    assert share_of_a_van(read(coded, BY_VOLUME)) == 0.2


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_an_error_cell_is_no_empty_one(tmp_path, suffix):
    path = tmp_path / f"rates.{suffix}"
    if suffix == "xls":
        import xlwt

        book = xlwt.Workbook()
        sheet = book.add_sheet("rates")
        for column, (title, cell) in enumerate(frame(CARD).iloc[0].items()):
            sheet.write(0, column, title)
            if title != "max_weight":
                sheet.write(1, column, cell)
        sheet.row(1).set_cell_error(4, "#DIV/0!")
        book.save(path)
    else:
        from odf import opendocument, table, text

        book = opendocument.OpenDocumentSpreadsheet()
        book.spreadsheet.addElement(sheet := table.Table(name="rates"))
        for cells in (CARD, ["van", 12, 100, 180, "#DIV/0!"]):
            sheet.addElement(row := table.TableRow())
            for value in cells:
                failed = {"formula": "of:=1/0", "stringvalue": ""} if value == "#DIV/0!" else {}
                row.addElement(cell := table.TableCell(valuetype="string", **failed))
                cell.addElement(text.P(text=str(value)))
        book.save(path)
    with pytest.raises(l2o.InputError, match="'max_weight', row 2: '#DIV/0!'"):
        l2o.read(orders=frame(ORDERS), rates=path, note=lambda _: None)


def table(text):
    return pd.read_csv(io.StringIO(text), keep_default_na=False)


def test_no_price_is_neither_free_nor_the_usual_one():
    tariff = table("up_to_kg,price,price_per_kg\n60,10,1\n1000,10,n/a")
    found = read(tariff=tariff, accept_guesses=True)
    assert found.scenarios[0].overflow_costs == (60, None)
    assert "not offered" in found.origin.warnings[0]
    found = read(spot=table(f"date,name,spot_cost\n{DAYS[0]},van,n/a"), accept_guesses=True)
    assert [day.spot[0].count for day in found.scenarios] == [0, None]
    assert (
        "'n/a' is read as no limit"
        in read(ORDERS, CARD | {"count": "n/a"}, accept_guesses=True).origin.warnings[0]
    )


def test_an_order_of_mixed_goods_needs_a_price_for_each():
    orders = FOUR_ORDERS | ORDERS | {"goods": ["dry", "chilled", "dry", "dry"]}
    tariff = table("class,up_to_kg,price\ndry,500,5")
    found = read(orders, tariff=tariff, keep_together=True)
    assert [day.overflow_costs for day in found.scenarios] == [(None,), (5,)]


@pytest.mark.parametrize(
    ("accepts", "taken"),
    [("dry, West", 0), ("dry, frozen", 2), ("North, West", 1), ("North, frozen", 0)],
)
def test_a_class_that_no_order_has_lets_no_rule_lapse(accepts, taken):
    orders = ORDERS | {"lane": ["North", "South"], "goods": "dry"}
    card = CARD | {"name": ["van", "truck"], "accepts": ["dry", accepts]}
    assert len(read(orders, card, apart="lane").offers[1].accepts) == taken


def test_a_later_row_changes_no_earlier_booking(cli):
    orders = {
        "date": [*DAYS, "2026-04-01"],
        "volume": 8,
        "lane": [*["North"] * 4, "West"],
        "goods": "dry",
    }
    card = CARD | {"name": ["van", "truck"], "cost": [100, 30], "accepts": ["dry", "dry, West"]}
    for rows in (4, 5):
        save(frame(orders)[:rows].to_dict("list"), card)
        days = cli("schedule", *TABLES, "--from", "2026-03-04", "--days", 1, "--json").json["days"]
        assert days[0]["booked"] == {"van": 2}


def test_known_orders_of_a_new_class_are_refused_where_the_rules_cannot_cover_them():
    history = read(
        ORDERS | {"lane": ["N", "S"], "goods": "dry"}, apart="lane", class_columns=["lane", "goods"]
    )
    coming = ORDERS | {"date": ["2026-03-04"], "lane": ["E", "W"], "goods": "dry"}
    with pytest.raises(l2o.InputError, match="classes that the history lacks"):
        l2o.schedule(history, known=read(coming, class_columns=["lane", "goods"]))


def write(name, *rows, header="date,order,volume"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("\n".join([header, *rows]))


def converted(cli, *flags):
    run = cli("convert", "--rates", "in/r.csv", *flags)
    return [day["sizes"] for day in run.json["scenarios"]], run.err


def test_several_files_a_folder_or_a_pattern_are_one_history(cli):
    write("in/r.csv", "van,12,100", header="name,capacity,cost")
    write("in/a.csv", "2026-03-02,A,1", "2026-03-03,B,2")
    write("in/b.csv", "3,2026-03-04,C", header="volume,date,order")
    for flags in (
        ["in"],
        ["in/*.csv"],
        ["in/a.csv", "--orders", "in/b.csv", "--orders", "in/a.csv"],
    ):
        days, said = converted(cli, "--orders", *flags)
        assert (days, "Warning" in said) == ([[1], [2], [3]], False)
    cli("plan", "--orders", "in", "--rates", "in/r.csv", "--load-list", "loads.csv")
    assert f"2 of {Path('in/b.csv')}" in Path("loads.csv").read_text()
    assert (
        "also an input"
        in cli("convert", "--orders", "in", "--rates", "in/r.csv", "-o", "in/a.csv").err
    )

    write("in/c.csv", "2026-03-04,C,3", "2026-03-04,D,4")
    days, said = converted(cli, "--orders", "in")
    assert (days[2], "The files overlap" in said) == ([3, 4], True)
    days, said = converted(cli, "--orders", "in", "--overlap", "keep")
    assert (days[2], "overlap" in said) == ([3, 3, 4], False)
    write("in/d.csv", "2026-03-05,E,?")
    assert (
        f"row 2 of {Path('in/d.csv')}: '?'"
        in cli("convert", "--orders", "in", "--rates", "in/r.csv").err
    )
    write("in/d.csv", "2026-03-05,E,1,9", header="date,order,volume,qty")
    assert (
        "differ in their columns (qty)"
        in cli("convert", "--orders", "in", "--rates", "in/r.csv").err
    )
    assert len(converted(cli, "--orders", "in", "--ignore-column", "qty")[0]) == 4


@pytest.mark.parametrize(
    "flags",
    [
        "--rates x.csv",
        "--depot A --depot=B",
        "--rates-column cost=cost --rates-column cost=spot_cost",
    ],
)
def test_a_flag_is_never_half_obeyed(cli, flags):
    save()
    run = cli("plan", *TABLES, *flags.split())
    assert (run.status, flags.split()[0] in run.err, " and as " in run.err) == (2, True, True)


def test_a_mapping_keeps_the_unit_of_a_weight_that_is_the_only_limit(cli):
    save({"date": DAYS, "weight": 2}, BY_WEIGHT)
    first = cli("convert", *TABLES, "--weight-unit", "lb", "--save-mapping", "m.json").json
    assert cli("convert", *TABLES, "--mapping", "m.json").json == first


def test_files_keep_their_own_decimal_mark_and_the_later_one_has_the_last_word(cli):
    write("in/r.csv", "van,2000,100", header="name,capacity,cost")
    write(
        "in/a.csv",
        "2026-03-02,A,1.250,Sent",
        "2026-03-03,B,2.5,Sent",
        header="date,order,volume,status",
    )
    write(
        "in/b.csv",
        "03.03.2026;B;2,5;Void",
        "04.03.2026;C;1.250;Sent",
        header="date;order;volume;status",
    )
    assert converted(cli, "--orders", "in", "--where", "status!=Void")[0] == [[1.25], [1250]]


def chosen(label, orders, rates, **options):
    """The first day, after the one question has had this answer."""
    with pytest.raises(OpenQuestionsError) as raised:
        read(orders, rates, **options)
    (question,) = raised.value.questions
    answer = next(each for each in question.choices if each.label.startswith(label))
    return read(orders, rates, **merged(options, answer.options)).scenarios[0]


BY_KG = {"name": ["lorry"], "max_weight (kg)": 24000, "cost": 500, "spot_cost": 900}


def test_bare_tonnes_are_not_read_as_kg():
    orders = {"date": DAYS, "weight": [10.75, 15.5]}
    assert list(chosen("read t", orders, BY_KG).sizes) == [10750, 15500]


def test_a_shipment_on_several_rows_is_noticed_under_any_title():
    numbers = [f"ATL4517{70 + row // 2}" for row in range(8)]
    weights = [450 + 100 * (row // 2) for row in range(8)]
    orders = {"Order number": "none given", "Zuvaka": numbers, "date": DAYS[0], "kg": weights}
    assert sum(chosen("count it once", orders, BY_KG).sizes) == 2400


@pytest.mark.parametrize("quantity", [0, 2.5])
@pytest.mark.parametrize("skips", [False, True])
def test_goods_without_a_whole_quantity_are_not_dropped_unasked(quantity, skips):
    orders = {"date": DAYS[0], "total weight (kg)": [300, 600], "quantity": [1, quantity]}
    day = chosen("round up", orders, BY_KG, skip_bad_rows=skips)
    counts = day.counts or [1, 1]
    assert sum(size * count for size, count in zip(day.sizes, counts, strict=True)) == 900


def test_all_that_is_not_understood_in_a_table_takes_one_answer():
    orders = {"date": DAYS, "weight zuvaka (kg)": [300, 600], "kiwo": ["ba", "bu"]}
    day = chosen("confirm", orders | {"status": ["fo", "fo", "fi", "fo"]}, BY_KG)
    assert list(day.sizes) == [300, 600]


def test_russian_titles():
    orders = {"Дата отгрузки": DAYS, "Вес (т)": [0.3, 0.6]}
    assert list(read(orders, BY_KG).scenarios[0].sizes) == [300, 600]


def test_bare_grams_are_not_read_as_kg():
    orders = {"date": DAYS, "weight": [1_540_000, 142_000]}
    assert list(chosen("read g", orders, BY_KG).sizes) == [1540, 142]


@pytest.mark.parametrize("title", ["weight", "zuvaka"])
def test_the_unit_of_weight_holds_for_a_weight_that_is_named_as_the_size(title):
    day = read({"date": DAYS, title: [5000, 7000]}, BY_KG, size_column=title, weight_unit="g")
    assert list(day.scenarios[0].sizes) == [5, 7]


def test_a_data_sheets_price_is_not_taken_for_that_of_a_day():
    card = {"name": ["F-150"], "payload (kg)": 1500, "Price (USD)": 35000, "Engine (l)": 5}
    with pytest.raises(OpenQuestionsError, match="cost to buy"):
        read({"date": DAYS, "kg": [300, 600]}, card)


def test_a_no_under_return_status_is_not_taken_for_a_cancellation():
    orders = {"date": DAYS, "kg": [300, 600], "Return status": ["No", "Yes"]}
    assert list(chosen("leave out the rows with 'Yes'", orders, BY_KG).sizes) == [300]


def test_a_count_of_pieces_beside_totals_is_asked_about():
    orders = {"date": DAYS[0], "total weight (kg)": [300, 600], "No. of sacks": [2, 3]}
    assert list(chosen("read the quantity", orders, BY_KG).sizes) == [150, 200]


def test_figures_that_became_dates_cast_doubt_on_the_others():
    orders = {"date": DAYS, "kg": [300, 0.26, 500, datetime(2026, 5, 12)]}
    with pytest.raises(OpenQuestionsError, match="turned the figure into a date"):
        read(orders, BY_KG, skip_bad_rows=True)
