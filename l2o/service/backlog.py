"""The orders that are open on a date, given the dispatches that were sent before it.

An export goes on listing an order after it has left, and a list of new orders does not have those
that were held. So the files alone would send some orders twice, and lose others.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from l2o.formats.cells.columns import label_key
from l2o.formats.doubts import Choice
from l2o.formats.orders.lines import Orders
from l2o.formats.orders.merging import concatenated
from l2o.model.dispatch import Dispatch
from l2o.model.errors import InputError

ORDERS_NAMED = 8


class BacklogQuestion(InputError):
    """The files leave it open whether some orders have left. Each choice is an answer."""

    def __init__(self, finding: str, choices: Sequence[Choice] = ()) -> None:
        super().__init__(finding)
        self.choices = choices


class Piece(NamedTuple):
    size: float
    weight: float | None


class Key(NamedTuple):
    """An order. One without a number is known by its `piece`."""

    number: str
    ready: date
    piece: Piece | None


@dataclass(frozen=True)
class SentDay:
    """Attributes:
    open_from: It took the export's orders from this date on.
    redated: How the question about known numbers under new dates was answered for it.
    """

    dispatch: Dispatch
    open_from: date
    redated: str | None


@dataclass
class _Fate:
    """What has become of an order's pieces."""

    name: str
    sent: Counter[Piece] = field(default_factory=Counter)
    held: Counter[Piece] = field(default_factory=Counter)


@dataclass
class _Listing:
    """The orders of one source, and how many pieces of each entry are open."""

    orders: Orders
    entries: dict[Key, list[int]]
    open_pieces: dict[int, int] = field(default_factory=dict)

    def piece(self, at: int) -> Piece:
        weights = self.orders.weight
        return Piece(float(self.orders.size[at]), float(weights[at]) if weights else None)

    def pieces(self, key: Key) -> int:
        return sum(self.orders.quantity[at] for at in self.entries[key])

    def open_only(self) -> Orders:
        places = sorted(at for at, pieces in self.open_pieces.items() if pieces)
        found = self.orders.picked(places)
        found.quantity = [self.open_pieces[at] for at in places]
        return found


@dataclass
class Backlog:
    """Attributes:
    sent: The dispatches that have left, the earliest first.
    open_from: The export's orders from this date on are open, unless one of those has sent them.
    redated: "same" or "new", for a known order number that is now listed under another date.
    unlisted: "waiting" or "gone", for a held order that a complete list no longer has.
    notes: What was left out or carried over, once `open_orders` has been called.
    """

    sent: Sequence[SentDay]
    open_from: date
    redated: str | None = None
    unlisted: str | None = None
    notes: list[str] = field(default_factory=list)

    def open_orders(
        self, listed: Orders | None, export: Orders | None, earlier: Iterable[Orders]
    ) -> Orders:
        """Those that have not left.

        Args:
            listed: From a file of open orders.
            export: From the history, of which only the dates in question count.
            earlier: From the files of the dispatches that were sent, the latest first. They are
                read only for held orders that today's files lack.
        """
        self.notes.clear()
        listings = [_listing(each) for each in (listed, export) if each is not None]
        if listed is not None and export is not None:
            _leave_to_the_first(*listings)
        fates = self._fates()
        self._follow_new_dates(fates, listings)
        left = []
        for listing in listings:
            for key in listing.entries:
                is_due = listing.orders is listed or self._is_in_question(key.ready)
                if key in fates:
                    _open_the_rest(listing, key, fates[key], takes_more=is_due)
                    if is_due and fates[key].sent:
                        left.append(key)
                elif is_due:
                    quantity = listing.orders.quantity
                    listing.open_pieces |= {at: quantity[at] for at in listing.entries[key]}
        if left:
            self.notes.append(
                f"What earlier dispatches have sent of {_count(left)} is not sent again."
            )
        missing = self._missing(fates, listings, listed)
        listings += self._carried_over(missing, earlier)
        return concatenated([listing.open_only() for listing in listings])

    def _is_in_question(self, ready: date) -> bool:
        """An order can reach the export after the dispatch of its date."""
        is_late = any(day.open_from <= ready <= day.dispatch.date for day in self.sent)
        return ready >= self.open_from or is_late

    def _fates(self) -> dict[Key, _Fate]:
        fates: dict[Key, _Fate] = {}
        for day in self.sent:
            lines = [
                (_key(line.order, line.ready, piece := Piece(line.size, line.weight)), piece, line)
                for line in day.dispatch.orders
            ]
            if day.redated == "same":
                for new, old in _new_dates(fates, {key for key, _, _ in lines}).items():
                    fates[new] = fates.pop(old)
            for fate in fates.values():
                fate.held.clear()
            for key, piece, line in lines:
                fate = fates.setdefault(key, _Fate(line.name))
                fate.sent += Counter({piece: line.sent})
                fate.held += Counter({piece: line.held + line.unserved})
        return fates

    def _follow_new_dates(self, fates: dict[Key, _Fate], listings: list[_Listing]) -> None:
        """Some systems move an order's date, and others use each number again."""
        pieces = {
            key: set(map(listing.piece, places))
            for listing in listings
            for key, places in listing.entries.items()
        }
        moved = {
            new: old
            for new, old in _new_dates(fates, pieces).items()
            if new.ready > old.ready and (fates[old].held or pieces[new] <= fates[old].sent.keys())
        }
        if moved and self.redated is None:
            raise BacklogQuestion(
                f"Your files list {_named(fates, moved.values())} under a later date than an "
                "earlier dispatch had. Are they the same orders?",
                [
                    Choice("They are the same orders", {"redated": "same"}),
                    Choice("They are new orders with the same numbers", {"redated": "new"}),
                ],
            )
        if self.redated == "same":
            for new, old in moved.items():
                fates[new] = fates.pop(old)

    def _missing(
        self, fates: dict[Key, _Fate], listings: list[_Listing], listed: Orders | None
    ) -> dict[Key, _Fate]:
        """The held orders that still wait, though today's files do not have them."""
        held = [key for key, fate in fates.items() if fate.held]
        pieces = {k: each.pieces(k) for each in listings for k in held if k in each.entries}
        filtered = {
            Key(label_key(number), ready, None)
            for each in listings
            for number, ready in each.orders.unselected
        }
        cancelled = [k for k in held if pieces.get(k, 0 if k in filtered else None) == 0]
        if cancelled:
            self.notes.append(f"Held and since cancelled, so not sent: {_named(fates, cancelled)}.")
        missing = [key for key in held if key not in pieces and key not in cancelled]
        # A file that has an order's companions would have had that order too.
        covered = {key.ready for each in listings for key in each.entries if key in fates}
        is_whole_list = listed is not None and any(key in fates for key in listings[0].entries)
        dropped = [key for key in missing if is_whole_list or key.ready in covered]
        if dropped and self.unlisted is None:
            raise BacklogQuestion(
                f"The last dispatch held {_named(fates, dropped)}, which your files no longer "
                "list. What has become of them?",
                [
                    Choice("They are still waiting", {"unlisted": "waiting"}),
                    Choice("They were cancelled, or have left", {"unlisted": "gone"}),
                ],
            )
        if dropped and self.unlisted == "gone":
            self.notes.append(f"Held and since gone, so not sent: {_named(fates, dropped)}.")
            missing = [key for key in missing if key not in dropped]
        if waiting := [key for key in held if pieces.get(key) or key in missing]:
            self.notes.append(f"Still open from the last dispatch: {_named(fates, waiting)}.")
        return {key: fates[key] for key in missing}

    def _carried_over(self, missing: dict[Key, _Fate], earlier: Iterable[Orders]) -> list[_Listing]:
        found = []
        sources = iter(earlier)
        while missing:
            if (orders := next(sources, None)) is None:
                raise InputError(
                    f"The last dispatch held {_named(missing, missing)}, which its files no "
                    "longer give with today's settings. Add them to the open orders."
                )
            listing = _listing(orders)
            for key in missing.keys() & listing.entries.keys():
                _open_the_rest(listing, key, missing.pop(key), takes_more=False)
            found.append(listing)
        return found


