"""An open question stops the run, unless every reading gives the same answer."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import islice, product
from math import prod
from typing import Any, NamedTuple

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.edits import merged
from l2o.formats.options import TableOptions
from l2o.formats.questions import (
    ALL_UNKNOWN,
    Choice,
    OpenQuestionsError,
    Question,
    Stakes,
    most_serious_first,
)

MOST_CHOICES_DESCRIBED = 4  # since each takes a solve
MOST_READINGS_COMPARED = 8
_GO_ON = Remedy(
    "To take the first choice of each question, with a warning, use {}.",
    table_option("accept_guesses", True),
)


class Outcome(NamedTuple):
    """What one reading comes to, for one group of the orders.

    Attributes:
        text: As in "would book 2 x van, at 240.00".
        answer: Equal for equal answers. It is None if the answer is not certain.
    """

    text: str
    answer: Hashable = None


@dataclass(frozen=True)
class Trial:
    """The tables under one reading.

    Attributes:
        content: Equal for readings that hand the same problem to the solver. None if unknown.
        outcomes: By group.
    """

    content: object = None
    outcomes: Mapping[str, Outcome] = field(default_factory=dict)

    def agrees_with(self, other: "Trial") -> bool:
        if self.content is not None and self.content == other.content:
            return True
        answers = [{name: o.answer for name, o in each.outcomes.items()} for each in (self, other)]
        return bool(answers[0]) and None not in answers[0].values() and answers[0] == answers[1]


def still_open(questions: Iterable[Question], options: TableOptions) -> list[Question]:
    """Without those that the user has accepted, and without choices that would change nothing."""
    found = []
    for question in most_serious_first(questions):
        if question.kept and _is_accepted(question.kept, options):
            continue
        others = [choice for choice in question.others if not _is_in_force(choice, options)]
        is_let_pass = question.stakes == Stakes.UNKNOWN and ALL_UNKNOWN in options.accepted
        found.append(replace(question, others=others, stops=question.stops and not is_let_pass))
    return found


def _is_accepted(choice: Choice, options: TableOptions) -> bool:
    names = choice.options.get("accepted", ())
    return bool(names) and set(names) <= set(options.accepted)


def _is_in_force(choice: Choice, options: TableOptions) -> bool:
    try:
        return options.changed(choice.options) == options
    except InputError:
        return False


class Readings:
    """The readings that some questions allow. Each is tried once, when it is needed."""

    def __init__(
        self, questions: Sequence[Question], trial: Callable[[Mapping[str, Any]], Trial]
    ) -> None:
        """`trial` reads the tables with further options, and accepts the other guesses."""
        self._questions = questions
        self._trial = trial
        self._tried: dict[tuple[str, ...], Trial] = {}

    def _under(self, *choices: Choice) -> Trial:
        key = tuple(choice.key for choice in choices)
        if key not in self._tried:
            try:
                self._tried[key] = self._trial(reduce(merged, (c.options for c in choices), {}))
            except InputError as error:
                self._tried[key] = Trial(
                    outcomes={"": Outcome(f"would stop the run ({_cause(error)})")}
                )
        return self._tried[key]

    def all_agree(self) -> bool:
        questions = self._questions
        if not all(question.lists_every_reading for question in questions):
            return False
        if prod(len(question.choices) for question in questions) > MOST_READINGS_COMPARED:
            return False
        readings = islice(product(*([None, *question.others] for question in questions)), 1, None)
        usual = self._under()
        return all(usual.agrees_with(self._under(*filter(None, each))) for each in readings)

    def outcomes(self, with_usual: bool) -> dict[str, Mapping[str, Outcome]]:
        """By the keys of the first choices, what each comes to for each group."""
        others = (choice for question in self._questions for choice in question.others)
        found = {c.key: self._under(c).outcomes for c in islice(others, MOST_CHOICES_DESCRIBED)}
        for question in self._questions if with_usual and found else ():
            if question.kept:
                found[question.kept.key] = self._under().outcomes
        return found


def texts_for(outcomes: Mapping[str, Mapping[str, Outcome]], group: str) -> dict[str, str]:
    """By the keys of choices, what they come to for this group."""
    own = {key: each.get(group) or each.get("") for key, each in outcomes.items()}
    return {key: outcome.text for key, outcome in own.items() if outcome}


def stopping_at(
    questions: Sequence[Question], outcomes: Mapping[str, str], options: TableOptions
) -> OpenQuestionsError:
    remedies = [] if options.strict else [_GO_ON]
    return OpenQuestionsError(*questions, outcomes=outcomes, remedies=remedies)


def _cause(error: InputError) -> str:
    """Its first sentence."""
    text = error.questions[0].finding if isinstance(error, OpenQuestionsError) else str(error)
    return text.splitlines()[0].partition(". ")[0]
