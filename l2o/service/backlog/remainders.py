"""What is still open of one order that an earlier dispatch has sent or held."""

from collections import Counter
from dataclasses import dataclass, field

from l2o.service.backlog.listings import Piece
from l2o.service.backlog.questions import Answers


@dataclass
class Fate:
    """What has become of an order's pieces."""

    name: str
    sent: Counter[Piece] = field(default_factory=Counter)
    held: Counter[Piece] = field(default_factory=Counter)


@dataclass(frozen=True)
class Listed:
    """An order as today's file has it.

    Attributes:
        shows_sent: Whether that file goes on listing what has left. None if there is no telling.
        has_cancelled: Whether the order has a row that is cancelled.
    """

    pieces: Counter[Piece]
    shows_sent: bool | None
    has_cancelled: bool


@dataclass
class Remainder:
    """Attributes:
    open: Of the pieces that are listed.
    missing: The held pieces that are not listed.
    topic: The question without whose answer neither is known.
    """

    open: Counter[Piece] = field(default_factory=Counter)
    missing: Counter[Piece] = field(default_factory=Counter)
    topic: str | None = None


def remainder(fate: Fate, listed: Listed, answers: Answers) -> Remainder:
    sent, held = fate.sent.copy(), fate.held.copy()
    known = sent + held
    new = [piece for piece in listed.pieces if piece not in known]
    vanished = [
        piece
        for piece in known
        if piece not in listed.pieces
        and (not listed.has_cancelled if held[piece] else listed.shows_sent is not False)
    ]
    if new and vanished:
        is_as_many = sum(listed.pieces[p] for p in new) == sum(known[p] for p in vanished)
        is_clear = is_as_many and (listed.shows_sent or not any(sent[p] for p in vanished))
        if not is_clear and answers.changed is None:
            return Remainder(topic="changed")
        if is_clear or answers.changed == "same":
            for old, piece in _nearest(vanished, new).items():
                sent[piece] += sent.pop(old, 0)
                held[piece] += held.pop(old, 0)
    found = Remainder(missing=Counter({p: n for p, n in held.items() if p not in listed.pieces}))
    for piece, count in listed.pieces.items():
        reading = _reading(count, sent[piece], held[piece], listed) or answers.quantities
        if reading is None:
            return Remainder(topic="quantities")
        found.open[piece] = count if reading == "rest" else max(count - sent[piece], 0)
    return found


def _nearest(old: list[Piece], new: list[Piece]) -> dict[Piece, Piece]:
    """For each old piece, the new one that it has most likely become."""
    pairs: dict[Piece, Piece] = {}
    for piece in sorted(old, reverse=True):
        free = [each for each in new if each not in pairs.values()] or new
        pairs[piece] = min(free, key=lambda each: abs(each.size - piece.size))
    return pairs


def _reading(count: int, sent: int, held: int, listed: Listed) -> str | None:
    """Whether a quantity is of the "whole" order or of the "rest". None if it could be either."""
    if not sent or count == sent + held or listed.has_cancelled:
        return "whole"
    if count == held:
        return None if listed.shows_sent else "rest"
    if listed.shows_sent is None:
        return None
    return "whole" if listed.shows_sent else "rest"
