"""A tariff's sheets: which columns name zones and carriers, and the bands that each row gives."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.cells import columns
from l2o.formats.cells.figures import is_blank
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import Unit
from l2o.formats.files.access import OnNote
from l2o.formats.guessing import words
from l2o.formats.guessing.column_questions import ignoring
from l2o.formats.guessing.rate_columns import is_extra_charge
from l2o.formats.guessing.statuses import could_mark_void, question_void_rows
from l2o.formats.guessing.terms import DATED, PriceTerms
from l2o.formats.layout.zones import ZoneKey, key_of
from l2o.formats.options import TableOptions
from l2o.formats.questions import Choice, OpenQuestionsError, Question, Stakes
from l2o.formats.rates.surcharges import row_surcharges
from l2o.formats.rates.validity import PriceDate
from l2o.formats.sheets.opening import open_sheets
from l2o.formats.sheets.rows import STATUS_FIELD
from l2o.formats.sheets.selection import Selection, condition
from l2o.formats.sheets.table import Table
from l2o.formats.tariffs import bands
from l2o.formats.tariffs.matrix import TariffMatrix, find_matrix
from l2o.formats.tariffs.scales import TariffRow
from l2o.formats.tariffs.tariff import Band

SHEET = "sheet"
ROLES = (*columns.TARIFF, "carrier", "surcharge", *DATED)
_JOINT = re.compile("[-_/]")


class TariffSheet:
    """One sheet, loaded.

    Attributes:
        labels: By title, each row's text in the columns that are no figures.
        zone_titles: Those of them that must be in the orders too.
    """

    def __init__(
        self,
        source: Any,
        matrix: TariffMatrix | None,
        options: TableOptions,
        has_lanes: bool,
        note: OnNote,
    ) -> None:
        named = options.tariff_columns
        for role in named.keys() - set(ROLES):
            raise InputError(
                f"{table_option('tariff_columns')} names '{role}'. {suggest(role, ROLES)}"
            )
        given = matrix.header if matrix else source
        table = Table(
            given,
            "tariff",
            columns.TARIFF,
            options,
            note,
            options.tariff_sheet,
            named.values(),
            words.ANY,
        )
        self.table = table
        self.matrix = matrix
        self._options = options
        self._note = note
        for index in matrix.edges if matrix else ():
            table.claim(bands.band_field(index), table.columns[index])
        self.terms = PriceTerms(table, ("surcharge", *DATED), table_option("tariff_columns", named))
        self._set_full_loads_aside(has_lanes)
        bands.assign_bands(table, named, is_matrix=bool(matrix))
        states = [column for column in table.free if column.is_text and could_mark_void(column)]
        for column in states:
            table.claim(f"{STATUS_FIELD}{column.index}", column)
        labelled = self._assign_labels()
        self._selection = Selection(table, table_option("tariff_where"))
        for text in options.tariff_where:
            self._selection.add(condition(text, table.header, table_option("tariff_where")))
        self._require_known_figures()
        table.load()
        for field in [f"label {column.index}" for column in labelled] if matrix else ():
            table.cells[field] = _filled_down(table.cells[field])
        for field in self._selection.fields if matrix else ():
            table.cells[field] = _filled_down(table.cells[field])
        self.labels = {column.title: table.text(f"label {column.index}") for column in labelled}
        self.left_out = self._selection.rejected((), False, note)
        self.unit: Unit | None = bands.unit_of_bands(table, matrix)

    @property
    def name(self) -> str:
        """The sheet's name in its workbook."""
        return self.table.source.rpartition(", sheet '")[2].rpartition("'")[0]

    def _set_full_loads_aside(self, has_lanes: bool) -> None:
        table = self.table
        full = [
            column for column in table.free if column.says(words.FULL_LOAD) and not column.is_text
        ]
        table.ignored.update(column.index for column in full)
        if full and not has_lanes:
            finding = Message(
                f"{table.source}: {full[0]} is the price of a full load, and is not used.",
                Remedy("To use it, give this file as {} too.", table_option("lane_rates")),
            )
            table.questions.append(Question(finding, [], ignoring(*full), Stakes.PRICES))

    def _assign_labels(self) -> list[Column]:
        table = self.table
        named = self._options.tariff_columns
        if "class" not in named:
            table.find("class")
        zone = [table.columns[table.place_of.pop("class")]] if "class" in table.place_of else []
        carrier = (
            [table.column(named["carrier"], table_option("tariff_columns"))]
            if "carrier" in named
            else []
        )
        others = [
            c for c in table.free if c.is_text or c.says(words.PLACE) or c.says(words.CARRIER)
        ]
        if self.matrix:  # its first column names the zone, whatever it is called
            others = [c for c in table.free if c.index == 0 and not c.says(words.CARRIER)] + others
        others = [c for c in others if not is_extra_charge(c) and c.filled]
        labelled = list(dict.fromkeys([*zone, *carrier, *others]))
        self.carriers = {
            c.title for c in labelled if c in carrier or (c not in zone and c.says(words.CARRIER))
        }
        self.zone_titles = {
            column.title
            for column in labelled
            if column in zone or (column.says(words.PLACE) and column.title not in self.carriers)
        }
        if self.matrix and not self.zone_titles:  # whatever it is called
            self.zone_titles = set([c.title for c in labelled if c.title not in self.carriers][:1])
        self.has_class = bool(zone) or any(column.says(words.CLASS) for column in labelled)
        for column in labelled:
            table.claim(f"label {column.index}", column)
        return labelled

    def _require_known_figures(self) -> None:
        table = self.table
        for column in table.free:
            is_harmless = column.says(words.UNRELATED) and not is_extra_charge(column)
            if column.is_numeric and not (is_harmless and not column.says(words.MONEY)):
                raise InputError(
                    f"{table.source}: the column '{column.title}' is not known. A tariff has "
                    f"{', '.join(ROLES)}.",
                    Remedy(
                        "Say which it is, as in {}.",
                        table_option("tariff_columns", {"FIELD": column.title}),
                    ),
                    ignoring(column).remedy("To leave it unused"),
                )
        table.note_unused()
        for column in filter(is_extra_charge, table.free):
            finding = (
                f"{table.source}: {column} is not included in any price. If it is paid on top, "
                "add it to the prices."
            )
            table.questions.append(Question(finding, [], ignoring(column), Stakes.PRICES))

    def lines(self, day: PriceDate, unit: Unit | None) -> Iterator[TariffRow]:
        """The rows that count. The figures of their bands are in `unit`."""
        table = self.table
        selected = [at for at in range(len(table.rows)) if at not in self.left_out]
        left_out = self.left_out | day.lapsed(self.terms, selected)
        kept = [at for at in range(len(table.rows)) if at not in left_out]
        question_void_rows(table, kept, "tariff_where")
        if self.matrix:
            rows = bands.matrix_bands(table, self.matrix, self._options, unit)
        else:
            rows = bands.listed_bands(table, self._options, unit)
            used = [f"{f} from '{t}'" for f, t in table.titles.items() if f in columns.TARIFF]
            self._note(f"{table.source}: {'; '.join(used)}.")
        for at, (own, surcharge) in enumerate(zip(rows, row_surcharges(self.terms), strict=True)):
            factor = surcharge.booked
            if at not in left_out:
                labels = {title: texts[at] for title, texts in self.labels.items()}
                own = [_surcharged(band, factor) for band in own] if factor != 1 else own
                yield TariffRow(str(table.rows[at]), labels, own)


