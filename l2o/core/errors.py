"""The errors that reach users as a message."""

from collections.abc import Iterable
from difflib import get_close_matches

from l2o.core.messages import Message, Remedy


class InputError(ValueError):
    """Bad input.

    The message says where the fault is, and how to correct it. Its `finding` and its `remedies`,
    each with the `options` that it names, are in `message`.
    """

    def __init__(self, finding: object = "", *remedies: Remedy) -> None:
        self.message = Message(finding if isinstance(finding, str) else str(finding), *remedies)
        super().__init__(self.message)


class WorkerLostError(RuntimeError):
    """A worker or the scheduler went away. The message says what is kept, and how to go on."""


class VerificationError(Exception):
    """An independent check found that an answer is wrong."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The sentence that follows a complaint about an unknown name."""
    names = list(known)
    if nearest := get_close_matches(word.lower(), names, n=1, cutoff=0.5):
        return f"Did you mean '{nearest[0]}'?"
    more = ", ..." if len(names) > 30 else "."
    return f"Use one of: {', '.join(names[:30])}{more}" if names else "Remove it."
