"""What a row of a rate card is usually taken for: any number of vehicles, at a day's price."""

from collections.abc import Iterator

from l2o.core.messages import Message, Remedy
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import words
from l2o.formats.guessing.conventions import convention
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.titles import price_title
from l2o.formats.mapping import BASIS, NONE, of_column, stating
from l2o.formats.options import TableOptions
from l2o.formats.questions import Choice, Question, accepting
from l2o.formats.rates.card import ONE_PRICE_FOR_ALL

_OF_A_TRIP = words.any_of("trip run tour load fixed contract booking hire rental")


def offer_conventions(card: GuessedTable, options: TableOptions) -> Iterator[Question]:
    """Ask once the card's columns have their roles."""
    if card.having("spot_cost", "lane"):  # no list of a firm's own vehicles has those
        return
    repeats = any(len(c.values) < len(c.filled) for c in card.with_role("name"))
    is_fleet = repeats and not card.having("cost")  # each of its rows is read as one vehicle
    if not (is_fleet or card.having("count", "plate") or "count" in options.rates_columns):
        yield _any_number(card)
    for column in card.with_role("cost"):
        is_said = price_title(column.heading).period or column.says(_OF_A_TRIP)
        is_stated = card.is_named(column) or card.of(column).scale or card.having(BASIS)
        if not (is_said or is_stated):
            yield _price_of_a_period(card, column, options.period)


def _any_number(card: GuessedTable) -> Question:
    labels = [c for c in card.columns if card.of(c).roles in ([], ["name"])]
    keys = [column for column in labels if len(column.values) == len(column.sample)]
    singles = [
        Choice("read each row as one vehicle", of_column("rates", key.title, role=", ".join(roles)))
        for key in keys[:1]
        for roles in [(*card.of(key).roles, "plate")]
    ]
    finding = f"{card.source} has no numbers of vehicles, so any number of each can be booked."
    kept = Choice("book any number of each", {"rates_columns": {"count": NONE}})
    return convention(card, finding, singles, kept)


def _price_of_a_period(card: GuessedTable, column: Column, period: str) -> Question:
    scaled = stating(of_column("rates", column.title, scale="1/21"))
    finding = Message(
        f"{card.source}: {column} is read as the price of one vehicle for one {period}.",
        Remedy("For a price by another time, give a factor, as in {}.", scaled),
        ONE_PRICE_FOR_ALL,
    )
    without = Choice(f"plan without '{column.title}'", {"rates_columns": {"cost": NONE}})
    kept = accepting(f"rates: {column.title} is for a day", f"read it as the price of a {period}")
    return convention(card, finding, [without], kept)
