import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

import l2o

CLEAN = "date,size\n2026-03-02,1200.5\n2026-03-02,30\n2026-03-13,7.25\n"
DAYS = {"2026-03-02": (1200.5, 30), "2026-03-13": (7.25,)}
RATES = "name,capacity,cost,spot_cost\nvan,5000,90,140\n"


@pytest.fixture
def read(tmp_path):
    def run(orders=CLEAN, rates=RATES, **options):
        tables = {"orders": orders, "rates": rates} | {
            role: options.pop(role) for role in ("spot", "delivered") if role in options
        }
        for role, content in tables.items():
            if isinstance(content, str | bytes):
                tables[role] = tmp_path / f"{role}.csv"
                tables[role].write_bytes(content.encode() if isinstance(content, str) else content)
        run.notes = []
        return l2o.read(**tables, **options, note=run.notes.append)

    return run


def days(instance):
    return {day.name: day.sizes for day in instance.scenarios}


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t").upper(),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Orders, March\nDate: 2026-04-01\n\n" + CLEAN.replace("\n2", "\n,\n2"),
        "Datum;Volumen (l)\n02.03.2026;1.200,5\n02.03.2026;30\n13.03.2026;7,25\n",
        'Ship Date,Volume\n3/2/2026 9:15 AM,"1,200.50"\n3/2/2026 11:00 PM,30\n3/13/26,7.25\n',
        "date;size\n2026-03-02T23:30:00-05:00;1\u202f200,5 €\n20260302;30 €\n46094;7,25 €\n",
        'date,size\n"Monday, March 2nd, 2026",1.2005e3\n02-Mar-26, 30 \n13 März 2026,7.25\n'.encode(
            "cp1252"
        ),
        CLEAN + "Total,1237.75\n",
        CLEAN + ",1237.75\n",
        "id,date,size\n1,2026-03-02,1200.5\n2,2026-03-02,30\nSubtotal,2026-03-02,1230.5\nTotal "
        "SA,2026-03-13,7.25\n",
        "date,length,width,height\n2026-03-02,2401,1,0.5\n2026-03-02,100,3,0.1\n2026-03-13,29,0.5,0.5\n",
    ],
    ids=range(14),
)
def test_files_as_people_save_them(read, content):
    assert days(read(content, loading="sums")) == DAYS


def test_dataframes_parquet_and_workbooks(read, tmp_path):
    frame = pd.DataFrame(
        {
            "Order Date": pd.to_datetime(
                ["2026-03-02 08:00", "2026-03-02 09:00", "2026-03-13 10:00"]
            ),
            "size": [1200.5, 30, 7.25],
        }
    )
    frame.to_parquet(tmp_path / "o.parquet")
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for title in ("March", "April"):
        sheet = book.create_sheet(title)
        for row in (
            ["Export"],
            [],
            [None, "date", "size"],
            [None, datetime(2026, 3, 2, 8), 1200.5],
            [None, 46083, "30"],
            [None, "13/3/2026", 7.25],
        ):
            sheet.append(row)
    book.save(tmp_path / "o.xlsx")
    assert (
        days(read(frame))
        == days(read(tmp_path / "o.parquet"))
        == days(read(tmp_path / "o.xlsx", sheet="march"))
        == DAYS
    )
    with pytest.raises(l2o.InputError, match=r"(?s)'March', 'April'.*`sheet='March'`"):
        read(tmp_path / "o.xlsx")


@pytest.mark.parametrize(
    ("content", "flag", "options", "expected"),
    [
        ("date,size\n03/04/2026,5\n", "`date_order=", {"date_order": "dmy"}, {"2026-04-03": (5,)}),
        (
            'date,size\n2026-03-04,"1,234"\n',
            "`decimal=",
            {"decimal": "point"},
            {"2026-03-04": (1234,)},
        ),
        (
            "date;size\n2026-03-04;1,234\n",
            "`decimal=",
            {"decimal": "comma"},
            {"2026-03-04": (1.234,)},
        ),
        (
            "date;size\n2026-03-04;1.234\n",
            "`decimal=",
            {"decimal": "comma"},
            {"2026-03-04": (1234,)},
        ),
        (
            "date,volume_l,volume_m3\n2026-03-04,5,1\n",
            "`size_column=",
            {"size_column": "VOLUME_L"},
            {"2026-03-04": (5,)},
        ),
    ],
)
def test_ambiguity_names_the_flag_that_settles_it(read, content, flag, options, expected):
    with pytest.raises(l2o.InputError, match=flag):
        read(content)
    assert days(read(content, **options)) == expected


