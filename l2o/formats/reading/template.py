"""A workbook to start from: a few synthetic rows, and a note on each column."""

import io
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from l2o.core.errors import InputError
from l2o.formats.files.access import PathLike, write_atomically
from l2o.formats.sheets.workbooks import OWN_NOTES

FIRST_DATE = date(2026, 3, 2)
DAYS = 10
NOTE_SIZE = (300, 110)  # in pixels


@dataclass(frozen=True)
class _Sheet:
    notes: dict[str, str]  # by title
    rows: list[tuple[Any, ...]]


def _orders() -> list[tuple[Any, ...]]:
    dates = [FIRST_DATE + timedelta(day + 2 * (day // 5)) for day in range(DAYS)]
    lines = [(day, line) for number, day in enumerate(dates) for line in range(3 + number % 4)]
    return [
        (f"A{100 + n}", day, ("North", "South")[line % 2], pallets := 1 + n * 7 % 4, 320 * pallets)
        for n, (day, line) in enumerate(lines)
    ]


_SHEETS = {
    "Orders": _Sheet(
        {
            "order": "Optional. It names the order in load lists.",
            "date": "The day on which the order leaves. Give some weeks or months of the past.",
            "zone": "Optional. Where it goes, as the tariff spells it.",
            "pallets": "Its size. A volume will do instead, such as volume (m3).",
            "weight (kg)": "Optional. The weight of the whole row.",
        },
        _orders(),
    ),
    "Rates": _Sheet(
        {
            "name": "One row for each kind of vehicle.",
            "max pallets": "What one vehicle takes, in the same measure as the orders' size.",
            "max weight (kg)": "Optional. Its payload.",
            "cost": "The price of a booked vehicle for a day, whether it is used or not.",
            "count": "Optional. How many can be booked. Empty means no limit.",
            "spot cost": "Optional. The price of a spot vehicle, hired on the day.",
            "discounts": "Optional. From so many vehicles on, each costs this, as in 3: 95; 6: 90.",
        },
        [("van", 6, 1400, 150, None, 260, "3: 135"), ("truck", 15, 7000, 290, 2, 480, None)],
    ),
    "Tariff": _Sheet(
        {
            "zone": "A carrier's tariff by zone. Delete this sheet if you have none.",
            "1 pallet": "The price of a whole consignment of up to so many pallets.",
            "2 pallets": "Bands may be weights instead, such as to 50 kg.",
            "3 pallets": "An empty cell is not offered. Larger orders must go in a vehicle.",
        },
        [("North", 55, 95, 130), ("South", 65, 115, 160)],
    ),
}


def write_template(path: PathLike) -> None:
    from openpyxl import Workbook
    from openpyxl.comments import Comment
    from openpyxl.styles import Font

    if not str(path).lower().endswith(".xlsx"):
        raise InputError(f"{path}: the template is a workbook. End its name in .xlsx.")
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, content in _SHEETS.items():
        sheet = workbook.create_sheet(name)
        for row in (list(content.notes), *content.rows):
            sheet.append(row)
        for cell, note in zip(sheet[1], content.notes.values(), strict=True):
            cell.font = Font(bold=True)
            cell.comment = Comment(note, OWN_NOTES, width=NOTE_SIZE[0], height=NOTE_SIZE[1])
            sheet.column_dimensions[cell.column_letter].width = 17
        sheet.freeze_panes = "A2"
    workbook.save(content_file := io.BytesIO())
    write_atomically(path, content_file.getvalue())
