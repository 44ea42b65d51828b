"""In a table of prices or vehicles, each column is used, known to be harmless, or asked about."""

import re
from collections.abc import Callable, Iterable

from l2o.formats.cells.columns import plain
from l2o.formats.cells.figures import Uncalculated
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import qualifiers, signs, words
from l2o.formats.guessing.statuses import is_void
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.titles import currency_in, price_title
from l2o.formats.guessing.understanding import is_in_question
from l2o.formats.guessing.unread import UsesFor, ask_about, assign_statuses, topic_of
from l2o.formats.mapping import DATED, ROLES, of_column
from l2o.formats.questions import Choice, Question

_TIME = words.any_of(
    "(?:transit|lead|delivery|travel|driving)_(?:times?|days?|hours?|day_cnt) tpt_day_cnt speed "
    "laufzeit prazo (?:last_)?(?:updated?|modified|changed)(?:_on|_by|_at)? created(?:_on|_by|_at)?"
)
_TOPICS = {
    "names or describes a vehicle": (
        words.any_of(
            "vehicles? trucks? lorry van trailer equipment fahrzeug vehicule vehiculo description "
            "desc label colou?r image photo descricao descripcion bezeichnung beschreibung ids? "
            "index idx unnamed code ref reference name nr no"
        ),
        words.PLATE,
        qualifiers.OF_A_VEHICLE,
    ),
    "names a firm or a person": (
        words.any_of(
            "carriers? hauliers? forwarders? suppliers? vendors? providers? drivers? contact owner "
            "e_?mail phone tel transporteur transportista transportadora motorista spediteur fahrer"
        ),
    ),
    "gives a time or a distance, which no price goes by": (
        _TIME,
        words.any_of("distance distancia entfernung km kmh mph miles h"),
    ),
    "holds remarks that say nothing of prices": (qualifiers.REMARK,),
}
_VALIDITY = words.any_of(r"valid\w* expir\w* effective until gultig\w* valable vigencia")
_CONDITIONS = words.any_of(
    r"min minimum minimo mindest\w* only nur plus zzgl excl excluding additional except"
)
_WITHOUT_TAX = re.compile(
    r"\b(?:ex|excl|excluding|plus|zzgl|ohne|without) (?:\d+ )?(?:vat|tax|mwst|ust)\b"
)


def could_change_prices(text: str) -> bool:
    """Whether a remark speaks of a surcharge, a term, a scale or the like."""
    name = plain(text)
    bare = _WITHOUT_TAX.sub("", name)
    said = price_title(bare)
    is_per = bool(re.search(r"\b(?:per|pro|par|por|je|in)\b", bare)) or "/" in text
    is_other_period = said.period not in (None, "day")
    has_amount = currency_in(text) is not None and re.search(
        r"[0-9]", re.sub(r"\b20\d\d\b", "", bare)
    )
    is_named = any(
        each.search(bare) for each in (words.SURCHARGE, _VALIDITY, _CONDITIONS, words.VOID)
    )
    is_about_prices = is_per or bool(words.MONEY.search(bare))
    is_qualified = is_about_prices and (is_other_period or said.scale or (is_per and said.per))
    return bool(("%" in text and bare == name) or has_amount or is_named or is_qualified)


def why_harmless_beside_prices(table: GuessedTable, column: Column) -> str | None:
    texts = {str(cell) for cell in column.filled if not isinstance(cell, Uncalculated)}
    if not column.filled:
        return "is empty"
    if len(texts) == 1 and currency_in(min(texts)) and not price_title(min(texts)).rest:
        return (
            None
            if price_title(min(texts)).scale or price_title(min(texts)).per
            else "names one currency"
        )
    if not column.heading:
        return "numbers the rows" if signs.is_numbering(column) else None
    is_place = any(map(column.says, (words.PLACE, words.DEPOT, qualifiers.WHERE)))
    if is_place and not (column.is_amount and signs.is_price(column)):
        lanes = [c for role in ("lane", "zone") for c in table.with_role(role)]
        is_explained = (
            topic_of(column, {"": (words.PLACE, words.DEPOT, qualifiers.WHERE)}) is not None
        )
        if is_explained and len(column.values) == 1 and not lanes:
            return "names one place"
        return "describes the lane" if is_explained and lanes and _follows(column, lanes) else None
    topic = topic_of(column, _TOPICS)
    is_remark = column.says(qualifiers.REMARK)
    if is_remark and any(could_change_prices(text) or re.search("[0-9]", text) for text in texts):
        return None
    return None if any(map(is_void, texts)) else topic


def _follows(column: Column, keys: list[Column]) -> bool:
    """Whether rows that agree in the `keys` agree in this column too."""
    rows = [
        tuple(map(str, row)) for row in zip(*(each.sample for each in (*keys, column)), strict=True)
    ]
    return len(set(rows)) == len({row[:-1] for row in rows})


def _usual_uses(table: GuessedTable, column: Column) -> list[Choice]:
    uses = {}
    if column.could_be_dates and (column.is_dates or column.says(words.DATE)):
        ends = zip(DATED, ("first", "last"), strict=True)
        uses = {
            role: f"the {end} date of each price" for role, end in ends if not table.with_role(role)
        }
    if any("%" in text for text in (column.heading, *column.values)):
        uses["surcharge"] = "a surcharge in percent"
    return [
        Choice(f"read '{column.title}' as {text}", of_column(table.name, column.title, role=role))
        for role, text in uses.items()
        if role in ROLES[table.name]
    ]


def account_for_columns(
    table: GuessedTable,
    why_harmless: Callable[[Column], str | None] = lambda _: None,
    uses_for: UsesFor = lambda _: [],
    other_questions: Iterable[Question] = (),
) -> None:
    """Once all roles are given. The two functions know what is particular to this kind of table."""
    assign_statuses(table)
    unread = []
    for column in table.unassigned:
        if table.of(column).role or not (column.heading or column.filled):
            continue
        if is_in_question(table, column, other_questions):
            continue
        if reason := why_harmless(column) or why_harmless_beside_prices(table, column):
            table.harmless[column.title] = reason
        else:
            unread.append(column)
    danger = "change a price, a limit or which rows count"
    ask_about(
        table, unread, danger, lambda column: [*_usual_uses(table, column), *uses_for(column)]
    )