def test_bad_rows_stop_the_run_unless_skipped_or_filled(read):
    content = CLEAN + "2026-03-13,\n2026-03-13,0\n2026-03-13,-4\n2026-03-13,big\n"
    with pytest.raises(
        l2o.InputError, match=r"4 rows \(row 5: '', row 6: '0'.*`skip_bad_rows=True`.*`fill_size`"
    ):
        read(content)
    assert days(read(content, skip_bad_rows=True)) == DAYS
    assert any("4 rows" in note and "Skipped" in note for note in read.notes)
    assert days(read(content, fill_size=2))["2026-03-13"] == (7.25, 2, 2, 2, 2)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"orders": "date,size,qty\n2026-03-02,1,1000000000000\n"},
            "quantity is not a whole number",
        ),
        ({"orders": CLEAN + "soon,4\n"}, "row 5: 'soon'"),
        ({"orders": CLEAN + "2026-03-13,4,5\n"}, "row 5 has 3 cells"),
        ({"orders": CLEAN + '2026-03-13,"4\n2026-03-13,5\n'}, "quotation marks"),
        ({"orders": "date,size\n"}, "no rows"),
        ({"size_column": "sise"}, "Did you mean 'size'"),
        ({"start": "2027-01-01"}, "no order matches"),
        ({"rates": "name,capacity,cost,spot_cots\nvan,5,9,14\n"}, "Did you mean 'spot_cost'"),
        ({"rates": "name,capacity,cost\nvan,5,cheap\n"}, "column 'cost', row 2"),
        ({"rates": "name,capacity,cost\nvan,5,\n"}, "neither a cost nor a spot_cost"),
        ({"spot": "date,name,spot_cost\n2026-03-02,vann,3\n"}, "Did you mean 'van'"),
    ],
)
def test_faults_name_their_place(read, tables, words):
    with pytest.raises(l2o.InputError, match=words):
        read(**tables)


def test_a_small_workbook_that_unpacks_to_a_huge_one_is_refused(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "o.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(60 * 2**20))
    with pytest.raises(l2o.InputError, match="unpacks to 60 MB"):
        read(tmp_path / "o.xlsx")


def test_periods_filters_and_growth(read):
    assert len(read().scenarios) == 2
    assert "10 days with no orders" in read.notes[-1]
    assert len(read(count_empty_days=True).scenarios) == 12
    assert list(days(read(period="week"))) == ["2026-W10", "2026-W11"]
    assert days(read(period="month")) == {"2026-03": (1200.5, 30, 7.25)}
    assert days(read(weekday="Fri", count_empty_days=True)) == {
        "2026-03-06": (),
        "2026-03-13": (7.25,),
    }
    assert list(days(read(end="2026-03-12"))) == ["2026-03-02"]
    grown = read(
        "date,size,quantity\n2026-03-02,5,7\n2026-03-02,6,3\n", scale_demand=1.2
    ).scenarios[0]
    assert (grown.sizes, grown.counts) == ((5, 6), (8, 4))


def test_empty_cells_of_a_rate_card(read):
    problem = read(rates='name,capacity,cost,count,spot_cost\nown,9,"$1,000.50",,\ntaxi,9,,,30\n')
    assert [(o.name, o.cost, o.count) for o in problem.offers] == [("own", 1000.5, None)]
    assert [(s.name, s.cost) for s in problem.scenarios[0].spot] == [("taxi", 30)]


def test_weights_are_used_when_the_card_limits_them(read):
    orders = "date,size,Weight (kg)\n2026-03-02,1,60\n2026-03-02,1,60\n"
    assert l2o.plan(read(orders, "name,capacity,cost,payload\nvan,9,1,100\n")).booked == {"van": 2}
    assert read(orders).scenarios[0].weights is None


def test_tables_by_date(read):
    first, second = read(
        spot="date,name,price,available\n2026-03-13,Van,200,1\n",
        delivered="date,name,unit,delivered\n2026-03-02,van,1,0\n",
    ).scenarios
    assert [(day.spot[0].cost, day.spot[0].count) for day in (first, second)] == [
        (140, None),
        (200, 1),
    ]
    assert (first.delivered, second.delivered) == ({"van": (5000, 0)}, {})
