"""Names, descriptions and notes in a table of prices that say more than what a thing is."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from l2o.formats.cells.columns import plain
from l2o.formats.cells.figures import is_nothing, switch_in
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import unit_named
from l2o.formats.guessing import qualifiers, vehicle_words, words
from l2o.formats.guessing.statuses import is_void, rows_that_count
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.titles import currency_in, price_title, unread_words
from l2o.formats.mapping import STATUS
from l2o.formats.phrases import first_few
from l2o.formats.questions import Choice, Question, Stakes, few_names
from l2o.formats.sheets.selection import keeping

MOST_LISTED = 12  # with more texts, the whole column is answered for
LONGEST_QUOTE = 60
_ASIDE = re.compile(r"[(\[*!;:]| [-–—] |, ")
_PER = re.compile(r"\b(?:per|pro|par|por|je)\b|/ ?[^\W\d]")
_BY_TIME = words.any_of(
    "weekly monthly hourly yearly annual pcm half_day hours? hrs? weeks? months? stunden?",
    "wochentlich monatlich",
)
_AMOUNT = re.compile(r"[0-9][0-9.,]* ?-?([^\W\d]+[23²³]?)")
_SIZE_AFTER_EXTRA = words.any_of("extra_(?:long|large|high|small|wide|lang|hoch|grande)")
_CODE = re.compile(r"\b(?:euro ?[0-9]|[0-9]x[0-9]|(?:[a-z]{1,3}[0-9]+)+)\b")
# A plate or a key. Unlike in "EUR5", letters and digits take turns, so it spells a word by chance.
_SERIAL = re.compile(r"(?=.*(?:[0-9][A-Za-z]+[0-9]|[A-Za-z][0-9]+[A-Za-z]))[A-Za-z0-9]{6,}")
_FORMER = words.any_of("old alt former previous")
_ENDED = words.any_of("terminated ended vor returns? retoure?n?")
_HARMLESS = (vehicle_words.KINDS, vehicle_words.FEATURES)


@dataclass(frozen=True)
class CellText:
    """A text that could change a price or whether its row counts, and that nothing reads."""

    column: Column
    text: str


def _restricts(text: str) -> bool:
    """Whether it has a word of prices, times or conditions."""
    name = plain(text)
    said = price_title(text)
    is_charged = bool(words.SURCHARGE.search(_SIZE_AFTER_EXTRA.sub("", name)))
    is_rate = bool(_PER.search(text.lower()) and (said.per or said.period not in (None, "day")))
    has_money = "%" in text or bool(currency_in(text) and "euro" not in name)
    has_word = any(each.search(name) for each in (vehicle_words.RESTRICTIONS, _BY_TIME, words.VOID))
    return is_rate or is_charged or has_word or (has_money and bool(re.search("[0-9]", text)))


def _unknown_words(text: str, known: Collection[str] = ()) -> list[str]:
    """Those that describe no vehicle. A measure such as "7.5 t" does, and so does "L3H2"."""
    bare = _AMOUNT.sub(lambda found: " " if unit_named(found[1]) else found[0], text)
    unread = unread_words(_CODE.sub(" ", plain(bare)), _HARMLESS)
    return [word for word in unread if word not in known]


def _is_plain_name(text: str, known: Collection[str]) -> bool:
    """Anything can be a name. What is added to it, as in brackets, must be understood."""
    asides = _ASIDE.split(text)[1:] if text[:1].isalnum() else []
    unknown = [word for aside in asides for word in _unknown_words(aside, known)]
    is_marked = re.search(r"(?:\*| 20[0-9]{2})$", text)  # with a footnote, or a year
    return not (is_marked or [word for word in unknown if not word.isdigit()])


def _is_superseded(column: Column, text: str) -> bool:
    """As "truck old" is beside "truck"."""
    name = plain(text)
    successor = " ".join(_FORMER.sub("", name).split())
    has_successor = successor != name and successor in map(plain, column.values)
    return bool(_ENDED.search(name)) or has_successor


def _is_plain(table: GuessedTable, column: Column, text: str, known: Collection[str]) -> bool:
    """`known` are the words in the row's other cells."""
    if switch_in(text) is not None and not column.says(qualifiers.REMARK):
        return True
    if _is_superseded(column, text):
        return False
    if _SERIAL.fullmatch(text) and not column.says(qualifiers.REMARK):
        return True
    if table.name == "tariff" and "carrier" in table.of(column).roles:
        return True  # a service may well be called "48 hours"
    if _restricts(text):
        return False
    if column.says(qualifiers.REMARK):
        # A figure in a note may be a limit, as in "up to 800 kg".
        return not _unknown_words(text, known) and not _AMOUNT.search(_CODE.sub("", plain(text)))
    if table.name != "rates":
        return True
    if "name" in table.of(column).roles:
        if words.SPOT.search(plain(text)) and not table.with_role("spot_cost"):
            return False  # its price would be taken for a contract's
        return _is_plain_name(text, known)
    if not column.says(vehicle_words.DESCRIPTION):
        return True
    said = set(plain(text).split())
    is_of_a_vehicle = said & set(known) or len(_unknown_words(text)) < len(
        unread_words(plain(text), ())
    )
    return bool(is_of_a_vehicle) and _is_plain_name(text, known)


