"""Units that cannot be taken on trust: unknown ones, those that vary by country, and none."""

import re

import numpy as np

from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.cells.columns import plain
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import LITRE, MEANINGS, Unit, UnitKind, bracketed, unit_named
from l2o.formats.guessing import words
from l2o.formats.guessing.conventions import convention
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.layout.measures import Measure, Pair
from l2o.formats.mapping import of_table
from l2o.formats.questions import Choice, OpenQuestionsError, Question, Stakes

_USUAL = {UnitKind.MASS: ("kg", "lb", "g", "t"), UnitKind.VOLUME: ("m3", "l", "ft3")}
_SIDE_UNITS = ("cm", "mm", "in", "m")
_AFTER_IN = re.compile(r"\bin (\w+)$")
_SHORT_ENDING = re.compile(r" ([^\W\d]{2,3})$")
_HINTS = (
    *(words.QUALIFIER, words.GROSS, words.OTHER_WEIGHT, words.LINE, words.PIECE, words.LIMIT),
    *(words.ORDER, words.COUNT, words.WEIGHT, words.VOLUME, words.SIZE, words.VEHICLE),
    *(words.PAYLOAD, words.CAPACITY, words.LEAVING, words.LENGTH, words.WIDTH, words.HEIGHT),
)


def unknown_unit(column: Column) -> str | None:
    """What stands where a header gives its unit, if that is no unit and no other word we know."""
    if column.unit:
        return None
    stated = [
        column.under_title,
        *bracketed(column.heading),
        *_AFTER_IN.findall(plain(column.heading)),
    ]
    return next((text.strip("()[] ") for text in stated if _could_be_unit(text)), None)


def _could_be_unit(text: str) -> bool:
    name = plain(text)
    is_footnote = name.isdigit() and not name.endswith("00")
    return bool(name) and not is_footnote and not any(hint.search(name) for hint in _HINTS)


FEWEST_STATES = 3
_CUSTOMARY = words.any_of("miles lbs? scac freight_class")
# The larger ones, without codes such as PA and SC, which are states of Brazil too.
_IN_A_STATE = re.compile(
    r"\b(?:az|ca|co|ct|fl|ga|il|ks|ky|la|mi|mn|mo|nc|nj|nv|ny|oh|ok|or|tn|tx|ut|va|wa|wi|usa?|"
    r"california|texas|florida|new york|illinois|ohio|pennsylvania|michigan|united states)$"
)


def unit_questions(
    orders: GuessedTable, card: GuessedTable, pair: Pair, amount_option: str, limit_option: str
) -> list[Question]:
    """The questions about units. One that has no safe default is raised as an error."""
    amount = pair.amount
    limit = pair.limit
    if amount.unit and limit.unit and amount.unit.kind != limit.unit.kind:
        finding = (
            f"{orders.source}: {amount.title} is in {amount.unit.name}, and the rate card's "
            f"{limit.title} is in {limit.unit.name}. Name columns of one kind."
        )
        raise OpenQuestionsError(Question(finding, []))
    questions = []
    for table, side, other, option in (
        (orders, amount, limit, amount_option),
        (card, limit, amount, limit_option),
    ):
        if (
            side.unit in MEANINGS
            and not side.column.stated.unit
            and other.unit
            and other.unit != side.unit
        ):
            questions.append(_by_country(side, option))
        elif not side.unit and side.kind != UnitKind.PALLETS:
            questions += _unknown(table, side, other, option)
    if not (questions or amount.unit) and limit.unit and limit.unit.kind == UnitKind.MASS:
        questions += _in_america(orders, pair, amount_option)
    if amount.is_box and limit.unit and not amount.unit:
        questions += _bare_sides(orders, pair)
    for table, side, other in ((orders, amount, limit), (card, limit, amount)):
        if other.unit and not (side.unit or questions) and other.unit.kind in _USUAL:
            questions.append(borrowed_unit(table, side, other.unit))
    return questions


def borrowed_unit(table: GuessedTable, measure: Measure, unit: Unit) -> Question:
    """For figures that name none, and so take that of the table which they are set against."""
    name = unit.name.removesuffix("³") if measure.is_box else unit.name
    usual = _SIDE_UNITS if measure.is_box else _USUAL[unit.kind]
    shown = measure.title if measure.is_box else measure.column
    kept, *others = (
        Choice(
            f"read {measure.title} as {each}",
            of_table(table.name, columns={c.title: {"unit": each} for c in measure.columns}),
        )
        for each in (name, *(each for each in usual if unit_named(each) != unit_named(name)))
    )
    finding = f"{table.source}: {shown} has no unit, and is read as {name}."
    return convention(table, finding, others, kept)


