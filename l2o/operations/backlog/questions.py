"""What the files can leave open about orders that an earlier dispatch knew."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal

from pydantic import ConfigDict, Field

from l2o.core.errors import InputError
from l2o.core.model.validation import Record
from l2o.formats.questions import Choice

if TYPE_CHECKING:  # slow to import
    from l2o.operations.backlog.listings import OrderIdentity

ORDERS_NAMED = 8
Topic = Literal["redated", "changed", "quantities", "unlisted", "backdated"]
Reply = Literal["same", "new", "whole", "rest", "waiting", "gone"]
_SAME_OR_NEW = {"same": "They are the same goods", "new": "They are further goods"}
_QUESTIONS: dict[Topic, tuple[str, dict[str, str]]] = {
    "redated": (
        "Your files list {} under another date than an earlier dispatch had. Are those the same "
        "goods?",
        _SAME_OR_NEW,
    ),
    "changed": (
        "Your files list {} with other sizes or weights than an earlier dispatch had. Are those "
        "the same goods, measured again?",
        _SAME_OR_NEW,
    ),
    "quantities": (
        "Some items of {} have left, and your files now have another quantity. What does it count?",
        {"whole": "The whole order, with what has left", "rest": "Only what is still to go"},
    ),
    "unlisted": (
        "Your files no longer list all that was waiting of {}. What has become of those goods?",
        {
            "waiting": "They are still waiting",
            "gone": "They were cancelled, have left, or are listed as new orders",
        },
    ),
    "backdated": (
        "Your export now has {} from before your last dispatch, which it did not have then. What "
        "has become of those goods?",
        {"waiting": "They are still waiting", "gone": "They were cancelled, or have left"},
    ),
}


class BacklogQuestion(InputError):
    """The `options` of each choice are the `Answers` that a new run needs."""

    def __init__(self, finding: str, choices: Sequence[Choice] = ()) -> None:
        super().__init__(finding)
        self.choices = choices


class Answers(Record):
    """The answers to a dispatch's questions, as its choices give them."""

    model_config = ConfigDict(use_attribute_docstrings=True)
    replies: dict[Topic, dict[str, Reply]] = Field(default_factory=dict)
    """By question, and then by the order's date and number."""
    is_one_by_one: bool = False
    """Whether to ask about each order on its own."""

    def on(self, topic: Topic, key: "OrderIdentity") -> Reply | None:
        return self.replies.get(topic, {}).get(str(key))

    def require(self, topic: Topic, names: Mapping["OrderIdentity", str]) -> None:
        """Raises a `BacklogQuestion` about those of the orders that have no answer yet."""
        if not (keys := sorted((k for k in names if not self.on(topic, k)), key=str)):
            return
        if self.is_one_by_one:
            keys = keys[:1]
        text, labels = _QUESTIONS[topic]
        given = self.model_dump()
        choices = []
        for reply, label in labels.items():
            replies = {**self.replies.get(topic, {}), **dict.fromkeys(map(str, keys), reply)}
            choices.append(Choice(label, given | {"replies": {**self.replies, topic: replies}}))
        if len(keys) > 1:
            choices.append(Choice("It differs: ask about each", given | {"is_one_by_one": True}))
        raise BacklogQuestion(text.format(named([names[key] for key in keys])), choices)


def named(names: Sequence[str]) -> str:
    """Such as "2 orders (A1, B2)"."""
    more = ", ..." if len(names) > ORDERS_NAMED else ""
    count = "1 order" if len(names) == 1 else f"{len(names):,} orders"
    return f"{count} ({', '.join(names[:ORDERS_NAMED])}{more})"
