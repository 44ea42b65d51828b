"""What the files can leave open about orders that an earlier dispatch knew."""

from collections.abc import Sequence
from typing import Literal

from pydantic import ConfigDict

from l2o.formats.doubts import Choice
from l2o.model.errors import InputError
from l2o.model.validation import Record

ORDERS_NAMED = 8
_SAME_OR_NEW = {"same": "They are the same goods", "new": "They are further goods"}
_WAITING_OR_GONE = {
    "waiting": "They are still waiting",
    "gone": "They were cancelled, or have left",
}
# For each field of `Answers`: the question, and the label of each answer.
_QUESTIONS = {
    "redated": (
        "Your files list {} under another date than an earlier dispatch had. Are they the same?",
        _SAME_OR_NEW,
    ),
    "changed": (
        "Your files list {} with other sizes or weights than an earlier dispatch had. Are they the "
        "same goods, measured again?",
        _SAME_OR_NEW,
    ),
    "quantities": (
        "Some items of {} have left, and your files now have another quantity. What does it count?",
        {"whole": "The whole order, with what has left", "rest": "Only what is still to go"},
    ),
    "unlisted": (
        "Your files no longer list all that was waiting of {}. What has become of those goods?",
        _WAITING_OR_GONE,
    ),
    "backdated": (
        "Your export now has {} from before your last dispatch, which it did not have then. What "
        "has become of them?",
        _WAITING_OR_GONE,
    ),
}


class Answers(Record):
    """The answers to a dispatch's questions. Each holds for all the orders asked about."""

    model_config = ConfigDict(use_attribute_docstrings=True)
    redated: Literal["same", "new"] | None = None
    """A known order number is listed under another date."""
    changed: Literal["same", "new"] | None = None
    """A known order is listed with other sizes or weights."""
    quantities: Literal["whole", "rest"] | None = None
    """A partly sent order is listed with another quantity."""
    unlisted: Literal["waiting", "gone"] | None = None
    """Goods that were waiting are no longer listed."""
    backdated: Literal["waiting", "gone"] | None = None
    """An order from before the last dispatch has turned up in the export."""


class BacklogQuestion(InputError):
    """The `options` of each choice are fields of `Answers`."""

    def __init__(self, finding: str, choices: Sequence[Choice] = ()) -> None:
        super().__init__(finding)
        self.choices = choices


def question(topic: str, names: Sequence[str]) -> BacklogQuestion:
    text, labels = _QUESTIONS[topic]
    choices = [Choice(label, {topic: value}) for value, label in labels.items()]
    return BacklogQuestion(text.format(named(names)), choices)


def named(names: Sequence[str]) -> str:
    """Such as "2 orders (A1, B2)"."""
    more = ", ..." if len(names) > ORDERS_NAMED else ""
    count = "1 order" if len(names) == 1 else f"{len(names):,} orders"
    return f"{count} ({', '.join(names[:ORDERS_NAMED])}{more})"
