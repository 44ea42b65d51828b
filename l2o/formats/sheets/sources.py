"""The files of one reading. Each is opened once, for both the guesser and the readers."""

from collections.abc import Mapping, Sequence
from typing import Any

from l2o.formats.areas import Area
from l2o.formats.files.access import OnNote
from l2o.formats.further_tariffs import TariffName, tariff_tables
from l2o.formats.mapping import TARIFF, Part, TableMapping
from l2o.formats.options import TableOptions, sheet_option
from l2o.formats.sheets.opening import Sheet, open_sheets, sheet_names
from l2o.formats.sheets.parts import FilledRows, Header, header_of
from l2o.formats.sheets.table import Table

# Of the orders, only so many rows are held in memory as text. They include the header and a sample.
ORDER_ROWS_KEPT = 1000


class Sources:
    """Attributes:
    given: By table, its path or DataFrame. For the orders it is a list of them.
    tariffs: The names of the tariffs' tables.
    has_card: Whether the user gave a rate card. If not, the guesser adds a stand-in.
    """

    def __init__(self, given: Mapping[str, Any], options: TableOptions, note: OnNote) -> None:
        self.given = {table: source for table, source in given.items() if source is not None}
        tariffs = tariff_tables(self.given.pop(TARIFF, None))
        self.given |= tariffs
        self.tariffs = list(map(TariffName, tariffs))
        self.has_card = "rates" in self.given
        self._of_tariffs: dict[TariffName, Sources] = {}
        self.options = options
        self.note = note
        self._opened: dict[str, list[list[Sheet]]] = {}

    def __contains__(self, table: str) -> bool:
        return table in self.given

    def of_tariff(self, name: TariffName) -> "Sources":
        """The files as they are if this tariff is the only one."""
        if name.table == TARIFF:
            return self
        if name not in self._of_tariffs:
            note = self.note
            self._of_tariffs[name] = Sources(
                self.given | {TARIFF: self.given[name.table]},
                name.as_the_only(self.options),
                lambda text: note(name.message(text)),
            )
        return self._of_tariffs[name]

    def files(self, table: str) -> list[Any]:
        source = self.given[table]
        return source if isinstance(source, list) else [source]

    def sheets(self, table: str) -> list[list[Sheet]]:
        """For each of its files, the sheets that could hold it. Their rows are `FilledRows`."""
        if table not in self._opened:
            self._opened[table] = [self._open(table, source) for source in self.files(table)]
        return self._opened[table]

    def _open(self, table: str, source: Any) -> list[Sheet]:
        stated = self.options.stated(table)
        areas = list(map(Area.at, stated.cells))
        chosen = getattr(self.options, sheet_option(table))
        is_by_cells = any(area.sheet for area in areas) and sheet_names(source)
        names = [area.sheet or chosen for area in areas] if is_by_cells else [chosen]
        is_far_down = len(areas) > 1 or any((area.top or 0) > ORDER_ROWS_KEPT / 2 for area in areas)
        is_long = table == "orders" and not (is_far_down or stated.runs == "across")
        return [
            sheet._replace(rows=FilledRows(sheet.rows, ORDER_ROWS_KEPT if is_long else None))
            for name in dict.fromkeys(names)
            for sheet in open_sheets(source, table, name, self.options.encoding, self.note)
        ]

    def header(self, table: str, mapping: TableMapping, part: Part) -> Header:
        sheets = self.sheets(table)[part.file]
        sheet = next((each for each in sheets if each.name == part.area.sheet), sheets[0])
        return header_of(sheet, part, mapping.hidden_rows == "leave")

    def table(self, name: str, mapping: TableMapping, parts: Sequence[Part] = ()) -> Table:
        """The table as a whole mapping has it, or only these of its parts."""
        headers = [self.header(name, mapping, part) for part in parts or mapping.found]
        return Table(headers, name, mapping, self.options, self.note)
