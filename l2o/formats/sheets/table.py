"""A table whose columns are read as numbers, dates or text."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property, partial
from itertools import chain, pairwise, starmap
from math import prod
from typing import Any
from unicodedata import normalize

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.core.model.numbers import LARGEST, Number
from l2o.formats.cells import figures
from l2o.formats.cells.dates import read_dates
from l2o.formats.cells.profile import without_unit
from l2o.formats.cells.totals import SummedColumn, totals_among
from l2o.formats.cells.units import Unit, converted, ratio
from l2o.formats.files.access import OnNote
from l2o.formats.mapping import BASIS, BETWEEN_VALUES, HANDLING_ROLES, TABLES, of_column, stating
from l2o.formats.questions import MOST_CHOICES
from l2o.formats.sheets.rows import TableRows, basis_field
from l2o.formats.sheets.several_files import STRIDE

HINT_ROWS = 2000
EXACT_DIGITS = 9


class Table(TableRows):
    """Assign its columns to fields, `load` it, and then read each field as what it holds."""

    @cached_property
    def _decimal_marks(self) -> dict[int, set[str]]:
        """By each file's first position. A tariff asks for each of many columns."""
        return {}

    def drop_totals(self, field: str, note: OnNote) -> None:
        """Leave out the rows that say total and hold a sum of `field` over other rows."""
        if not self.says_total:
            return
        values = [float(min(max(value or 0, 0), LARGEST)) for value in self.numbers(field)]
        if totals := sorted(totals_among(SummedColumn(values), self.says_total)):
            note(f"{self.source}: left out {self.listed(totals)} of totals.")
        for column in (self.rows, *self.cells.values()):
            for at in reversed(totals):
                del column[at]
        self.says_total.clear()

    def numbers(self, field: str) -> list[Number | None]:
        column = self.cells[field]
        if (profile := self.columns[self.place_of[field]]).has_words:
            column = list(map(profile.without_words, column))
        written: list[Unit | None] = []
        if unit := profile.cell_unit:
            pairs = list(zip(column, map(without_unit, column), strict=True))
            written = [
                found if found and found.kind == unit.kind else None for _, (_, found) in pairs
            ]
            column = [
                each.figure if found else cell
                for (cell, each), found in zip(pairs, written, strict=True)
            ]
        # Each file has a decimal mark of its own.
        starts = [bisect_left(self.rows, number * STRIDE) for number in range(len(self.files) + 1)]
        numbers = []
        for part in starmap(slice, pairwise(starts)):
            mark = self.decimal_mark(field, column, part)
            numbers += figures.once_for_each_text(partial(figures.number, mark=mark), column[part])
        if unit and set(written) - {unit, None}:
            # Among several units, a figure that names none has no meaning.
            numbers = [
                converted([number], ratio(found, unit))[0] if found else None
                for number, found in zip(numbers, written, strict=True)
            ]
        scale = self.described[self.place_of[field]].scale
        numbers = _scaled(numbers, scale) if scale else numbers
        for scales in self._scales_by_row(field):
            numbers = [_scaled([n], each)[0] for n, each in zip(numbers, scales, strict=True)]
        return numbers

    def scales(self, field: str) -> list[float]:
        """For each row, all that the field's figure is multiplied by."""
        own = [self.described[self.place_of[field]].scale or 1] * len(self.rows)
        return list(map(prod, zip(own, *self._scales_by_row(field), strict=True)))

    def _scales_by_row(self, field: str) -> Iterator[list[float]]:
        """Those of the words in its own cells, and those of each basis that holds for it."""
        column = self.columns[self.place_of[field]]
        if column.stated.scales:
            yield [column.scale_of(cell) or 1 for cell in self.cells[field]]
        for basis in self.with_role(BASIS) if self.of(column).is_price else ():
            mapped = self.of(basis)
            titles = mapped.matches.split(BETWEEN_VALUES) if mapped.matches else [column.title]
            if column in map(self.column, titles):
                yield [mapped.scale_for(text) or 1 for text in self.text(basis_field(basis))]

    def scaling_remedies(self, field: str, positions: Iterable[int]) -> list[Remedy]:
        """For cells that are no numbers only because words stand beside their figures."""
        cells = (self.cells[field][at] for at in positions)
        found = (figures.worded_figure(cell) for cell in cells if not figures.is_error(cell))
        scales = dict.fromkeys((each.words for each in found if each), 1)
        if not scales or len(scales) > MOST_CHOICES or self.name not in TABLES:
            return []
        template = "To read the figures without their words, or with a factor, use the like of {}."
        return [Remedy(template, stating(of_column(self.name, self.titles[field], scales=scales)))]

    def decimal_mark(self, field: str, cells: list[Any], part: slice | None = None) -> str:
        """That of a field's `cells` in this part of the rows, which by default is all of them."""
        part = part or slice(0, len(cells))
        usual = None if self._separator == ";" else "."
        hint = self._decimal_hint(part)
        return figures.decimal_mark(cells[part], self.rows[part], self.place(field), hint, usual)

    def _decimal_hint(self, part: slice) -> str | None:
        """The user's decimal mark, or else the one that the other figures in these rows show."""
        if given := self._dialect.decimal:
            return {"point": ".", "comma": ","}.get(given, given)
        others = (
            self.cells[other][part.start : min(part.stop, part.start + HINT_ROWS)]
            for other in self.cells
            if other not in ("date", "name", "depot", "id", "accepts", *HANDLING_ROLES)
            and not other.startswith("label ")
        )
        if part.start not in self._decimal_marks:
            self._decimal_marks[part.start] = figures.decimal_marks(chain.from_iterable(others))
        marks = self._decimal_marks[part.start]
        return min(marks) if len(marks) == 1 else None

    def checked_numbers(
        self,
        field: str,
        expected: str = "a number",
        is_good: Callable[[Any], bool] = lambda _: True,
        default: list[Any] | None = None,
    ) -> list[Any]:
        """A column in which every cell must be good.

        `default` stands in for blank cells, or for the column.
        """
        if default is not None and field not in self.place_of:
            return default
        values = self.numbers(field)
        if default is not None:
            values = [
                usual if figures.is_blank(cell) else value
                for cell, value, usual in zip(self.cells[field], values, default, strict=True)
            ]
        if bad := [
            at
            for at, value in enumerate(values)
            if value is None or not -LARGEST <= value <= LARGEST or not is_good(value)
        ]:
            raise InputError(
                f"{self.place(field)}: not {expected} in {self.listed(bad, field)}. "
                "Correct it there."
            )
        return values

    def unit_of(self, field: str) -> Unit | None:
        column = self.columns[self.place_of[field]]
        return column.unit_by(self.of(column))

    def in_unit(self, field: str, values: list[Any], target: Unit) -> list[Any]:
        """The field's values in a metric `target`, which they are in unless the table says not."""
        unit = self.unit_of(field) or target
        if unit.kind != target.kind:
            raise InputError(
                f"{self.place(field)} is in {unit.name}, where a {target.kind} is needed. Give it "
                f"in {target.name}."
            )
        if unit != target:
            self.note(f"{self.place(field)}: converted from {unit.name} to {target.name}.")
        return converted(values, ratio(unit, target))

    def dates(self, field: str = "date") -> list[date | None]:
        return read_dates(
            self.cells[field],
            self.rows,
            self.place(field),
            self._dialect.date_order,
            self.details.date_shift,
        )

    def text(self, field: str) -> list[str]:
        """The cells as text, normalised so that names that look alike are equal."""
        return figures.once_for_each_text(_plain_text, self.cells[field])

    def question_error_cells(self, field: str, positions: Iterable[int]) -> None:
        """For a column of names, in which an error would pass for one."""
        column = self.cells[field]
        errors = {cell for cell in set(column) if figures.is_error(cell)}
        if errors and (bad := [at for at in positions if column[at] in errors]):
            self.add_question(
                f"{self.place(field)}: an error is read as a name in {self.listed(bad, field)}. "
                "Correct it there.",
                f"errors in {self.titles[field]}",
            )


def _scaled(values: list[Number | None], scale: float) -> list[Number | None]:
    """Exactly, unless the scale is a quotient that never ends, such as 1/21."""
    factor = Decimal(repr(scale))
    if len(factor.as_tuple().digits) <= EXACT_DIGITS:
        return converted(values, factor)
    return [value and round(float(value) * scale, EXACT_DIGITS) for value in values]


def _plain_text(cell: Any) -> str:
    return normalize("NFC", "" if cell is None else str(cell)).replace("\u00a0", " ").strip()
