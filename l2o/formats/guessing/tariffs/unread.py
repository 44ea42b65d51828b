"""The columns and lines of a tariff that are not read: harmless ones, and uses for the others."""

from collections.abc import Sequence

from l2o.core.messages import Message, Remedy
from l2o.formats.cells.figures import is_nothing
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import qualifiers, signs, words
from l2o.formats.guessing.price_tables import could_change_prices
from l2o.formats.guessing.tariffs.columns import GuessedBlock
from l2o.formats.guessing.tariffs.signs import is_extra
from l2o.formats.guessing.tariffs.titles import per_in
from l2o.formats.guessing.titles import price_title
from l2o.formats.mapping import (
    of_column,
    of_table,
    stating,
)
from l2o.formats.questions import (
    Choice,
    Stakes,
)

_TRANSIT = words.any_of("(?:transit|lead)_(?:times?|days?|hours?)")


def why_harmless(column: Column) -> str | None:
    if column.says(_TRANSIT) and not (signs.is_price(column) or is_extra(column)):
        return "gives a time, which no price goes by"
    if len(column.values) != 1 or not column.is_text or is_extra(column):
        return None
    text = str(column.filled[0])
    is_known = any(map(column.says, (words.PLACE, qualifiers.WHERE, words.CLASS)))
    return "is the same in all rows" if is_known and not could_change_prices(text) else None


def uses_for(places: Sequence[Column], column: Column) -> list[Choice]:
    title = column.title
    if column.is_text:
        zones = [
            Choice(
                f"match '{title}' with {c}",
                of_column("tariff", title, role="zone", matches=c.title),
            )
            for c in places[:2]
            if column.says(words.PLACE)
        ]
        return [
            *zones,
            Choice(f"take the cheapest '{title}'", of_column("tariff", title, role="carrier")),
        ]
    if not column.is_amount:
        return []
    per = per_in(column.heading)[0] or price_title(column.heading).per
    extra = of_column(
        "tariff", title, role="extra", **({"per": per} if per and "km" not in per else {})
    )
    uses = [Choice(f"add '{title}' to each price", extra)]
    if is_extra(column):
        uses.append(
            Choice(f"read '{title}' as a percentage", of_column("tariff", title, role="surcharge"))
        )
    return uses


def question_headings(block: GuessedBlock) -> None:
    """A line of text between the rows may say that those under it are something else."""
    table = block.table
    rows = zip(*(column.sample for column in table.columns), strict=True)
    lone = [texts[0] for row in rows if len(texts := [c for c in row if not is_nothing(c)]) == 1]
    for text in (each for each in lone if isinstance(each, str) and len(table.columns) > 1):
        if could_change_prices(text) or per_in(text)[0]:
            finding = Message(
                f"{table.source}: nothing is read from the line '{text[:70]}' between the prices, "
                "which could change what they mean.",
                Remedy(
                    "If higher bands are by the unit, use the like of {}.",
                    stating(of_table("tariff", prices_per="100 kg", totals_up_to=500)),
                ),
            )
            table.add_question(finding, text[:40], Stakes.UNKNOWN)
