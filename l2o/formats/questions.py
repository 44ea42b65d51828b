"""Questions to the user about guesses that could change the booking, and their answers."""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import reduce
from itertools import zip_longest
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Message, Option, Remedy, table_option
from l2o.formats.edits import merged, with_roles_in_options

# Among the accepted findings, this makes a warning of each question about something unknown.
ALL_UNKNOWN = "all that is unknown"
LONGEST_NAME = 24
MOST_CHOICES = 8
MOST_IN_A_WARNING = 3


class Stakes(IntEnum):
    """What a wrong guess would spoil, the most serious first."""

    SCALE = 0  # every size, many times over
    ROWS = 1  # which orders or vehicles there are
    COLUMNS = 2
    PRICES = 3
    UNKNOWN = 4  # nothing is known of it, so no list of readings is complete


@dataclass(frozen=True)
class Choice:
    """One answer to a question: a way to read the tables, and the options that select it.

    Attributes:
        remembers: Further options, which record what the user has seen. They are not worth typing,
            so they are set only where the answer is chosen from a list.
    """

    label: str
    options: Mapping[str, Any]
    remembers: Mapping[str, Any] = field(default_factory=dict)

    @property
    def all_options(self) -> dict[str, Any]:
        return merged(self.options, self.remembers)

    @property
    def key(self) -> str:
        """The same for all choices that set the same options, in any front end."""
        return repr(sorted(self.options.items()))

    @property
    def table_options(self) -> list[Option]:
        return [
            table_option(name, value) for name, value in with_roles_in_options(self.options).items()
        ]

    @property
    def words(self) -> str:
        """Its options, as the front end in use writes them."""
        return " ".join(map(str, self.table_options))

    def includes(self, other: "Choice") -> bool:
        return merged(self.options, other.options) == merged(self.options, {})

    def is_among(self, accepted: Iterable[str]) -> bool:
        """Whether every finding that it accepts has been accepted already."""
        return set(self.options["accepted"]) <= set(accepted)

    def remedy(self, purpose: str = "", outcome: str = "") -> Remedy:
        """As in "To LABEL, use OPTIONS, which OUTCOME". A `purpose` replaces "To LABEL"."""
        options = self.table_options
        template = "{}, use " + " ".join("{}" for _ in options) + "{}."
        ending = f", which {outcome}" if outcome else ""
        label = self.label[:1].upper() + self.label[1:]
        return Remedy(template, purpose or f"To {self.label}", *options, ending, label=label)


def few_names(texts: Iterable[str]) -> str:
    """A short name for these texts together. It changes if any of them does."""
    joined = ", ".join(sorted(set(texts)))
    if len(joined) <= LONGEST_NAME:
        return joined
    return f"{joined[:LONGEST_NAME].rstrip()} {zlib.crc32(joined.encode(errors='replace')):08x}"


def accepting(name: str, label: str = "go on as it is") -> Choice:
    """The answer to a finding that no other option settles. `name` is the same in every week."""
    return Choice(label, {"accepted": [name]})