def _key(number: str | None, ready: date, piece: Piece) -> Key:
    return Key(label_key(number), ready, None) if number else Key("", ready, piece)


def _listing(orders: Orders) -> _Listing:
    listing = _Listing(orders, {})
    names = orders.identifier or [""] * len(orders.row)
    for at, (name, ready) in enumerate(zip(names, orders.date, strict=True)):
        listing.entries.setdefault(_key(name, ready, listing.piece(at)), []).append(at)
    return listing


def _leave_to_the_first(listed: _Listing, export: _Listing) -> None:
    """The export speaks only for the dates after those of the file of open orders."""
    last = max(listed.orders.listed_dates)
    numbers = {key.number for key in listed.entries} - {""}
    export.entries = {
        key: places
        for key, places in export.entries.items()
        if key.ready > last and key.number not in numbers
    }


def _new_dates(fates: dict[Key, _Fate], keys: Iterable[Key]) -> dict[Key, Key]:
    """For each unknown key, a known one with the same number that is not among the keys."""
    listed = dict.fromkeys(keys)
    unlisted = defaultdict(list)
    for key in fates:
        if key.number and key not in listed:
            unlisted[key.number].append(key)
    return {
        key: unlisted[key.number].pop()
        for key in listed
        if key not in fates and unlisted.get(key.number)
    }


def _open_the_rest(listing: _Listing, key: Key, fate: _Fate, takes_more: bool) -> None:
    """A file may list all of a partly sent order, or only the rest, and its figures may be new.

    With `takes_more`, pieces beyond those that were sent or held have been added since.
    """
    total = listing.pieces(key)
    wanted = min(total, fate.held.total())
    if takes_more:
        wanted = max(wanted, total - fate.sent.total())
    free = {at: listing.orders.quantity[at] for at in listing.entries[key]}
    listed = Counter[Piece]()
    for at, pieces in free.items():
        listed[listing.piece(at)] += pieces
    # First pieces like those that were held, then those unlike the sent ones, and then any.
    for allowed in (fate.held.copy(), listed - fate.sent - fate.held, listed):
        for at in free:
            piece = listing.piece(at)
            taken = min(wanted, free[at], allowed[piece])
            listing.open_pieces[at] = listing.open_pieces.get(at, 0) + taken
            free[at] -= taken
            allowed[piece] -= taken
            wanted -= taken


def _count(keys: Sequence[Key]) -> str:
    return "1 order" if len(keys) == 1 else f"{len(keys):,} orders"


def _named(fates: dict[Key, _Fate], keys: Iterable[Key]) -> str:
    chosen = list(keys)
    names = ", ".join(fates[key].name for key in chosen[:ORDERS_NAMED])
    return f"{_count(chosen)} ({names}{', ...' if len(chosen) > ORDERS_NAMED else ''})"
