"""A size or a weight, as one column gives it or as the product of three."""

from dataclasses import dataclass, replace

from l2o.formats.layout import words
from l2o.formats.profile import Column
from l2o.formats.table import Table
from l2o.formats.units import Kind, Unit, box_unit, given_unit, unit_named

SIDES = ("length", "width", "height")
_KINDS = ((words.WEIGHT, Kind.MASS), (words.PALLETS, Kind.PALLETS), (words.VOLUME, Kind.VOLUME))


def kind_of(column: Column) -> Kind | None:
    """By its unit, or failing that by its name."""
    if column.unit:
        return column.unit.kind
    return next((kind for hint, kind in _KINDS if column.says(hint)), None)


@dataclass(frozen=True)
class Measure:
    columns: tuple[Column, ...]
    kind: Kind | None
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

    def in_unit(self, text: str | None, flag: str) -> "Measure":
        """With the unit that the user gave, if any. For three sides, that may be a length."""
        if text is None:
            return self
        unit = given_unit(text, flag)
        if self.is_box and unit.kind == Kind.LENGTH:
            unit = box_unit([unit] * len(SIDES))
        return replace(self, kind=unit.kind, unit=unit, unit_column=None)


def single(column: Column, table: Table | None = None) -> Measure:
    """In `table`, a column whose cells are all units of its kind gives each row's unit."""
    kind = kind_of(column)
    for other in table.free if table and kind and not column.unit else ():
        units = {unit_named(str(cell)) for cell in other.filled}
        if units and all(unit and unit.kind == kind for unit in units):
            unit = min(filter(None, units), key=lambda each: (each.factor != 1, each.name))
            return Measure((column,), kind, unit, other)
    return Measure((column,), kind, column.unit)


def box(sides: list[Column]) -> Measure:
    units = [side.unit for side in sides if side.unit and side.unit.kind == Kind.LENGTH]
    if len(set(units)) == 1:  # often only the last header says it
        units = units[:1] * len(SIDES)
    return Measure(tuple(sides), Kind.VOLUME, box_unit(units) if len(units) == len(SIDES) else None)


def found_box(table: Table) -> Measure | None:
    sides = []
    for side, hint in zip(SIDES, (words.LENGTH, words.WIDTH, words.HEIGHT), strict=True):
        usual = table.usual(side, loosely=True) if side in table.vocabulary else []
        found = usual or [each for each in table.free if each.says(hint) and each.is_numeric]
        if len(found) != 1:
            return None
        sides += found
    return box(sides)
