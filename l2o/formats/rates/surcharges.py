"""Surcharges in percent, such as for fuel, and the prices that they apply to."""

import re
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from l2o.core.errors import InputError
from l2o.formats.cells import figures
from l2o.formats.cells.profile import Column
from l2o.formats.layout import words
from l2o.formats.layout.terms import FUEL, PriceTerms, is_included, term_field
from l2o.formats.options import NONE
from l2o.formats.questions import Choice, Question, Stakes
from l2o.formats.rates.terms import amounts

_OF_ANY_SURCHARGE = re.compile(r"surcharges?|zuschlag|\b(?:percent|pct|prozent|in|on|for|rate)\b")
_FOR_CONTRACT = re.compile(r"\b(?:contract|booked|vertrag)")


@dataclass(frozen=True)
class Surcharge:
    """What the prices of a booked and of a spot vehicle are multiplied by."""

    booked: float
    spot: float


def _are_same_charge(first: Column, second: Column) -> bool:
    """Such as "Fuel %" and "Spot fuel %". A title that names no charge could be any."""
    ours, theirs = (
        set(FUEL.sub("fuel", _OF_ANY_SURCHARGE.sub("", words.SPOT.sub("", each.name))).split())
        for each in (first, second)
    )
    return bool(ours & theirs) or not (ours and theirs)


def _in_percent(cell: Any) -> Any:
    """A cell's figure without its percent sign."""
    if isinstance(cell, figures.Percent):
        return 100 * cell
    return cell.replace("%", "") if isinstance(cell, str) else cell


def row_surcharges(terms: PriceTerms) -> list[Surcharge]:
    """Per row, what its prices are multiplied by. Several surcharges do not compound."""
    general = terms.columns.get("surcharge", [])
    for_spot = terms.columns.get("spot_surcharge", [])
    booked = np.ones(len(terms.table.rows))
    spot = booked.copy()
    for column in dict.fromkeys([*general, *for_spot]):
        if is_included(column):
            terms.table.note(f"{terms.table.source}: {column} is taken to be in the prices.")
            continue
        shares = _shares(terms, column)
        if column in general:
            booked += shares
        if column in for_spot or (any(shares) and _is_for_spot_too(terms, column)):
            spot += shares
    if free := np.flatnonzero(np.minimum(booked, spot) <= 0).tolist():
        raise InputError(
            f"{terms.table.source}: the surcharges in {terms.table.listed(free)} take off the "
            "whole price. Correct them."
        )
    return list(map(Surcharge, booked.tolist(), spot.tolist()))


def _is_for_spot_too(terms: PriceTerms, column: Column) -> bool:
    """A surcharge raises its whole row, unless its title, its place or the user says not."""
    for_spot = terms.columns.get("spot_surcharge", [])
    is_replaced = any(_are_same_charge(column, other) for other in for_spot)
    if is_replaced or column.says(_FOR_CONTRACT) or terms.named.get("spot_surcharge") == NONE:
        return False
    table = terms.table
    places = table.place_of
    if not places.get("cost", inf) < column.index < places.get("spot_cost", -1):
        return True
    both = {"surcharge": column.title, "spot_surcharge": column.title}
    table.questions.append(
        Question(
            f"{table.source}: {column} stands between the contract price and the spot price, "
            "so this surcharge is left out of the spot price.",
            [Choice("add it to both", {"rates_columns": both})],
            Choice("leave it out", {"rates_columns": {"spot_surcharge": NONE}}),
            Stakes.PRICES,
        )
    )
    return False


def _shares(terms: PriceTerms, column: Column) -> list[float]:
    """Per row, as in 0.12 for 12%."""
    table = terms.table
    field = term_field(column)
    is_signed = ["%" in text for text in table.text(field)]
    table.cells[field] = list(map(_in_percent, table.cells[field]))
    # A fuel surcharge is negative while diesel is below the contract's base price.
    values = [value or 0 for value in amounts(table, field, least=-100)]
    bare = [abs(value) for value, has_sign in zip(values, is_signed, strict=True) if not has_sign]
    are_shares = 0 < max(bare, default=0) < 1
    if are_shares:  # a spreadsheet that is saved as text can lose its percent format
        finding = f"{table.source}: {column} is read as a share, so 0.1 adds 10%."
        table.add_question(f"{finding} To be sure, write 10%.", Stakes.PRICES)
    return [
        value if are_shares and not has_sign else value / 100
        for value, has_sign in zip(values, is_signed, strict=True)
    ]
