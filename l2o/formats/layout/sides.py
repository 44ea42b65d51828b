"""The sides of the pieces and of the load spaces, in one unit."""

from dataclasses import dataclass
from decimal import Decimal

from l2o.formats.cells.units import Unit, UnitKind, exact_unit, ratio, unit_named
from l2o.formats.mapping import SIDES
from l2o.formats.sheets.table import Table

Factors = tuple[Decimal | None, ...]  # for the length, the width and the height
_CUBES = {"m³": "m", "cm³": "cm", "mm³": "mm", "ft³": "ft", "in³": "in"}
_DECIMETRE = Unit("dm", UnitKind.LENGTH, Decimal("0.1"))


@dataclass(frozen=True)
class SideUnits:
    """What the sides in each table are multiplied by. Without any unit, they are taken to agree."""

    unit: Unit | None
    of_orders: Factors
    of_card: Factors


def side_unit(unit: Unit | None) -> Unit | None:
    """A unit of volume, given for three sides together, stands for the edge of that cube."""
    if unit is None or unit.kind == UnitKind.LENGTH:
        return unit
    return _DECIMETRE if unit.factor == 1 else unit_named(_CUBES.get(unit.name, ""))


def side_units(orders: Table, card: Table) -> SideUnits:
    """Both tables must have claimed their sides."""
    units = [[side_unit(table.unit_of(side)) for side in SIDES] for table in (orders, card)]
    known = [unit for each in reversed(units) for unit in each if unit]
    if not known:
        return SideUnits(None, (None,) * len(SIDES), (None,) * len(SIDES))
    common = exact_unit(known)
    of_orders, of_card = (tuple(ratio(unit or known[0], common) for unit in each) for each in units)
    return SideUnits(common, of_orders, of_card)
