"""A size or a weight, as one column gives it or as the product of three."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context, Decimal

from l2o.core.messages import Option
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import (
    Unit,
    UnitKind,
    base_unit,
    box_unit,
    common_unit,
    given_unit,
    ratio,
)
from l2o.formats.mapping import SIDES

# For a load space's volume, as in cubic feet from inches. Pieces that fill it must still fit.
_ROUNDING_UP = Context(prec=12, rounding=ROUND_CEILING)


@dataclass(frozen=True)
class Measure:
    columns: tuple[Column, ...]
    kind: UnitKind | None
    unit: Unit | None
    unit_column: Column | None = None  # where each row names its own unit
    side_units: tuple[Unit, ...] = ()  # of three sides, where each has its own

    @property
    def column(self) -> Column:
        return self.columns[0]

    @property
    def is_box(self) -> bool:
        return len(self.columns) == len(SIDES)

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
            return box_of(self.columns, [unit] * len(SIDES))
        return replace(self, kind=unit.kind, unit=unit, unit_column=None, side_units=())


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
            # Nobody reckons in the cube of a load space's sides, so the orders' own unit holds.
            if self.limit.is_box and not self.amount.is_box:
                return self.amount.unit
            return common_unit(self.amount.unit, self.limit.unit)
        return self.amount.unit or self.limit.unit

    def factor(self, unit: Unit | None) -> Decimal | None:
        """What figures in `unit` are multiplied by."""
        if not (unit and self.unit):
            return None
        return ratio(unit, self.unit) or _ROUNDING_UP.divide(unit.factor, self.unit.factor)

    @property
    def is_sure(self) -> bool:
        return self.amount.kind is not None and self.amount.kind == self.limit.kind


def box_of(sides: Sequence[Column], units: Sequence[Unit | None]) -> Measure:
    """`units` are those of the sides. A volume among them is the unit of their product."""
    known = [unit for unit in units if unit]
    volume = next((unit for unit in known if unit.kind == UnitKind.VOLUME), None)
    lengths = tuple(unit for unit in known if unit.kind == UnitKind.LENGTH)
    if volume or len(lengths) < len(SIDES):
        return Measure(tuple(sides), UnitKind.VOLUME, volume)
    return Measure(tuple(sides), UnitKind.VOLUME, box_unit(lengths), side_units=lengths)


@dataclass(frozen=True)
class FurtherLimit:
    """A limit other than size and weight: a column of the rate card, and its amounts."""

    name: str  # in the instance
    limit: Column
    pair: Pair | None  # None if each item counts as one, as for stops

    @property
    def amount_field(self) -> str:
        return f"amount of {self.name}"

    @property
    def limit_field(self) -> str:
        return f"limit on {self.name}"
