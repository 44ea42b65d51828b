"""Which kind of table each sheet of a file holds, judged by its titles and its first rows."""

import re
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from l2o.formats.areas import Area
from l2o.formats.cells import columns
from l2o.formats.cells.columns import candidates, plain
from l2o.formats.cells.figures import is_blank
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind
from l2o.formats.files.access import silent
from l2o.formats.guessing import signs, words
from l2o.formats.guessing.headers import HeaderFinder
from l2o.formats.guessing.measures import kind_of
from l2o.formats.guessing.opening import with_header
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.terms import TERMS, is_distance
from l2o.formats.mapping import TABLES, TableMapping
from l2o.formats.options import Dialect, TableOptions, sheet_option
from l2o.formats.sheets.opening import Sheet, SomeSheets, open_sheets, sheet_names
from l2o.formats.sheets.parts import header_of
from l2o.formats.sheets.rows import SAMPLE_ROWS

# The words of a name that hint at each kind of table. A name only decides between the kinds that
# the content allows.
_NAMES = {
    "lane_rates": r"lanes?|relation\w*",
    "tariff": r"\w*tarif\w*|groupage",
    "products": r"products?|skus?|artikel\w*|articles?|item master",
    "spot": r"spot\w*",
    "delivered": r"delivered",
    "rates": r"rates?|ratecard|vehicles?|fleet|prices?|fahrzeug\w*|\w*preis\w*|kondition\w*",
    "orders": r"orders?|shipments?|auftr\w*|sendung\w*|commandes?|pedidos?",
}
_TITLES = {
    f"{role} {field}": names
    for role in ("ORDERS", "RATES", "TARIFF", "LANE_RATES")
    for field, names in getattr(columns, role).items()
}
# Such a sheet may be about something else, unless the orders beside it have a column to join it by.
_JOINED_BY = {"products": words.PRODUCT, "lane_rates": words.PLACE}
_BAND_EDGE = re.compile(r"\b(?:up ?to|to|from|over|above|bands?|bis|ab|von|hasta|jusqu)\b")
_PRICE_OF_A_BAND = re.compile(r"\b(?:per|pro|je) (?:100 ?)?kg\b|divisor|min\w* (?:charge|price)")
_LEAST_WEIGHT = re.compile(r"\bmin\w* (?:weight|wgh)")
_NO_VEHICLE = re.compile(r"\b(?:class|kind|description|customer|consignee|client|goods)\b")


@dataclass(frozen=True)
class SheetRole:
    """Attributes:
    name: The sheet's, or None where the file is no workbook.
    is_table: Whether it has titles, and rows with figures under them.
    role: What it holds, as the name of the argument of `l2o.read`. None if that is unclear.
    possible: The roles that its content allows, the likeliest first.
    """

    name: str | None
    is_table: bool
    role: str | None = None
    possible: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()


def in_one_workbook(
    sources: dict[str, Any], options: TableOptions, needs_card: bool = True
) -> dict[str, Any]:
    """With no rate card given, each sheet of the orders' workbook is used for what it holds."""
    orders = sources.get("orders")
    workbook: Any = orders[0] if isinstance(orders, list | tuple) and len(orders) == 1 else orders
    if sources.get("rates") is not None or len(names := sheet_names(workbook)) < 2:
        return sources
    chosen = {role: name for role in TABLES if (name := getattr(options, sheet_option(role)))}
    areas = {role: list(map(Area.at, options.stated(role).cells)) for role in TABLES}
    chosen = {
        role: found[0].sheet for role, found in areas.items() if found and found[0].sheet
    } | chosen
    stated = (area.sheet for found in areas.values() for area in found)
    taken = {name.casefold() for name in (*chosen.values(), *stated) if name}
    sheets: dict[str | None, list[str]] = {}
    for sheet in sheet_roles(workbook, options):
        if sheet.name and sheet.name.casefold() not in taken:
            # A sheet that is called Rates and cannot be read must fail, and not be passed over.
            role = sheet.role or next(iter(roles_named_by(sheet.name)), None)
            if role or sheet.is_table:
                sheets.setdefault(role, []).append(sheet.name)
    for needed in ("orders", "rates") if needs_card else ("orders",):
        if needed not in sheets and None in sheets:
            sheets[needed] = sheets[None]
    placed = {name for role, names in sheets.items() if role for name in names}
    unclear = tuple(n for n in names if n not in placed and n.casefold() not in taken)
    found = {
        role: SomeSheets(workbook, tuple(own), unclear) for role, own in sheets.items() if role
    }
    if not (needs_card or "rates" in found):
        found.pop("orders", None)  # so that the unclear sheets are accounted for beside them
    given = {role: each for role, each in sources.items() if each is not None and role != "orders"}
    return sources | found | dict.fromkeys(chosen, workbook) | given


