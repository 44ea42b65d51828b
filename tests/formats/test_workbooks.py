import io
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import l2o

pytestmark = pytest.mark.filterwarnings("error")
RATES = pd.DataFrame({"name": ["truck"], "capacity": [12.1], "cost": [100]})
ORDERS = pd.DataFrame({"date": ["2026-03-02"], "size": [1]})
NOISY = 1.1 * 1.1


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def rewritten(path, part, old, new):
    with (
        zipfile.ZipFile(io.BytesIO(path.read_bytes())) as source,
        zipfile.ZipFile(path, "w") as out,
    ):
        assert old in source.read(part)
        for name in source.namelist():
            out.writestr(
                name, source.read(name).replace(old, new) if name == part else source.read(name)
            )


def read(orders=ORDERS, rates=RATES, **options):
    read.notes = []
    return l2o.read(orders=orders, rates=rates, note=read.notes.append, **options)


@pytest.mark.parametrize("stored", [b"", b"0"])
def test_a_formula_without_its_result_stops_the_run(tmp_path, stored):
    path, sheet = tmp_path / "r.xlsx", "xl/worksheets/sheet1.xml"
    workbook(["name", "capacity", "cost", "memo"], ["van", 9, "=100+15", "=1+1"]).save(path)
    rewritten(path, sheet, b"<f>100+15</f><v />", b"<f>100+15</f><v>%s</v>" % stored)
    with pytest.raises(l2o.InputError, match="column 'cost': the formula in cell C2"):
        read(rates=path)
    rewritten(path, sheet, b"<v>%s</v>" % stored, b"<v>115</v>")
    assert read(rates=path).offers[0].cost == 115


def test_a_merged_cell_counts_in_each_of_its_rows(tmp_path):
    book = workbook(["Rates"], ["name", "capacity", "cost", "count"], ["a", 9, 1, 2], ["b", 9, 1])
    book.active.merge_cells("A1:D1")
    book.active.merge_cells("D3:D4")
    book.save(tmp_path / "r.xlsx")
    assert [offer.count for offer in read(rates=tmp_path / "r.xlsx").offers] == [2, 2]
    book = workbook(["date", "size"], [date(2026, 3, 2), 4], [None, None])
    for cells in ("A2:A3", "B2:B3"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "o.xlsx")
    instance = read(tmp_path / "o.xlsx", accept_guesses=True)
    assert instance.scenarios[0].sizes == (4, 4)
    assert "merged with the one above" in instance.origin.warnings[0]


@pytest.mark.parametrize("cell", [NOISY, repr(NOISY)])
def test_the_seventeenth_digit_is_noise(tmp_path, cell):
    workbook(["date", "size"], *[["2026-03-02", cell]] * 10).save(tmp_path / "o.xlsx")
    assert l2o.plan(read(tmp_path / "o.xlsx")).booked == {"truck": 1}


def test_a_narrow_float_is_read_as_it_prints():
    assert read(ORDERS.assign(size=np.float32(1.21))).scenarios[0].sizes == (1.21,)


def test_dates_of_the_1904_system_and_hidden_rows(tmp_path):
    book = workbook(["date", "size"], [date(2026, 3, 2), 1], [46083 - 1462, 2])
    book.epoch = CALENDAR_MAC_1904
    book.active.row_dimensions[3].hidden = True
    book.save(tmp_path / "o.xlsx")
    (day,) = read(tmp_path / "o.xlsx", tables={"orders": {"hidden_rows": "count"}}).scenarios
    assert (day.name, day.sizes) == ("2026-03-02", (1, 2))
    assert any("hides 1 row (row 3: " in note for note in read.notes)


def test_no_warning_of_a_library_gets_through(tmp_path):
    workbook(["date", "size"], ["2026-03-02", 1]).save(path := tmp_path / "o.xlsx")
    extension = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    rewritten(path, "xl/worksheets/sheet1.xml", b"</worksheet>", extension)
    assert read(path).scenarios[0].sizes == (1,)


def test_xls(tmp_path):
    book = xlwt.Workbook()
    book.dates_1904 = True
    sheet = book.add_sheet("orders")
    for place, value in {(1, 1): "date", (1, 2): "size", (2, 2): NOISY, (3, 2): 3}.items():
        sheet.write(*place, value)
    sheet.write_merge(2, 3, 1, 1, date(2026, 3, 2), xlwt.easyxf(num_format_str="yyyy-mm-dd"))
    book.save(tmp_path / "o.xls")
    (day,) = read(tmp_path / "o.xls").scenarios
    assert (day.name, day.sizes) == ("2026-03-02", (1.21, 3))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_ods(tmp_path):
    path = tmp_path / "o.ods"
    pd.DataFrame({"date": [date(2026, 3, 2), None], "size": [NOISY, 3]}).to_excel(
        path, index=False, engine="odf"
    )
    rewritten(
        path,
        "content.xml",
        b'office:value-type="date"',
        b'office:value-type="date" table:number-rows-spanned="2"',
    )
    (day,) = read(path).scenarios
    assert (day.name, day.sizes) == ("2026-03-02", (1.21, 3))
    rewritten(
        path,
        "content.xml",
        b"<table:table-row>",
        b'<table:table-row table:number-rows-repeated="9000000">',
    )
    with pytest.raises(l2o.InputError, match="above the limit"):
        read(path)