@dataclass(frozen=True)
class Question:
    """A guess that could change the booking.

    Attributes:
        finding: What is unclear. It is a `Message` if it has remedies beside the choices.
        others: The answers that would change the reading.
        kept: The usual reading, which is taken if guesses are accepted. Without one, there is no
            reading until the user has answered.
        stakes: What a wrong guess would spoil.
        stops: False for a caution about an answer that is right, which is only a warning.
        is_open_ended: Whether its choices are only examples of what could be right.
        unread_in: The table's name, if all it finds is that something there is not understood, or
            not said. The user gets such questions as one, which has them as its `parts`.
    """

    finding: str
    others: list[Choice]
    kept: Choice | None = None
    stakes: Stakes = Stakes.COLUMNS
    stops: bool = True
    is_open_ended: bool = False
    unread_in: str | None = None
    parts: tuple["Question", ...] = ()

    @property
    def lists_every_reading(self) -> bool:
        """Whether the right reading is sure to be among its choices."""
        is_listed = 0 < len(self.others) <= MOST_CHOICES and not self.is_open_ended
        return is_listed and self.kept is not None and self.stakes != Stakes.UNKNOWN

    @property
    def singles(self) -> tuple["Question", ...]:
        """Its parts, or else itself."""
        return self.parts or (self,)

    @property
    def choices(self) -> list[Choice]:
        return [*filter(None, [self.kept]), *self.others[:MOST_CHOICES]]

    @property
    def message(self) -> Message:
        """The finding with its own remedies, and without the choices."""
        return Message(self.finding)

    def warning(self, outcomes: Mapping[str, str] | None = None) -> Message:
        """For a run that goes on. `outcomes` says, by their keys, what other choices lead to."""
        remedies = [
            choice.remedy(outcome=(outcomes or {}).get(choice.key, ""))
            for choice in self.others[:MOST_IN_A_WARNING]
        ]
        if self.kept:
            remedies.append(self.kept.remedy("If it is right as it is"))
        return Message(self.finding, *remedies)

    def with_choices(self, outcomes: Mapping[str, str]) -> str:
        """For a run that stops: the finding, and a line for each choice."""
        lines = []
        for choice in self.choices:
            outcome = f", which {outcomes[choice.key]}" if outcomes.get(choice.key) else ""
            lines.append(f"  to {choice.label}{outcome}: {choice.words}")
        lead = " Use one of these:" if len(lines) > 1 else ""
        return "\n".join([f"{self.finding}{lead}", *lines])


def most_serious_first(questions: Iterable[Question]) -> list[Question]:
    """Each once. What is merely unclear is left to a question whose answer settles it too."""
    distinct = {each.finding: each for whole in questions for each in whole.singles}.values()
    answers = [each.kept for each in distinct if each.kept and not each.unread_in]
    found = [
        each
        for each in distinct
        if not (each.unread_in and each.kept and any(a.includes(each.kept) for a in answers))
    ]
    return sorted(found, key=lambda each: (each.kept is not None, each.stakes))


def asked_once(questions: Iterable[Question]) -> list[Question]:
    """With one question for all that is merely unclear in a table, which seldom matters."""
    groups: dict[object, list[Question]] = defaultdict(list)
    for each in (part for whole in questions for part in whole.singles):
        groups[each.unread_in or each.finding].append(each)
    return [group[0] if len(group) == 1 else _joined(group) for group in groups.values()]


def _joined(parts: Sequence[Question]) -> Question:
    lines = [f"- {each.message.finding}" for each in parts]
    remedies = {str(remedy): remedy for each in parts for remedy in each.message.remedies}
    lines = ["Some things are unclear:", *lines, "Check each of them."]
    finding = Message("\n".join(lines), *remedies.values())
    kept: dict[str, Any] = reduce(merged, (each.kept.options for each in parts if each.kept), {})
    in_turn = zip_longest(*(each.others for each in parts))
    others = [choice for choices in in_turn for choice in choices if choice]
    as_said = Choice("confirm that all of this is right", kept)
    return Question(finding, others, as_said, Stakes.UNKNOWN, parts=(*parts,))


class OpenQuestionsError(InputError):
    """Questions that must be answered before the tables are read.

    Args:
        outcomes: By their keys, what choices lead to.
        remedies: They hold for all the questions, and follow them.
    """

    def __init__(
        self,
        *questions: Question,
        outcomes: Mapping[str, str] | None = None,
        remedies: Sequence[Remedy] = (),
    ) -> None:
        questions = tuple(asked_once(questions))
        outcomes = dict(outcomes or {})
        for whole in (each for each in questions if each.parts):
            assert whole.kept and whole.parts[0].kept
            outcomes[whole.kept.key] = outcomes.get(whole.parts[0].kept.key, "")
        texts = [question.with_choices(outcomes) for question in questions]
        if len(texts) > 1:
            numbered = (f"{number}. {text}" for number, text in enumerate(texts, 1))
            texts = [f"The tables leave {len(questions)} questions open.", *numbered]
        super().__init__("\n".join(filter(None, [*texts, Message("", *remedies)])))
        self.questions = questions
        self.outcomes = outcomes

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.questions
