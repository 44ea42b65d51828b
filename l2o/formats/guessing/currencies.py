"""The currencies that the tables name, and whether a rate of exchange still fits them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import isclose
from typing import Any

from l2o.core.messages import Message, Remedy
from l2o.formats.cells.profile import Column
from l2o.formats.edits import merged
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.titles import CENT, CROWNS, DOLLARS, THOUSAND, currency_in, price_title
from l2o.formats.guessing.understanding import FOR_A_DAY
from l2o.formats.mapping import of_column, of_table, stating
from l2o.formats.questions import Choice, Question, Stakes, accepting, few_names

ONE_CURRENCY = "names one currency"  # why such a column is harmless
_EXCHANGE = "rate of exchange"  # its place in the record of the rate card
_GIVEN_FOR = "was given for "


@dataclass(frozen=True)
class NamedCurrency:
    """`column` is that of the prices, unless the currency is named for the whole table."""

    code: str
    table: GuessedTable
    place: str
    column: Column | None = None

    @property
    def converted_by(self) -> list[Column | None]:
        """The columns that have a rate of exchange for it. None stands for the whole table."""
        columns = [self.column] if self.column else _prices_in(self.table)
        found: list[Column | None] = [c for c in columns if _is_exchange(c.stated.scale, c)]
        return [None] if _is_exchange(self.table.mapping.scale) else found

    def scaling(self, column: Column | None, scale: float) -> dict[str, Any]:
        name = self.table.name
        return of_column(name, column.title, scale=scale) if column else of_table(name, scale=scale)


def _is_exchange(scale: float | None, column: Column | None = None) -> bool:
    """Whether it is more than what makes whole money of cents, or a day of a month."""
    period = price_title(column.name).period if column else None
    for_a_day = (float(Fraction(each)) for each in FOR_A_DAY.get(str(period), {}).values())
    return scale is not None and not any(isclose(scale, s) for s in (1, CENT, THOUSAND, *for_a_day))


def _prices_in(table: GuessedTable) -> list[Column]:
    def is_price(role: str) -> bool:
        return (
            "cost" in role or "price" in role or role in ("overflow", "minimum", "maximum", "extra")
        )

    return [column for column in table.columns if any(map(is_price, table.of(column).roles))]


def currencies_of(table: GuessedTable) -> Iterator[NamedCurrency]:
    prices = _prices_in(table)
    for column in table.columns:
        if column in prices or table.harmless.get(column.title) == ONE_CURRENCY:
            cells = (cell for cell in column.sample if isinstance(cell, str))
            worded = dict.fromkeys(c for c in cells if not c.replace(".", "").isdigit())
            texts = (f"{column.heading} {column.under_title}", *worded)
            for code in dict.fromkeys(filter(None, map(currency_in, texts))):
                own = column if column in prices else None
                yield NamedCurrency(code, table, f"'{column.title}'", own)
    for code, place in table.currencies.items():
        yield NamedCurrency(code, table, place)


def several_currencies(named: Sequence[NamedCurrency]) -> Question | None:
    found: dict[str, NamedCurrency] = {}
    for each in named:
        if not each.converted_by:
            found.setdefault(each.code, each)
    if found.keys() & set(DOLLARS):
        found.pop("$", None)
    if found.keys() & set(CROWNS):
        found.pop("kr", None)
    if len(found) < 2:
        return None
    listed = [f"{e.place} of {e.table.source} is in {code}" for code, e in found.items()]
    last = list(found.values())[-1]
    finding = Message(
        f"The prices are in several currencies: {', and '.join(listed)}.",
        Remedy("Give a rate of exchange, as in {}.", stating(last.scaling(last.column, 1.1))),
    )
    kept = accepting(f"prices in {few_names(found)}", "add them up as they are")
    return Question(finding, [], kept, Stakes.SCALE)


def changed_currency(card: GuessedTable, named: Sequence[NamedCurrency]) -> Question | None:
    """The `card` records the currencies that a rate of exchange was given for."""
    converted = [(each, column) for each in named for column in each.converted_by]
    before = card.mapping.harmless.get(_EXCHANGE, "").removeprefix(_GIVEN_FOR)
    if not converted:
        return None
    places = sorted({f"the {each.table.name.replace('_', ' ')} in {each.code}" for each in named})
    now = " and ".join(places)
    kept = accepting(f"exchange for {few_names([before, *places])}", "use that rate still")
    # A table that this run lacks changes nothing.
    is_settled = not before or set(places) <= set(before.split(" and "))
    if is_settled or kept.is_among(card.accepted):
        card.harmless[_EXCHANGE] = _GIVEN_FOR + (before if is_settled and before else now)
        return None
    card.harmless[_EXCHANGE] = _GIVEN_FOR + before
    finding = f"The mapping has a rate of exchange for {before}, and the files now have {now}."
    plain: dict[str, Any] = reduce(merged, (e.scaling(column, 1) for e, column in converted), {})
    return Question(
        finding,
        [Choice("read the prices as they are", plain)],
        kept,
        Stakes.SCALE,
        is_open_ended=True,
    )
