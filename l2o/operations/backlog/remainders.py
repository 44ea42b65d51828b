"""What is still open of one order that an earlier dispatch has sent or held."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import isclose

from l2o.operations.backlog.listings import Piece, total_of
from l2o.operations.backlog.questions import Reply, Topic

# Two totals that differ by less than this share are one figure, rounded in two ways.
ROUNDING = 0.002


@dataclass
class OrderStatus:
    """What has become of an order's pieces."""

    name: str
    sent: Counter[Piece] = field(default_factory=Counter)
    held: Counter[Piece] = field(default_factory=Counter)


@dataclass(frozen=True)
class ListedOrder:
    """An order as today's file has it.

    Attributes:
        shows_sent: Whether that file goes on listing what has left. None if there is no telling.
        has_cancelled: Whether the order has a row that is cancelled.
        is_regrouped: Whether the rows of an order are joined or split into its pieces.
        counts_whole: Whether the planner has said that quantities include what has left.
    """

    pieces: Counter[Piece]
    shows_sent: bool | None
    has_cancelled: bool
    is_regrouped: bool
    counts_whole: bool


@dataclass
class OpenPart:
    """The part of an order that has not left.

    Attributes:
        open: The pieces that are to go.
        missing: The held pieces that are not listed.
        topic: The question without whose answer neither is known.
    """

    open: Counter[Piece] = field(default_factory=Counter)
    missing: Counter[Piece] = field(default_factory=Counter)
    topic: Topic | None = None


def remainder(
    status: OrderStatus, listed: ListedOrder, reply: Callable[[Topic], Reply | None]
) -> OpenPart:
    sent, held = status.sent.copy(), status.held.copy()
    known = sent + held
    if _sizes(listed.pieces) == _sizes(known):  # at most weighed again
        listed = replace(listed, is_regrouped=False)
    surplus = listed.pieces - known
    vanished = [piece for piece in known if piece not in listed.pieces]
    if surplus and vanished:
        is_cut_anew = listed.is_regrouped or listed.pieces.total() != known.total()
        if is_cut_anew and _is_as_large(listed.pieces, known):
            return OpenPart(held if sent else listed.pieces)
        if _is_as_large(listed.pieces, held) and not listed.shows_sent:
            return OpenPart(listed.pieces)
    # Held lines that were cancelled, and sent ones that the file would not list, have not changed.
    vanished = [
        piece
        for piece in vanished
        if (not listed.has_cancelled if held[piece] else listed.shows_sent is not False)
        or listed.is_regrouped
    ]
    if surplus and vanished and (sent or not listed.is_regrouped):
        is_as_many = surplus.total() == sum(known[piece] for piece in vanished)
        is_plain = listed.shows_sent or not any(sent[piece] for piece in vanished)
        is_plain = is_plain and is_as_many and not listed.is_regrouped
        answer = "same" if is_plain else reply("changed")
        if answer is None:
            return OpenPart(topic="changed")
        if answer == "same" and (listed.is_regrouped or not is_as_many):
            return OpenPart(held if sent else listed.pieces)
        if answer == "new" and listed.is_regrouped and listed.shows_sent:
            return OpenPart(held + _growth(known, listed.pieces))
        for old, piece in _nearest(vanished, list(surplus)).items() if answer == "same" else ():
            sent[piece] += sent.pop(old, 0)
            held[piece] += held.pop(old, 0)
    elif surplus and vanished:
        return OpenPart(listed.pieces)
    return _by_quantities(sent, held, listed, reply)


def _sizes(pieces: Counter[Piece]) -> Counter[float]:
    found = Counter[float]()
    for piece, count in pieces.items():
        found[piece.size] += count
    return found


def _is_as_large(pieces: Counter[Piece], others: Counter[Piece]) -> bool:
    return isclose(total_of(pieces).size, total_of(others).size, rel_tol=ROUNDING)


def _growth(before: Counter[Piece], after: Counter[Piece]) -> Counter[Piece]:
    """What has been added, as one piece."""
    old, new = total_of(before), total_of(after)
    weight = None if new.weight is None or old.weight is None else new.weight - old.weight
    return Counter([Piece(new.size - old.size, weight)] if new.size > old.size else [])


def _nearest(old: list[Piece], new: list[Piece]) -> dict[Piece, Piece]:
    """For each old piece, the new one that it has most likely become."""
    pairs: dict[Piece, Piece] = {}
    for piece in sorted(old, key=lambda each: -each.size):
        free = [each for each in new if each not in pairs.values()] or new
        pairs[piece] = min(free, key=lambda each: abs(each.size - piece.size))
    return pairs


def _by_quantities(
    sent: Counter[Piece],
    held: Counter[Piece],
    listed: ListedOrder,
    reply: Callable[[Topic], Reply | None],
) -> OpenPart:
    """A quantity may be that of the whole order, or only of its rest."""
    found = OpenPart(missing=Counter({p: n for p, n in held.items() if p not in listed.pieces}))
    for piece, count in listed.pieces.items():
        reading: Reply | None
        may_be_whole = listed.shows_sent is not False or listed.counts_whole or not held[piece]
        is_as_before = may_be_whole and count == sent[piece] + held[piece]
        if not sent[piece] or is_as_before or listed.has_cancelled:
            reading = "whole"
        elif count == held[piece] and not listed.shows_sent:
            reading = "rest"
        elif count != held[piece] and listed.shows_sent:
            reading = "whole"
        else:
            reading = reply("quantities")
        if reading is None:
            return OpenPart(topic="quantities")
        found.open[piece] = count if reading == "rest" else max(count - sent[piece], 0)
    return found
