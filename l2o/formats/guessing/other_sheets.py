"""The sheets of a workbook from which no table is read."""

import os
import re
from typing import Any

from l2o.formats.cells.columns import plain
from l2o.formats.files.access import silent
from l2o.formats.guessing import words
from l2o.formats.guessing.headers import HEADER_WITHIN, sheet_choices
from l2o.formats.guessing.opening import (
    MOST_CELLS_IN_A_REMARK,
    filled_cells,
    row_text,
)
from l2o.formats.guessing.price_tables import could_change_prices
from l2o.formats.guessing.remarks import (
    GOODS_TABLES,
    LONGEST_QUOTE,
)
from l2o.formats.guessing.surroundings import (
    CHOSEN,
    LEFT,
    Surroundings,
    has_figure,
    place_of,
)
from l2o.formats.guessing.terms import FUEL
from l2o.formats.questions import Choice, Question, Stakes, few_names
from l2o.formats.sheets.opening import Sheet, SomeSheets, open_sheets, sheet_names
from l2o.formats.sheets.parts import FilledRows
from l2o.formats.sheets.sources import ORDER_ROWS_KEPT

_ON_TOP = re.compile(rf"{words.SURCHARGE.pattern}|{FUEL.pattern}|\bfees\b")


def account_for_sheets(
    around: Surroundings, source: Any, opened: list[Sheet], used: list[Sheet]
) -> None:
    if not used[0].name:
        return
    names = [sheet.name for sheet in opened]
    if isinstance(source, SomeSheets):
        names += source.unclear if around.name == "rates" else ()
    elif len(opened) == len(used) and (around.name not in GOODS_TABLES or around.is_placed):
        names = [*sheet_names(source)]
    unread = []
    for name in dict.fromkeys(names):
        place = f"sheet '{name}'"
        is_read = name in (sheet.name for sheet in used) or place in around.mapping.harmless
        if is_read or (os.path.realpath(source), name) in around.read_elsewhere:
            continue
        # Choosing one sheet of prices does not say that no charges come on top.
        is_on_top = around.name not in GOODS_TABLES and _ON_TOP.search(plain(name))
        if around.is_chosen(place) and not (is_on_top or isinstance(source, SomeSheets)):
            around.harmless[place] = CHOSEN
            continue
        sheet = next((each for each in opened if each.name == name), None) or _opened(source, name)
        if reason := _why_sheet_is_harmless(around, sheet):
            around.harmless[place] = reason
        else:
            unread.append(sheet)
    if unread:
        _ask_about_sheets(around, used, unread)


def _why_sheet_is_harmless(around: Surroundings, sheet: Sheet) -> str | None:
    assert isinstance(sheet.rows, FilledRows)
    rows = sheet.rows.first
    if around.name in GOODS_TABLES:
        could_void = around.name == "orders" and words.VOID.search(plain(sheet.name))
        return (
            None
            if could_void or _has_its_columns(around, sheet)
            else f"lacks the columns of the {around.name}"
        )
    if any(has_figure(row) or could_change_prices(row_text(row)) for row in rows):
        return None
    return "has no figures, and says nothing of prices" if rows else "is empty"


def _has_its_columns(around: Surroundings, sheet: Sheet) -> bool:
    assert isinstance(sheet.rows, FilledRows)
    needed = ("date", "size", "length", "sku", "name", "cost", "capacity", "lane", "price")
    columns = around.mapping.columns.items()
    titles = {plain(title) for title, each in columns if set(each.roles) & set(needed)}
    rows = sheet.rows.first
    return any(
        titles <= set(map(plain, cells)) for _, cells in rows[: min(HEADER_WITHIN, len(rows) - 1)]
    )


def _ask_about_sheets(around: Surroundings, used: list[Sheet], unread: list[Sheet]) -> None:
    names = [str(sheet.name) for sheet in unread]
    alike = [str(sheet.name) for sheet in unread if _has_its_columns(around, sheet)]
    quotes = [f"'{s.name}' ('{row_text(next(iter(s.rows)))[:LONGEST_QUOTE]}')" for s in unread]
    sheets, have = ("sheets", "are") if len(unread) > 1 else ("sheet", "is")
    finding = (
        f"{used[0].source} is read, and the {sheets} {', '.join(quotes)} {have} "
        f"not. That could leave out {around.name if around.name in GOODS_TABLES else 'prices'}."
    )
    offered = names if around.name == "tariff" else alike  # whose blocks may have any titles
    others = sheet_choices(around.name, [str(used[0].name), *offered]) if offered else []
    others = [each for each in others if used[0].name not in each.options.values()]
    reasons = {place_of(sheet): _why_left(around, sheet) for sheet in unread}
    accepted = []
    for sheet in unread:
        reason = reasons[place_of(sheet)]
        is_changed = around.stated.harmless.get(place_of(sheet), reason) != reason
        accepted.append(f"sheet {sheet.name}" + (reason.removeprefix(LEFT) if is_changed else ""))
    kept = Choice("leave them unused", {"accepted": accepted})
    stakes = Stakes.ROWS if alike == names else Stakes.UNKNOWN
    unread_in = None if alike else around.name
    around.ask(Question(finding, others, kept, stakes, unread_in=unread_in), reasons)


def _why_left(around: Surroundings, sheet: Sheet) -> str:
    """It names the sheet's remarks on prices, so that a change in them is asked about."""
    assert isinstance(sheet.rows, FilledRows)
    rows = () if around.name in GOODS_TABLES else sheet.rows.first
    texts = [row_text(row) for row in rows if filled_cells(row) <= MOST_CELLS_IN_A_REMARK]
    texts = list(filter(could_change_prices, texts))
    return f"{LEFT} with {few_names(texts)}" if texts else LEFT


def _opened(source: Any, name: str | None) -> Sheet:
    sheet = open_sheets(source, "table", name, None, silent)[0]
    return sheet._replace(rows=FilledRows(sheet.rows, ORDER_ROWS_KEPT))
