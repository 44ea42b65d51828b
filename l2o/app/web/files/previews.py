"""Where each table was found and what its columns were taken for, even if it cannot be read."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any

from l2o.app.web.files.answers import divisor_of
from l2o.app.web.files.cells import block_of, shown_text
from l2o.app.web.files.column_uses import (
    APART,
    OF_A_BLOCK,
    Detail,
    details_of,
    details_of_table,
    use_name,
    uses_in,
)
from l2o.app.web.files.statements import OF_A_ROLE, statements_in
from l2o.app.web.records import StoredTable
from l2o.app.web.wording import as_typed
from l2o.core.errors import InputError
from l2o.core.model.validation import Record
from l2o.formats.areas import letters
from l2o.formats.cells import columns
from l2o.formats.cells.figures import is_blank
from l2o.formats.edits import Options, for_open_orders
from l2o.formats.files.access import silent
from l2o.formats.further_tariffs import TariffName
from l2o.formats.guessing import words
from l2o.formats.guessing.opening import find_table
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.tariffs.areas import find_blocks
from l2o.formats.mapping import OPEN, PAIRED, ColumnMapping, Part, TableMapping, kind_of_table
from l2o.formats.options import TableOptions
from l2o.formats.reading.summary import MOST_KINDS_SHOWN
from l2o.formats.sheets.parts import Header, distinct_titles
from l2o.formats.sheets.sources import Sources

ROWS_SHOWN = 5
ROWS_SAMPLED = 50
VALUES_SHOWN = 3
_VOCABULARIES = {
    "rates": columns.RATES,
    "lane_rates": columns.LANE_RATES,
    "spot": columns.SPOT_BY_DATE,
    "delivered": columns.DELIVERED_BY_DATE,
}


@dataclass(frozen=True)
class ColumnUse:
    """What one column is taken for.

    Attributes:
        place: Its letter in the sheet. In a table that runs across, that is its place from the top.
        role: "" if it has none, and `use` is that in the planner's words.
        is_stated: Whether the planner has given it that role.
        under_title: Its cell in a row of units.
        values: A few of its cells.
        harmless: Why it cannot change the answer, if it is not used.
        details: What can be said of it, and `said` is what holds of that.
        options: By field, the option that says so, where one is set.
    """

    title: str
    place: str
    role: str
    use: str
    is_stated: bool
    unit: str
    under_title: str
    values: list[str]
    harmless: str
    details: list[Detail]
    said: dict[str, str]
    options: dict[str, str]


@dataclass(frozen=True)
class Block:
    """A `Part`, with its rows counted from 1 and its columns from 0.

    Attributes:
        file: The id of one of the set-up's tables.
        said: What holds of it, by the fields of its preview's `of_block`.
        columns: By its place in the sheet, the place of each column in the preview's list.
    """

    file: str
    cells: str
    sheet: str | None
    top: int | None
    left: int
    bottom: int | None
    right: int | None
    runs: str
    header_rows: int
    said: dict[str, str]
    columns: dict[int, int] = field(default_factory=dict)


@dataclass
class Preview:
    """One table of the check.

    Attributes:
        is_read: Whether l2o has got as far as giving the columns their uses.
        uses: By role, the planner's words for it, and `details` has what can be said of it.
        of_table: What can be said of the whole table, and `said` is what holds of that.
        of_block: What can be said of each block.
        harmless: By place, why other rows and sheets cannot change the answer.
        rows: The first ones of the first block. A rate card that `is_whole` has them all.
    """

    is_read: bool
    uses: dict[str, str]
    details: dict[str, list[Detail]]
    of_table: list[Detail]
    of_block: list[Detail]
    said: dict[str, str]
    harmless: dict[str, str] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)
    columns: list[ColumnUse] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    is_whole: bool = False


def located(name: str, files: list[Any], options: Options) -> GuessedTable:
    """The table by itself, where the options say or where it seems to be."""
    if name == OPEN:
        name, options = "orders", for_open_orders(options)
    valid = TableOptions(**options)
    sources = Sources({name: files}, valid, silent)
    named = [each.title for each in statements_in(options) if each.title and each.table == name]
    return find_table(sources, name, _VOCABULARIES.get(name, columns.ORDERS), named, words.ANY)


def preview(
    name: str, files: Sequence[StoredTable], options: Options, read: TableMapping | None
) -> Preview:
    """`read` is the whole mapping of the table, if there is one."""
    mapping = read or _unread(name, files, options)
    uses = {role: use_name(name, role) for role in uses_in(name)}
    found = Preview(
        is_read=read is not None,
        uses=uses,
        details={role: details_of(name, role) for role in uses},
        of_table=details_of_table(name),
        of_block=list(OF_A_BLOCK) if kind_of_table(name) == "tariff" else [],
        said=_said(mapping, details_of_table(name)),
    )
    for part in mapping.found:
        file, area = files[part.file], part.area
        edges = (area.top, area.left, area.bottom, area.right)
        said = _said(part, found.of_block)
        block = Block(file.id, part.cells, area.sheet, *edges, part.runs, part.header_rows, said)
        found.blocks.append(block)
        own = mapping.model_copy(update={"columns": mapping.columns | part.columns})
        if not part.file:  # all exports have the same columns
            with suppress(InputError):
                header = block_of(file, part, options.get("encoding"), own.hidden_rows == "leave")
                _add_columns(found, header, partial(_use, name, own, options))
    if name != "rates":  # which can be edited
        del found.rows[ROWS_SHOWN:]
    titles = {column.title for column in found.columns}
    if read and name in ("orders", OPEN):  # they gain the columns of the products
        joined = [title for title in read.titles if title not in titles]
        found.columns += [
            replace(_use(name, read, options, title), values=["from the products"])
            for title in joined
        ]
        titles.update(joined)
    found.harmless = {place: why for place, why in mapping.harmless.items() if place not in titles}
    return found


def _add_columns(found: Preview, header: Header, use_of: Callable[[str], ColumnUse]) -> None:
    """Those of its last block. A title that several blocks have is one column."""
    rows = [cells for _, cells in islice(header.body, ROWS_SAMPLED + MOST_KINDS_SHOWN)]
    width = max([len(header.titles), *map(len, rows)])
    rows = [[*row, *[None] * (width - len(row))] for row in rows]
    headings = [*header.titles, *[""] * (width - len(header.titles))]
    units = [*header.units, *[""] * width]
    known = {column.title: at for at, column in enumerate(found.columns)}
    places = found.blocks[-1].columns
    for at, title in enumerate(distinct_titles(headings)):
        cells = [shown_text(row[at]) for row in rows if not is_blank(row[at])]
        if not (headings[at] or cells):
            continue
        places[at] = known.get(title, len(found.columns))
        if title not in known:
            values = list(dict.fromkeys(cells))[:VALUES_SHOWN]
            use = replace(use_of(title), place=letters(at), under_title=units[at], values=values)
            found.columns.append(use)
    is_first = len(found.blocks) == 1
    if is_first:
        found.rows = [[shown_text(row[at]) for at in places] for row in rows[:MOST_KINDS_SHOWN]]
    found.is_whole = is_first and len(rows) <= MOST_KINDS_SHOWN


def _said(mapping: Record, details: Sequence[Detail]) -> dict[str, str]:
    """As the planner would type it."""
    said = {}
    for name, value in mapping.model_dump(include={each.field for each in details}).items():
        if name in PAIRED:
            value = "; ".join(f"{words}={as_typed(each)}" for words, each in value.items())
        if name == "scale" and value and (divisor := divisor_of(value)):
            said[name] = f"1/{divisor}"
        elif value is not None:
            said[name] = str(value) if isinstance(value, bool) else as_typed(value)
    return said


def _unread(name: str, files: Sequence[StoredTable], options: Options) -> TableMapping:
    valid = TableOptions(**options)
    stated = valid.stated(name)
    with suppress(InputError):
        if kind_of_table(name) != "tariff":
            return located(name, [each.source for each in files], options).mapping
        own = TariffName(name).as_the_only(valid)
        sheets = Sources({"tariff": files[0].source}, own, silent).sheets("tariff")[0]
        if blocks := find_blocks(sheets, stated):
            return stated.model_copy(update={"found": tuple(each.part for each in blocks)})
    shape = stated.model_dump(include={"runs", "header_rows"}, exclude_none=True)
    parts = tuple(Part(cells=cells, **shape) for cells in stated.cells or [""])
    return stated.model_copy(update={"found": parts})


def _stated_roles(name: str, options: Options) -> Mapping[str, str]:
    own = (each for each in statements_in(options) if each.table in (name, None))
    roles = {each.title: each.value for each in own if each.field == "role" and each.title}
    return roles | dict.fromkeys(options.get(APART, ()) if name == "orders" else (), APART)


def _use(name: str, mapping: TableMapping, options: Options, title: str) -> ColumnUse:
    """Without what only its cells can tell."""
    column = mapping.columns.get(title, ColumnMapping())
    stated = _stated_roles(name, options)
    role = stated.get(title) or column.role or ""
    details = details_of(name, f"{role},{column.role or ''}")
    said = _said(column, details)
    in_force = OF_A_ROLE.get((name, role), {})
    in_force = {field: option for field, option in in_force.items() if option in options}
    said |= {field: options[option] for field, option in in_force.items()}
    return ColumnUse(
        title=title,
        place="",
        role=role,
        use=use_name(name, role),
        is_stated=title in stated,
        unit=said.get("unit") or column.unit or "",
        under_title="",
        values=[],
        harmless=mapping.harmless.get(title, ""),
        details=details,
        said=said,
        options=in_force,
    )
