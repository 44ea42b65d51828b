"""The columns that qualify a price: surcharges, dates of validity, distances, discounts and CO2."""

import re

from l2o.core.errors import InputError
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import kilometres_in
from l2o.formats.mapping import SURCHARGES, TERM_ROLES
from l2o.formats.sheets.table import Table

DISCOUNT_STEP = re.compile(r"(?:from )?([0-9]+) ?\+? ?[:=@] ?([^;|\n]+)")
SHARE = "share"  # the unit of a surcharge that is written as 0.12 for 12%


def term_field(column: Column) -> str:
    return f"label term {column.index}"


def in_km(table: Table, column: Column, text: str | None) -> float:
    """A distance that the mapping gives for this column, such as its unit, or else 1 km."""
    if (km := kilometres_in(text or "km")) is None:
        raise InputError(
            f"{table.source}: '{text}' is given for '{column.title}', and is no distance. Write "
            "km, mile or the like of '100 km'."
        )
    return km


class PriceTerms:
    """Claims a table's columns of terms.

    Attributes:
        columns: By role. Only of surcharges can there be several.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        self.columns = {role: found for role in TERM_ROLES if (found := table.with_role(role))}
        for role, found in self.columns.items():
            if len(found) > 1 and role not in SURCHARGES:
                table.claim_roles([role])  # this says which two they are
            for column in found:
                table.claim(term_field(column), column)

    def __contains__(self, role: str) -> bool:
        return role in self.columns
