"""The weight that a tariff charges at least: for a volume, a pallet or a whole consignment."""

from l2o.core.errors import InputError
from l2o.formats.cells.bands import amount_named
from l2o.formats.cells.columns import plain
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind
from l2o.formats.mapping import CONSIGNMENT, of_column
from l2o.formats.questions import Choice, OpenQuestionsError, Question
from l2o.formats.rates.terms import amounts
from l2o.formats.sheets.table import Table
from l2o.formats.tariffs.blocks import TariffBlock, field_of
from l2o.formats.tariffs.tariff import ByKind

# Divisors in cm³ per kg are in the thousands. Smaller ones are in some other unit.
LEAST_METRIC_DIVISOR = 1000
CUBIC_INCHES_A_POUND = 16.387064 / 0.45359237  # in cm³ per kg


def least_weights(block: TariffBlock) -> list[ByKind]:
    """For each row, the kg for one base unit of each other measure."""
    table = block.table
    stated = [text for text in table.mapping.least_weights if _of_any_consignment(text) is None]
    found: list[ByKind] = [tuple(map(_least_weight, stated))] * len(table.rows)
    for column in (*block.columns("divisor"), *block.columns("least_weight")):
        given = amounts(table, field_of(column))
        if column in block.columns("divisor"):
            kind, weights = UnitKind.VOLUME, _densities(table, column, given)
        elif table.of(column).per == CONSIGNMENT:
            continue
        else:
            kind, factor = _least_weight(f"1 kg per {table.of(column).per or 'm3'}")
            weights = [kg and kg * factor for kg in given]
        pairs = zip(found, weights, strict=True)
        found = [(*row, (kind, kg)) if kg else row for row, kg in pairs]
    return found


def least_amounts(block: TariffBlock, factor: float) -> list[float]:
    """For each row, what any consignment counts as. `factor` is for figures that name no unit."""
    table = block.table
    stated = max(filter(None, map(_of_any_consignment, table.mapping.least_weights)), default=0.0)
    for column in (c for c in block.columns("least_weight") if table.of(c).per == CONSIGNMENT):
        unit = column.unit_by(table.of(column))
        factor = float(unit.factor) if unit else factor
        return [max((each or 0.0) * factor, stated) for each in amounts(table, field_of(column))]
    return [stated] * len(table.rows)


def _of_any_consignment(text: str) -> float | None:
    """The kg in "12 kg per consignment"."""
    weight, _, amount = text.partition(" per ")
    kg = amount_named(weight.strip()) if amount.strip() == CONSIGNMENT else None
    return float(kg.factor) if kg and kg.kind == UnitKind.MASS else None


def _densities(table: Table, column: Column, divisors: list[float | None]) -> list[float | None]:
    """In kg per litre."""
    field = field_of(column)
    if plain(table.of(column).per) == "lb":
        divisors = [each and each * CUBIC_INCHES_A_POUND for each in divisors]
    elif small := [at for at, d in enumerate(divisors) if d and d < LEAST_METRIC_DIVISOR]:
        finding = (
            f"{table.place(field)}: a divisor is in cm³ per kg, such as 5000, and is too small "
            f"for that in {table.listed(small, field)}."
        )
        density = of_column("tariff", column.title, role="least_weight", per="m3")
        choices = [
            Choice("read it as kg per m³", density),
            Choice("read it as in³ per lb", of_column("tariff", column.title, per="lb")),
        ]
        raise OpenQuestionsError(Question(finding, choices))
    return [each and 1000 / each for each in divisors]


def _least_weight(text: str) -> tuple[UnitKind, float]:
    """From "1650 kg per ldm", the kind and the kg for one of its base units."""
    weight, _, amount = text.replace("/", " per ").partition(" per ")
    kg, unit = amount_named(weight.strip()), amount_named(amount.strip())
    if not (kg and unit and kg.kind == UnitKind.MASS != unit.kind):
        raise InputError(
            f"The tariff's least weight '{text}' is not understood. Write it as in "
            "'1650 kg per ldm', '400 kg per pallet', '250 kg per m3' or '12 kg per consignment'."
        )
    return unit.kind, float(kg.factor / unit.factor)