def _texts_in(table: GuessedTable, column: Column) -> Iterator[str]:
    others = [c for c in table.columns if c is not column and not c.says(qualifiers.REMARK)]
    others = [c for c in others if c.is_text and (table.of(c).role or c.title in table.harmless)]
    seen = set()
    for at in rows_that_count(table):
        text = str(column.sample[at]).strip()
        if is_nothing(column.sample[at]) or text in seen:
            continue
        seen.add(text)
        known = {word for other in others for word in plain(other.sample[at]).split()}
        if not _is_plain(table, column, text, known):
            yield text


def unread_texts(table: GuessedTable) -> list[CellText]:
    """In the vehicles' names, and in the columns that are harmless by their titles."""
    found = []
    for column in table.columns:
        roles = table.of(column).roles
        is_label = "carrier" in roles or (table.name == "rates" and {"name", "plate"} & set(roles))
        is_passed = column in table.unassigned and column.title in table.harmless
        # Notes that choose rows may say other things too.
        is_note = column.says(qualifiers.REMARK) or column.says(vehicle_words.DESCRIPTION)
        is_passed |= is_note and (STATUS in roles or column.title in table.harmless)
        if not (is_label or is_passed):
            continue
        has_words = not column.is_numeric or column.says(qualifiers.REMARK) or is_label
        if has_words and not column.is_dates:
            texts = _texts_in(table, column)
            if STATUS in roles:  # whose own question has the other values
                is_stated = column.stated.role or column.stated.counted
                texts = (text for text in texts if not (is_stated or is_void(text)))
            found += [CellText(column, text) for text in texts]
    return [each for each in found if not set(_names(table, each)) & set(table.accepted)]


def _names(table: GuessedTable, cell: CellText) -> list[str]:
    """By which it is accepted: alone, or with its whole column."""
    return [f"{table.name}: {few_names([cell.text])}", f"{table.name}: all in {cell.column.title}"]


def texts_question(table: GuessedTable, found: list[CellText]) -> Question:
    """Each text is accepted for itself, so that a new one is asked about next week."""
    quotes = [f"'{each.text[:LONGEST_QUOTE]}' in '{each.column.title}'" for each in found]
    finding = (
        f"{table.source}: nothing is read from {first_few(quotes, MOST_LISTED)}, which could "
        "change a price or whether its row counts."
    )
    is_long = len(found) > MOST_LISTED
    names = dict.fromkeys(_names(table, each)[is_long] for each in found)
    kept = Choice("read those rows like the others", {"accepted": list(names)})
    conditions = [f"{each.column.title}!={each.text}" for each in found]
    others = [] if is_long else [Choice("leave those rows out", keeping(table.name, conditions))]
    for each, condition in zip(found, conditions, strict=True) if len(found) > 1 else ():
        others.append(
            Choice(f"leave out '{each.text[:LONGEST_QUOTE]}'", keeping(table.name, [condition]))
        )
    return Question(finding, others, kept, Stakes.UNKNOWN, unread_in=table.name)
