"""Columns that mark rows as cancelled or inactive, or that could, and whose rows count as yet."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.figures import is_nothing, switch_in
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import qualifiers, words
from l2o.formats.guessing.column_questions import ignoring
from l2o.formats.guessing.titles import unread_words
from l2o.formats.mapping import STATUS, of_column
from l2o.formats.phrases import first_few
from l2o.formats.questions import MOST_CHOICES, Choice, Question, Stakes, accepting
from l2o.formats.sheets.rows import status_field
from l2o.formats.sheets.selection import IS, IS_NOT, conditions_on, keeping
from l2o.formats.sheets.table import Table

MOST_WORDS = 3  # in a status; more are a remark
MOST_STATES = 25
_STATE = words.any_of("state etat estado stato")  # which may as well be a part of a country
_DENIED = re.compile(r"(?:not|no|non|nicht) (?!available|active)")
_TIME_OF_DAY = re.compile("[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?")
# In a remark of any length, or as a way of shipping: the goods need no vehicle of ours.
_STAYS = words.any_of(
    r"(?<!not_)(?:cancell?ed|storniert|annulee?|cancelad[oa]|anulad[oa]|geannuleerd) entfallt "
    r"(?:do_not|don_?t)_(?:ship|send|deliver|load) nicht_(?:liefern|versenden) duplicate will_call "
    r"(?:customer|client|self)_(?:pick_?up|collect\w*) "
    r"(?:collected|picked_up)_by_(?:customer|client) click_(?:and_)?collect ^abholung$ "
    r"selbstabhol\w+ retirada enlevement_client ^(?:exw|fca)(?:_\w+)?$ ex_works ab_werk"
)
_OF_ANY_ROW = words.any_of("last next score")  # as any vehicle has a date of its last maintenance
_USUAL = (qualifiers.COUNTS, qualifiers.HAS_LEFT)
_OF_ANY_STATUS = (words.STATUS, words.VEHICLE, qualifiers.GENERIC)  # unlike "Return status"
_NO_STATES = (qualifiers.REMARK, qualifiers.PARTY, qualifiers.GOODS, words.CARRIER)
_OF_A_PLACE = (words.PLACE, words.ORIGIN, words.DESTINATION, qualifiers.PARTY, qualifiers.WHERE)


def _is_titled_void(column: Column) -> bool:
    """As "Cancelled" is, or "Customer pickup" over yes and no."""
    is_switch = None not in map(switch_in, column.values)
    is_named = column.says(words.VOID) and not column.says(_OF_ANY_ROW)
    return is_named or (column.says(_STAYS) and is_switch)


def could_mark_void(column: Column) -> bool:
    """By its title or its first values. All its rows are then looked at."""
    if column.values and all(map(_TIME_OF_DAY.fullmatch, column.values)):
        return False
    is_measured = column.is_dates or (column.is_numeric and column.numbers.max() > MOST_STATES)
    is_flag = _is_titled_void(column) or (column.says(words.IN_FORCE) and not is_measured)
    has_few = column.is_text and (
        len(column.values) <= MOST_STATES or column.says(qualifiers.REMARK)
    )
    has_void = has_few and any(map(is_void, column.values))
    return (is_flag and not column.says(words.MONEY)) or column.says(words.STATUS) or has_void


def is_status(column: Column, others: Iterable[Column]) -> bool:
    """Whether it could mark rows, and is no state of a country. `others` stand beside it."""
    if not could_mark_void(column):
        return False
    if not column.says(_STATE) or any(map(is_void, column.values)):
        return True
    beside = _STATE.sub("", column.name)
    is_in_address = not beside.strip() and any(
        other.says(words.POSTCODE) or re.search(r"\b(?:city|ciudad|cidade|country)\b", other.name)
        for other in others
    )
    codes = [each for each in column.values if re.fullmatch("[a-z]{2}", each)]
    are_codes = bool(codes) and (len(codes) == len(column.values) or len(codes) > MOST_STATES)
    return not (is_in_address or are_codes or any(each.search(beside) for each in _OF_A_PLACE))


def is_void(text: str) -> bool:
    value = plain(text)
    is_short = len(value.split()) <= MOST_WORDS
    is_named = words.VOID.search(value) and is_short and not _DENIED.match(value)
    return bool(is_named or _STAYS.search(value))


def rows_that_count(table: Table) -> list[int]:
    """Their positions among the first rows, as far as conditions with = and != tell."""
    positions = set(range(len(table.columns[0].sample)))
    conditions = conditions_on(table)
    for column in table.columns:
        own = [each for each in conditions if plain(each.title) == plain(column.title)]
        wanted = {label_key(each.value) for each in own if each.sign == IS}
        unwanted = {label_key(each.value) for each in own if each.sign == IS_NOT}
        keys = (
            [label_key("" if cell is None else str(cell)) for cell in column.sample] if own else []
        )
        wanted = wanted if wanted & set(keys) else set(keys)  # a number may be spelt otherwise
        positions -= {at for at, key in enumerate(keys) if key not in wanted - unwanted}
    return sorted(positions)


def leaving_out(table: str, column: Column, values: Sequence[str], seen: Iterable[str]) -> Choice:
    """It remembers the other values that were `seen`, so that a new one is noticed."""
    conditions = [f"{column.title}!={value}" for value in values]
    named = " or ".join(f"'{value}'" if value else "nothing" for value in values)
    counted = [value for value in seen if value and value not in values]
    counted = [value for value in counted if unread_words(plain(value), _USUAL)]
    return Choice(
        f"leave out the rows with {named} in '{column.title}'",
        keeping(table, conditions),
        of_column(table, column.title, role=STATUS, counted=counted),
    )


class StatusCheck:
    """The values of a status in the rows that count, once its table has been read.

    `is_stated` says whether the user's mapping has it, so that its values have been seen before.
    With `is_to_be_loaded`, the rows are open orders, so one that has left does not count either.
    """

    def __init__(
        self, table: Table, column: Column, is_stated: bool, is_to_be_loaded: bool
    ) -> None:
        self._is_stated = is_stated
        self._table = table
        self._column = column
        self._is_to_be_loaded = is_to_be_loaded
        texts = table.text(status_field(column))
        self.counts = Counter(map(texts.__getitem__, table.kept))

    @property
    def values(self) -> list[str]:
        return [text for text in self.counts if not is_nothing(text)]

    @property
    def unusual(self) -> list[str]:
        """The values that count only because the user has seen them."""
        return [text for text in self.values if not self._counts(text)]

    def question(self) -> Question | None:
        table, column = self._table, self._column
        known = set(map(label_key, table.of(column).counted))
        unanswered = [text for text in self.values if label_key(text) not in known]
        if column.says(words.VOID) and column.could_be_dates and unanswered:
            blank = Choice("leave them out", keeping(table.name, [f"{column.title}="]))
            return Question(
                self._finding(unanswered, "a date"), [blank], ignoring(column), Stakes.ROWS
            )
        if unmarked := self._unmarked_question():
            return unmarked
        void = list(filter(self._is_void, unanswered))
        # Whoever has chosen among the values has seen the others, unless those came later.
        is_chosen = not self._is_stated and any(
            plain(each.title) == plain(column.title) for each in conditions_on(table)
        )
        void = [text for text in void if not is_chosen or switch_in(text) is None]
        # Names and remarks are no states, though one of them may say "cancelled".
        has_states = self._is_stated and not any(map(column.says, _NO_STATES))
        is_titled = has_states or any(map(column.says, (words.STATUS, words.VOID, words.IN_FORCE)))
        unknown = [text for text in unanswered if text not in void and not self._counts(text)]
        unknown = unknown if is_titled and not is_chosen else []
        # Nobody brings a history of which no row counts.
        is_only_value = len(self.counts) == 1 and not (self._is_stated or self._is_to_be_loaded)
        if not void and (is_only_value or not unknown):
            return None
        kept = Choice("count them", of_column(table.name, column.title, counted=[*void, *unknown]))
        if len(void + unknown) > MOST_STATES:
            kept = ignoring(column)
        unknown.sort(key=self.counts.__getitem__)
        groups = [each for each in (void[:MOST_STATES], *([text] for text in unknown)) if each]
        others = [leaving_out(table.name, column, each, self.values) for each in groups]
        if len(groups) > 1 and len(void + unknown) < min(len(self.values), MOST_STATES):
            others.insert(1, leaving_out(table.name, column, [*void, *unknown], self.values))
        shown = [f"'{text}'" for text in void]
        shown += [f"'{text}' ({self.counts[text]:,})" for text in unknown]
        finding = self._finding(
            [*void, *unknown], first_few(shown, MOST_CHOICES, " or {} more", " or ")
        )
        stakes = Stakes.ROWS if len(groups) == 1 else Stakes.UNKNOWN
        if void:
            return Question(finding, others, kept, Stakes.ROWS)
        return Question(finding, others, kept, stakes, unread_in=table.name)

    def _unmarked_question(self) -> Question | None:
        """Where a yes marks the rows that are in force, an empty cell may be a no."""
        table, column = self._table, self._column
        blanks = [text for text in self.counts if is_nothing(text)]
        name = f"{table.name}: nothing in {column.title}"
        is_marked = column.says(words.IN_FORCE) and any(map(switch_in, self.values))
        if not (is_marked and blanks) or name in table.accepted:
            return None
        without = leaving_out(table.name, column, blanks[:1], self.values)
        kept = accepting(name, "count them")
        return Question(self._finding(blanks, "nothing"), [without], kept, Stakes.UNKNOWN)

    def _finding(self, values: Sequence[str], shown: str) -> str:
        rows = sum(map(self.counts.__getitem__, values))
        return (
            f"{self._table.source}: {rows:,} of {self.counts.total():,} rows have {shown} in "
            f"'{self._column.title}', and count like the others."
        )

    def _meaning_of_yes(self) -> bool | None:
        """Whether a yes says that the row counts. It is None if the title does not tell."""
        column = self._column
        if _is_titled_void(column):
            return False
        is_plain = not (column.is_numeric or unread_words(column.name, _OF_ANY_STATUS))
        return True if column.says(words.IN_FORCE) or is_plain else None

    def _is_void(self, text: str) -> bool:
        if (said := switch_in(text)) is not None:
            return self._meaning_of_yes() == (not said)
        has_left = self._is_to_be_loaded and not unread_words(plain(text), [qualifiers.HAS_LEFT])
        return is_void(text) or has_left

    def _counts(self, text: str) -> bool:
        if (said := switch_in(text)) is not None:
            # Among other letters, an X is a code and no mark.
            is_code = len(text) == 1 and None in map(switch_in, self.values)
            return self._meaning_of_yes() == said and not is_code
        value = plain(text)
        is_denied_void = _DENIED.match(value) and words.VOID.search(value)
        return bool(is_denied_void or (value and not unread_words(value, _USUAL)))