def roles_named_by(name: str) -> list[str]:
    """The kinds of table that the words of a sheet's or a file's name hint at."""
    spaced = re.sub(r"\d+", " ", plain(name))
    return [role for role, hint in _NAMES.items() if re.search(rf"\b(?:{hint})\b", spaced)]


def sheet_roles(source: Any, dialect: Dialect, file_name: str | None = None) -> list[SheetRole]:
    """One for each visible sheet. `file_name` is the user's own, where the path has another."""
    stem = Path(file_name or str(source)).stem
    sheets = open_sheets(source, "orders", None, dialect.encoding, silent)
    found = [_judged(sheet, dialect, stem if len(sheets) == 1 else "") for sheet in sheets]
    titles = [plain(title) for each in found if each.role == "orders" for title in each.titles]
    for role, key in _JOINED_BY.items():
        if titles and not any(map(key.search, titles)):
            found = [replace(each, role=None) if each.role == role else each for each in found]
    return found


def _judged(sheet: Sheet, dialect: Dialect, file_name: str) -> SheetRole:
    filled = (row for row in sheet.rows if not all(map(is_blank, row[1])))
    rows = list(islice(filled, SAMPLE_ROWS))
    if not rows:
        return SheetRole(sheet.name, is_table=False)
    finder = HeaderFinder(_TITLES, set(), words.ANY_OF_A_PRODUCT)
    sheet = sheet._replace(rows=rows)
    header = finder.in_likeliest_sheet([sheet], "table")
    part = with_header(sheet, Area(top=header.top), "down", 1, silent)
    table = GuessedTable([header_of(sheet, part)], "table", TableMapping(), dialect, silent, {})
    titles = tuple(table.all_titles)
    found = _FilledColumns([each for each in table.free if each.filled])
    if not found.dates and _has_matrix(sheet, dialect):
        return SheetRole(sheet.name, True, "tariff", ("tariff",), titles)
    if not found.is_table:
        return SheetRole(sheet.name, is_table=False, titles=titles)
    sure, possible = _dated_roles(found) if found.dates else _undated_roles(found)
    allowed = [*filter(None, [sure]), *possible]
    for name in (sheet.name or "", file_name):
        if named := [role for role in roles_named_by(name) if role in allowed]:
            return SheetRole(sheet.name, True, named[0], tuple(allowed), titles)
    return SheetRole(sheet.name, True, sure, tuple(allowed), titles)


def _has_matrix(sheet: Sheet, dialect: Dialect) -> bool:
    """Whether it has prices by zone and band."""
    # Most runs have no workbook, and these are slow to import.
    from l2o.formats.guessing.tariffs.areas import blocks_in
    from l2o.formats.guessing.tariffs.columns import GuessedBlock

    for found in blocks_in(sheet):
        header = header_of(sheet, found.part)
        table = GuessedTable([header], "table", TableMapping(), dialect, silent, columns.TARIFF)
        block = GuessedBlock(found, table, {})
        sides = block.table.having("up_to", "from")
        is_by_side = block.labels and sides and sides[0].index <= found.area.left + 1
        is_by_side = is_by_side and not any(
            c.is_text and c.index < sides[0].index for c in table.columns
        )
        is_across = sum(bool(table.of(c).band) for c in block.prices) > 1
        if is_across or (is_by_side and not any(map(_is_limit, block.prices))):
            return True
    return False


class _FilledColumns:
    """A table's filled columns, sorted by what they seem to hold."""

    def __init__(self, found: list[Column]) -> None:
        self.all = found
        dated = [c for c in found if c.is_dates or (c.could_be_dates and c.says(words.DATE))]
        self.dates = [c for c in dated if not (TERMS["valid_from"](c) or TERMS["valid_to"](c))]
        self.figures = [c for c in found if c.is_numeric and c not in dated]
        texts = [c for c in found if c.is_text]
        self.measures = [c for c in self.figures if is_measure(c)]
        self.prices = [c for c in self.figures if _is_price(c) and c not in self.measures]
        self.limits = [c for c in self.figures if _is_limit(c) and c not in self.prices]
        self.order_numbers = [c for c in found if signs.is_identifier(c) and c.says(words.ORDER)]
        self.products = [c for c in found if c.says(words.PRODUCT) and c not in self.measures]
        self.places = [c for c in found if c.says(words.PLACE) and c not in self.measures]
        named = [c for c in texts if c not in (*self.places, *self.products)]
        self.vehicles = [c for c in named if c.says(words.VEHICLE) and not c.says(_NO_VEHICLE)]
        self.has_goods = any([*self.measures, *self.products, *map(signs.is_count, self.figures)])
        self.is_table = len(found) > 1 and bool(self.figures or self.dates)

    def has_usual(self, vocabulary: columns.Vocabulary, field: str) -> bool:
        return bool(candidates([c.title for c in self.all], vocabulary[field], False))


