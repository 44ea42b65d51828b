"""Questions to the user about guesses that could change the booking, and their answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Message, Option, Remedy, table_option

MOST_CHOICES = 8
MOST_IN_A_WARNING = 3


class Stakes(IntEnum):
    """What a wrong guess would spoil, the most serious first."""

    SCALE = 0  # every size, many times over
    ROWS = 1  # which orders or vehicles there are
    COLUMNS = 2
    PRICES = 3


@dataclass(frozen=True)
class Choice:
    """One answer to a question: a way to read the tables, and the options that select it."""

    label: str
    options: Mapping[str, Any]

    @property
    def key(self) -> str:
        """The same for all choices that set the same options, in any front end."""
        return repr(sorted(self.options.items()))

    @property
    def table_options(self) -> list[Option]:
        return [table_option(name, value) for name, value in self.options.items()]

    @property
    def words(self) -> str:
        """Its options, as the front end in use writes them."""
        return " ".join(map(str, self.table_options))

    def remedy(self, purpose: str = "", outcome: str = "") -> Remedy:
        """As in "To LABEL, use OPTIONS, which OUTCOME". A `purpose` replaces "To LABEL"."""
        options = self.table_options
        template = "{}, use " + " ".join("{}" for _ in options) + "{}."
        ending = f", which {outcome}" if outcome else ""
        label = self.label[:1].upper() + self.label[1:]
        return Remedy(template, purpose or f"To {self.label}", *options, ending, label=label)


@dataclass(frozen=True)
class Question:
    """A guess that could change the booking.

    Attributes:
        finding: What is unclear. It is a `Message` if it has remedies beside the choices.
        others: The answers that would change the reading.
        kept: The answer that is assumed until the user gives one, if any is.
        stakes: What a wrong guess would spoil.
    """

    finding: str
    others: list[Choice]
    kept: Choice | None = None
    stakes: Stakes = Stakes.COLUMNS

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

    def with_choices(self) -> str:
        """For a run that stops: the finding, and a line for each choice."""
        lines = [f"  to {choice.label}: {choice.words}" for choice in self.choices]
        return "\n".join([f"{self.finding} Use one of these:" if lines else self.finding, *lines])


def most_serious_first(questions: Iterable[Question]) -> list[Question]:
    distinct = {question.finding: question for question in questions}
    return sorted(distinct.values(), key=lambda question: question.stakes)


class OpenQuestionsError(InputError):
    """Questions without whose answers there is no reading, or which `strict` does not let pass."""

    def __init__(self, *questions: Question) -> None:
        texts = [question.with_choices() for question in questions]
        if len(texts) > 1:
            numbered = (f"{number}. {text}" for number, text in enumerate(texts, 1))
            texts = [f"The tables leave {len(questions)} questions open.", *numbered]
        super().__init__("\n".join(texts))
        self.questions = questions

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.questions