def _in_america(orders: GuessedTable, pair: Pair, option: str) -> list[Question]:
    """A bare weight takes the rate card's unit, unless the orders look American."""
    assert pair.limit.unit
    theirs = pair.limit.unit.name
    hint = next(filter(_is_american, orders.columns), None)
    if hint is None or theirs not in ("kg", "t"):
        return []
    finding = (
        f"{orders.source}: {pair.amount.column} has no unit, so it is read as the rate card's "
        f"{theirs}. By {hint}, it could be in lb."
    )
    kept, other = (Choice(f"read {name}", {option: name}) for name in (theirs, "lb"))
    return [Question(finding, [other], kept, Stakes.SCALE)]


def _is_american(column: Column) -> bool:
    texts = {plain(text) for text in column.values} if column.is_text else set()
    in_states = sum(bool(_IN_A_STATE.search(text)) for text in texts)
    return column.says(_CUSTOMARY) or (
        in_states > len(texts) / 3 and (in_states >= FEWEST_STATES or column.says(words.PLACE))
    )


def _by_country(side: Measure, option: str) -> Question:
    assert side.unit
    meanings = MEANINGS[side.unit]
    kept, other = (Choice(f"read {text}", {option: name}) for name, text in meanings.items())
    finding = "{} is read as {}, and could be in {}.".format(side.title, *meanings.values())
    return Question(finding, [other], kept)


def _stated(side: Measure) -> str | None:
    in_cells = side.unit_column and str(side.unit_column.filled[0])
    return in_cells or next(filter(None, map(unknown_unit, side.columns)), None)


def _unknown(table: GuessedTable, side: Measure, other: Measure, option: str) -> list[Question]:
    stated = _stated(side)
    theirs = other.unit.name if other.unit else _stated(other)
    ending = _SHORT_ENDING.search(side.column.name)
    text = stated or (ending[1] if ending and _could_be_unit(ending[1]) else None)
    if not (text and theirs) or plain(text) == plain(theirs):
        return []
    kind = side.kind or other.kind
    usual = _SIDE_UNITS if side.is_box else _USUAL.get(kind, ()) if kind else ()
    others = [Choice(f"read {name}", {option: name}) for name in usual]
    finding = f"{table.source}: the unit '{text}' of {side.title} is not known"
    if other.unit and not (stated and len(plain(stated).split()) == 1) and not _has_digit(text):
        # It may be no unit at all, so the run goes on.
        kept = Choice(f"read {theirs}", {option: theirs})
        others = [choice for choice in others if choice.options[option] != plain(theirs)]
        return [
            Question(
                f"{finding}, so it is read as {theirs}.",
                others,
                kept,
                Stakes.SCALE,
                is_open_ended=True,
            )
        ]
    finding += f", and the other table has {theirs}."
    any_unit = Remedy("Any unit can be given, as in {}.", table_option(option, "15 kg"))
    raise OpenQuestionsError(Question(Message(finding, any_unit), others))


def _has_digit(text: str) -> bool:
    return text.strip()[:1].isdigit()


def _bare_sides(orders: GuessedTable, pair: Pair) -> list[Question]:
    """Sides with no unit are taken for those of the card's cube, if that makes sense."""
    assert pair.limit.unit
    typical = np.prod(
        [float(np.median(c.numbers)) if len(c.numbers) else 0.0 for c in pair.amount.columns]
    )
    largest = np.prod([side.numbers.max(initial=0) for side in pair.limit.columns])
    others = [Choice(f"read them as {name}", {"size_unit": name}) for name in _SIDE_UNITS]
    unit = pair.limit.unit.name
    finding = f"{orders.source}: the sides {pair.amount.title} have no unit."
    if typical > largest:
        others = [choice for choice in others if f"{choice.options['size_unit']}³" != unit]
        finding += f" In {unit}, a typical item would be {typical:,.0f}, and fit no vehicle."
        raise OpenQuestionsError(Question(finding, others))
    if pair.limit.unit.factor != LITRE.factor:
        return []
    kept = Choice("read their product as litres", {"size_unit": "l"})
    return [
        Question(
            f"{finding} Their product is read as litres.",
            others,
            kept,
            Stakes.SCALE,
            is_open_ended=True,
        )
    ]