def is_measure(column: Column) -> bool:
    """Whether its title names a size, a weight or a capacity."""
    is_named = bool(kind_of(column)) or column.says(words.SIZE) or column.says(words.CAPACITY)
    is_named = is_named or any(map(column.says, (words.PAYLOAD, words.LENGTH, words.HEIGHT)))
    return is_named and not (
        signs.is_price(column) or is_distance(column) or _is_band_price(column)
    )


def _is_limit(column: Column) -> bool:
    return any(map(column.says, (words.PAYLOAD, words.LIMIT))) or (
        column.says(words.CAPACITY) and not column.says(words.SIZE)
    )


def _is_price(column: Column) -> bool:
    return signs.is_price(column) or column.says(words.SPOT) or _is_band_price(column)


def _is_band_price(column: Column) -> bool:
    return column.says(_PRICE_OF_A_BAND)


def _dated_roles(found: _FilledColumns) -> tuple[str | None, list[str]]:
    """The role that is sure, if any, and the others that are possible."""
    if found.order_numbers or not found.vehicles:
        if found.products and found.measures and _is_key(found.products[0]):
            return ("orders", []) if found.order_numbers else (None, ["orders", "products"])
        if found.order_numbers or (found.has_goods and not (found.limits and found.prices)):
            return "orders", []
        return None, ["spot", "rates", "orders"] if found.prices else ["orders"]
    if found.limits and found.prices:
        return ("rates", []) if len(found.dates[0].values) == 1 else (None, ["rates", "orders"])
    if not found.prices and found.has_usual(columns.DELIVERED_BY_DATE, "delivered"):
        is_clear = set(found.measures) <= set(found.limits)
        return ("delivered", ["orders"]) if is_clear else (None, ["orders", "delivered"])
    if not found.measures and (found.prices or found.has_usual(columns.SPOT_BY_DATE, "spot_count")):
        is_sure = any(column.says(words.SPOT) for column in found.figures)
        return ("spot", []) if is_sure else (None, ["spot", "orders"])
    if found.prices and _is_key(found.vehicles[0]):
        return None, ["rates", "orders"]
    return ("orders", []) if found.has_goods else (None, ["orders"])


def _undated_roles(found: _FilledColumns) -> tuple[str | None, list[str]]:
    if found.order_numbers:
        return "orders", []
    if found.products and found.measures and not found.limits:
        is_sure = _is_key(found.products[0])
        return ("products", ["orders"]) if is_sure else (None, ["orders", "products"])
    has_bands = any(c.says(_BAND_EDGE) or c.says(_LEAST_WEIGHT) for c in found.measures)
    has_bands = has_bands or any(c.name in ("up to", "to", "bis") for c in found.figures)
    has_band_prices = any(map(_is_band_price, found.figures))
    if found.prices and (has_bands or has_band_prices):
        return (None, ["rates", "tariff"]) if found.vehicles and found.limits else ("tariff", [])
    sizes = [*found.measures, *found.limits]
    if found.vehicles and sizes:
        is_sure = bool(found.prices or found.limits)
        possible = ["lane_rates"] if found.places else []
        return ("rates", possible) if is_sure else (None, ["rates", "products"])
    if found.prices and sizes:
        is_by_weight = all(kind_of(c) == UnitKind.MASS for c in sizes)
        is_card = any(c.says(words.CAPACITY) or c.says(words.PAYLOAD) for c in found.limits)
        is_card = is_card or any(c.says(words.SPOT) for c in found.prices)
        if is_card:
            return "rates", ["lane_rates"] if found.places else []
        return None, ["tariff", "rates"] if is_by_weight else ["rates", "tariff"]
    if found.places and not sizes:
        is_sure = bool(found.prices) or any(map(is_distance, found.figures))
        is_lane = any(c.name in columns.TARIFF["class"] for c in found.places) or found.vehicles
        return ("lane_rates", ["rates"]) if is_sure and is_lane else (None, ["lane_rates", "rates"])
    if found.prices:
        return None, ["rates", "lane_rates", "tariff"]
    return None, ["rates", "products", "tariff", "orders"]


def _is_key(column: Column) -> bool:
    """Whether each row has a value of its own."""
    return len(column.values) == len(column.filled)
