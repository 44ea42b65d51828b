"""A size or a weight, as one column gives it or as the product of three."""

from dataclasses import dataclass, replace
from decimal import Decimal

from l2o.core.messages import Option
from l2o.formats.cells.profile import MOST, Column
from l2o.formats.cells.units import (
    Unit,
    UnitKind,
    base_unit,
    box_unit,
    common_unit,
    given_unit,
    ratio,
    unit_named,
)
from l2o.formats.layout import words
from l2o.formats.sheets.table import Table

SIDES = ("length", "width", "height")
_KINDS = (
    (words.WEIGHT, UnitKind.MASS),
    (words.PALLETS, UnitKind.PALLETS),
    (words.VOLUME, UnitKind.VOLUME),
)


def kind_of(column: Column) -> UnitKind | None:
    """By its unit, or failing that by its name."""
    if column.unit:
        return column.unit.kind
    return next((kind for hint, kind in _KINDS if column.says(hint)), None)


@dataclass(frozen=True)
class Measure:
    columns: tuple[Column, ...]
    kind: UnitKind | None
    unit: Unit | None
    unit_column: Column | None = None  # where each row names its own unit

    @property
    def column(self) -> Column:
        return self.columns[0]

    @property
    def is_box(self) -> bool:
        return len(self.columns) == len(SIDES)

    @property
    def is_line_total(self) -> bool:
        return not self.is_box and self.column.says(words.LINE)

    @property
    def title(self) -> str:
        return " x ".join(f"'{column.title}'" for column in self.columns)

    def fits(self, other: "Measure") -> bool:
        """Whether the two could be of one kind."""
        return None in (self.kind, other.kind) or self.kind == other.kind

    def in_unit(self, text: str | None, option: Option) -> "Measure":
        """With the unit that the user gave, if any. For three sides, that may be a length."""
        if text is None:
            return self
        unit = given_unit(text, option, UnitKind.LENGTH if self.is_box else self.kind)
        if self.is_box and unit.kind == UnitKind.LENGTH:
            unit = box_unit([unit] * len(SIDES))
        return replace(self, kind=unit.kind, unit=unit, unit_column=None)


@dataclass(frozen=True)
class Pair:
    """An amount of the orders, and the limit that it is set against."""

    amount: Measure
    limit: Measure

    @property
    def unit(self) -> Unit | None:
        """That of the instance. Where only one side names its unit, the other is taken to agree."""
        if self.amount.unit_column and self.amount.unit and self.limit.unit:
            return base_unit(self.amount.unit)
        if self.amount.unit and self.limit.unit:
            return common_unit(self.amount.unit, self.limit.unit)
        return self.amount.unit or self.limit.unit

    def factor(self, unit: Unit | None) -> Decimal | None:
        """What figures in `unit` are multiplied by."""
        return ratio(unit, self.unit) if unit and self.unit else None

    @property
    def is_sure(self) -> bool:
        return self.amount.kind is not None and self.amount.kind == self.limit.kind


def measure_of(column: Column, table: Table | None = None) -> Measure:
    """In `table`, a column of units of its kind gives each row's unit."""
    kind = kind_of(column)
    for other in table.free if table and not column.unit else ():
        is_its_own = other.says(words.UNIT) and bool(_subject(other) & _subject(column))
        if not (kind or is_its_own) or not other.filled:
            continue
        units = [unit_named(str(cell), kind) for cell in other.filled]
        known = [unit for unit in units if unit and unit.kind == (kind or unit.kind)]
        # A column of countries may hold MT, so codes alone make no column of units.
        is_spelt_out = other.says(words.UNIT) or any(map(unit_named, other.values))
        if known and is_spelt_out and (is_its_own or len(known) >= MOST * len(units)):
            unit = min(known, key=lambda each: (each.factor != 1, each.name))
            return Measure((column,), unit.kind, unit, other)
        if is_its_own and other.is_text:
            return Measure((column,), kind, None, other)
    return Measure((column,), kind, column.unit)


def _subject(column: Column) -> set[str]:
    hints = (words.WEIGHT, words.VOLUME, words.SIZE)
    return {hint.pattern for hint in hints if column.says(hint)}


def box_measure(sides: list[Column]) -> Measure:
    units = [side.unit for side in sides if side.unit and side.unit.kind == UnitKind.LENGTH]
    if len(set(units)) == 1:  # often only the last header says it
        units = units[:1] * len(SIDES)
    return Measure(
        tuple(sides), UnitKind.VOLUME, box_unit(units) if len(units) == len(SIDES) else None
    )


def find_box(table: Table) -> Measure | None:
    hints = (words.LENGTH, words.WIDTH, words.HEIGHT)
    found = []
    for side, hint in zip(SIDES, hints, strict=True):
        usual = table.usual(side, loosely=True) if side in table.vocabulary else []
        found.append(usual or [each for each in table.free if each.says(hint) and each.is_numeric])
    if all(len(each) == 1 for each in found):
        return box_measure([each[0] for each in found])
    # A depth is the length in some tables, and the height in others.
    sides = [each for each in table.free if each.is_numeric and any(map(each.says, hints))]
    return box_measure(sides) if len(sides) == len(SIDES) and sum(map(bool, found)) > 1 else None
