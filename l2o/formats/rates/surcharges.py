"""Surcharges in percent, such as for fuel, and the prices that they apply to."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from l2o.core.errors import InputError
from l2o.formats.cells import figures
from l2o.formats.cells.profile import Column
from l2o.formats.layout.terms import SHARE, PriceTerms, term_field
from l2o.formats.mapping import REBATE
from l2o.formats.rates.terms import amounts
from l2o.formats.sheets.table import Table


@dataclass(frozen=True)
class Surcharge:
    """What the prices of a booked and of a spot vehicle are multiplied by."""

    booked: float
    spot: float


def table_factor(table: Table) -> float:
    """What the mapping's own surcharge and scale multiply all prices by."""
    return (1 + (table.mapping.surcharge or 0) / 100) * (table.mapping.scale or 1)


def row_surcharges(terms: PriceTerms) -> list[Surcharge]:
    """Per row, what its prices are multiplied by. Several surcharges do not compound."""
    table = terms.table
    booked = np.full(len(table.rows), 1 + (table.mapping.surcharge or 0) / 100)
    spot = booked.copy()
    raised = {
        "surcharge": (booked, spot),
        "contract_surcharge": (booked,),
        "spot_surcharge": (spot,),
    }
    for role, factors in raised.items():
        for column in terms.columns.get(role, ()):
            shares = _shares(table, column)
            for each in factors:
                np.add(each, shares, out=each)
    for column in terms.columns.get(REBATE, ()):
        left = 1 - np.abs(_shares(table, column))  # it is written with either sign
        booked, spot = booked * left, spot * left
    if free := np.flatnonzero(np.minimum(booked, spot) <= 0).tolist():
        raise InputError(
            f"{table.source}: the surcharges in {table.listed(free)} take off the whole price. "
            "Correct them."
        )
    scale = table.mapping.scale or 1
    return list(map(Surcharge, (scale * booked).tolist(), (scale * spot).tolist()))


def _in_percent(cell: Any) -> Any:
    """A cell's figure without its percent sign."""
    if isinstance(cell, figures.Percent):
        return 100 * cell
    return cell.replace("%", "") if isinstance(cell, str) else cell


def _shares(table: Table, column: Column) -> list[float]:
    """Per row, as in 0.12 for 12%."""
    field = term_field(column)
    written = table.cells[field]
    is_signed = ["%" in text for text in table.text(field)]
    table.cells[field] = list(map(_in_percent, written))
    # A fuel surcharge is negative while diesel is below the contract's base price.
    values = [value or 0 for value in amounts(table, field, least=-100)]
    table.cells[field] = written
    are_shares = table.of(column).unit == SHARE
    return [
        value if are_shares and not has_sign else value / 100
        for value, has_sign in zip(values, is_signed, strict=True)
    ]