def _filled_down(cells: list[Any]) -> list[Any]:
    return list(accumulate(cells, lambda above, cell: above if is_blank(cell) else cell))


def _surcharged(band: Band, factor: float) -> Band:
    minimum = band.minimum * factor if band.minimum > 0 else band.minimum
    return band._replace(price=band.price * factor, each=band.each * factor, minimum=minimum)


def tariff_sheets(
    source: Any, options: TableOptions, has_lanes: bool, note: OnNote
) -> list[TariffSheet]:
    """Every matrix of a workbook, or else its likeliest list of bands."""
    matrices: list[TariffMatrix | None] = []
    for raw in open_sheets(source, "tariff", options.tariff_sheet, options.encoding, note):
        rows = [row for row in raw.rows if not all(map(is_blank, row[1]))]
        if matrix := find_matrix(raw, rows):
            matrices.append(matrix)
    found = [TariffSheet(source, each, options, has_lanes, note) for each in matrices or [None]]
    for sheet in found[1:]:
        _title_zones_alike(sheet, found)
    for sheet in found if len(found) > 1 else ():
        sheet.labels[SHEET] = [sheet.name] * len(sheet.table.rows)
        sheet.zone_titles.add(SHEET)
    return found


def _title_zones_alike(sheet: TariffSheet, sheets: Sequence[TariffSheet]) -> None:
    """A sheet may have its own title for one of the first sheet's columns of zones."""
    lacking = sheets[0].zone_titles - sheet.zone_titles
    own = sheet.zone_titles - sheets[0].zone_titles
    if len(lacking) == len(own) == 1:
        sheet.labels[min(lacking)] = sheet.labels.pop(min(own))
        sheet.zone_titles = set(sheets[0].zone_titles)
    elif lacking or own:
        raise which_sheet(sheets, "their columns of zones differ")


def which_sheet(sheets: Sequence[TariffSheet], why: str) -> OpenQuestionsError:
    workbook = sheets[0].table.source.rpartition(", sheet '")[0]
    names = [sheet.name for sheet in sheets]
    return OpenQuestionsError(
        Question(
            f"{workbook} has prices on {len(names)} sheets, and {why}.",
            [Choice(f"use only the sheet '{name}'", {"tariff_sheet": name}) for name in names],
        )
    )


def split_joint_keys(sheets: Sequence[TariffSheet], title: str) -> bool:
    """Make a column of each part of keys such as ACME-AT-10. Returns whether they are such."""
    parts = [[_JOINT.split(text) for text in sheet.labels.get(title, ())] for sheet in sheets]
    lengths = {len(each) for rows in parts for each in rows}
    if len(lengths) != 1 or lengths == {1}:
        return False
    for sheet, rows in zip(sheets, parts, strict=True):
        del sheet.labels[title]
        titles = [f"part {number} of {title}" for number in range(1, max(lengths) + 1)]
        sheet.labels |= dict(zip(titles, map(list, zip(*rows, strict=True)), strict=True))
        sheet.zone_titles = (sheet.zone_titles - {title}) | set(titles[1:])
        sheet.carriers.add(titles[0])
    return True


def keys_of(sheets: Sequence[TariffSheet], named_title: str | None) -> list[ZoneKey]:
    """The orders' column that the user names goes with the last of those that name a zone."""
    texts: dict[str, set[str]] = defaultdict(set)
    for sheet in sheets:
        for title, cells in sheet.labels.items():
            is_choice = title in sheet.carriers and not words.SERVICE.search(title.lower())
            if not is_choice or title.startswith("part "):
                texts[title].update(t for at, t in enumerate(cells) if at not in sheet.left_out)
    zones = [title for title in texts if title in sheets[0].zone_titles - {SHEET}] or list(texts)
    return [
        key_of(title, cells, named_title if title in zones[-1:] else None)
        for title, cells in texts.items()
    ]
