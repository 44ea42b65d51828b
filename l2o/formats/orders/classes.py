"""From the values in the orders' class columns to the instance's classes and their rules.

An item has a *tag* for each value that it has in a class column, such as lane ES and temperature
chilled. Each set of tags is one class of the instance.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.core.model.instance import ALL_APART, Apart
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.files.access import OnNote
from l2o.formats.layout.class_values import is_about_goods, listed_values
from l2o.formats.questions import Question, accepting

# Pairs are listed one by one, unless every class travels apart.
MOST_CLASSES_IN_PAIRS = 1000


class Tag(NamedTuple):
    column: int  # among the class columns
    key: str  # its value, without letter case or stray spaces


Tags = frozenset[Tag]


def _style(text: str) -> tuple[bool, ...]:
    return text.isupper(), text.islower(), any(map(str.isdigit, text))


class TableClasses:
    """The classes of all the orders that have been read, and the rules that the user gave."""

    def __init__(self, titles: Sequence[str], apart: Sequence[str]) -> None:
        self.titles = list(titles)
        self._columns = list(map(plain, titles))
        self._rules = apart
        self._spelling: dict[Tag, str] = {}
        self.origins_of: Callable[[Tags], set[Any]] | None = None  # different ones travel apart
        self.seen: set[Tags] = set()
        self.unplaced: dict[
            str, list[str]
        ] = {}  # values that no order has, and their likely columns

    def tags(self, columns: Sequence[Sequence[str]]) -> list[Tags]:
        """Per order, given its text in each class column."""

        @cache
        def tags_of(*texts: str) -> Tags:
            tags = {Tag(column, label_key(text)): text for column, text in enumerate(texts) if text}
            self._spelling = tags | self._spelling
            return frozenset(tags)

        return list(map(tags_of, *columns))

    def name(self, tags: Tags) -> str | None:
        """Such as "ES / chilled". An order with rows of several values has "chilled + dry"."""
        parts = (
            " + ".join(self._spelling[tag] for tag in sorted(tags) if tag.column == column) or "-"
            for column in range(len(self.titles))
        )
        return " / ".join(parts) if tags else None

    def named(self, value: str) -> set[Tag]:
        """The tags that a value in a rule stands for."""
        title, _, text = value.rpartition("=")
        columns = [n for n, column in enumerate(self._columns) if plain(title) in ("", column)]
        tags = {Tag(column, label_key(text)) for column in columns}
        if len(tags) == 1:
            return tags
        return (tags or {Tag(n, label_key(value)) for n in range(len(self.titles))}) & set(
            self._spelling
        )

    def is_accepted(self, tags: Tags, listed: Sequence[str] | None) -> bool:
        """A list restricts only the columns of which it names a value, or all if it names none."""
        if listed is None:
            return True
        accepted = set().union(*map(self.named, listed))
        restricted = {tag.column for tag in accepted}
        for value in listed if restricted else ():
            if not self.named(value):
                restricted = restricted | self._likely_columns(value, accepted)
        restricted = restricted or {tag.column for tag in tags}
        return all(tag in accepted for tag in tags if tag.column in restricted)

    def _likely_columns(self, value: str, accepted: set[Tag]) -> set[int]:
        """Where a value belongs that no order has. Its rule must not lapse for that."""
        spellings: dict[int, list[str]] = {column: [] for column in range(len(self.titles))}
        for tag, text in self._spelling.items():
            spellings[tag.column].append(text)
        is_goods = is_about_goods([value])
        alike = {n for n, texts in spellings.items() if is_about_goods(texts) == is_goods}
        alike = {n for n in alike if _style(value) in map(_style, spellings[n])} or alike
        others = (alike or set(spellings)) - {tag.column for tag in accepted}
        if others:
            self.unplaced[value] = [self.titles[column] for column in sorted(others)]
        return others

    def questions(self) -> list[Question]:
        return [
            Question(
                f"No order has the class '{value}', so it is taken for a value of "
                f"{' or '.join(map(repr, titles))}, and vehicles that list it are kept to that. To "
                f"be sure, name its column on the rate card, as in {titles[0]}={value}.",
                [],
                accepting(f"rates: class {value}"),
                stops=len(titles) > 1,  # or else no other column could have it
            )
            for value, titles in self.unplaced.items()
        ]

    def accepts(self, listed: Sequence[str] | None) -> tuple[str, ...] | None:
        """The instance's classes that a vehicle with this list accepts."""
        if listed is None:
            return None
        names = {self.name(tags) for tags in self.seen if self.is_accepted(tags, listed)}
        return tuple(sorted(filter(None, names)))

    @property
    def has_rules(self) -> bool:
        return bool(self._rules or self.origins_of)

    def must_travel_apart(self, first: Tags, second: Tags) -> bool:
        starts = list(map(self.origins_of, (first, second))) if self.origins_of else [set()]
        if all(starts) and starts[0] != starts[1]:
            return True
        for rule in self._rules:
            is_all = rule.lower() == ALL_APART
            for column, title in enumerate(self._columns):
                ours = {tag for tag in first if tag.column == column}
                theirs = {tag for tag in second if tag.column == column}
                if (is_all or plain(rule) == title) and ours and theirs and ours != theirs:
                    return True
            for one, other in combinations(map(self.named, listed_values(rule)), 2):
                if (one & first and other & second) or (other & first and one & second):
                    return True
        return False

    def apart(self) -> Apart:
        classes = sorted(filter(None, self.seen), key=sorted)
        whole_columns = {plain(rule) for rule in self._rules}
        is_each_column_apart = ALL_APART in whole_columns or whole_columns >= set(self._columns)
        if (
            self._rules
            and is_each_column_apart
            and all(len(tags) == len(self.titles) for tags in classes)
        ):
            return "all"
        if self.has_rules and len(classes) > MOST_CLASSES_IN_PAIRS:
            raise InputError(
                f"The columns {', '.join(self.titles)} make {len(classes):,} classes. With over "
                f"{MOST_CLASSES_IN_PAIRS:,}, each must travel apart from all others. Fill every "
                "cell of those columns.",
                Remedy("Then use {}.", table_option("apart", [ALL_APART])),
            )
        pairs = combinations(classes if self.has_rules else (), 2)
        names = [tuple(map(self.name, pair)) for pair in pairs if self.must_travel_apart(*pair)]
        return tuple((str(first), str(second)) for first, second in names) or None

    def note_unknown(self, values: Iterable[str], note: OnNote) -> None:
        """A misspelt class would switch its rule off without a warning."""
        in_rules = (listed_values(rule) for rule in self._rules if plain(rule) not in self._columns)
        named = [*values, *(value for listed in in_rules if len(listed) > 1 for value in listed)]
        for value in dict.fromkeys(named):
            if not self.named(value) & self._spelling.keys():
                known = ", ".join(sorted(self._spelling.values())[:12])
                note(f"A rule names the class '{value}', which no order has. They have: {known}.")
