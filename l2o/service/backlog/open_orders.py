"""Today's open orders, from today's files and from the dispatches that were sent."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from l2o.formats.orders.lines import Orders
from l2o.formats.orders.merging import concatenated
from l2o.model.dispatch import Dispatch
from l2o.model.errors import InputError
from l2o.service.backlog.listings import Key, Listing, Piece, key_of
from l2o.service.backlog.questions import Answers, named, question
from l2o.service.backlog.remainders import Fate, Listed, remainder

# An order that turns up with an earlier date than this is history, and no backlog.
LONGEST_BACKDATING = timedelta(weeks=2)
# An export uses its numbers again if it has so many orders, and fewer than this share of numbers.
FEWEST_ORDERS = 20
DISTINCT_SHARE = 0.8


@dataclass(frozen=True)
class SentDay:
    """A dispatch that has left. It took the export's orders from the date `open_from` on."""

    dispatch: Dispatch
    open_from: date
    answers: Answers


@dataclass(frozen=True)
class Sources:
    """Attributes:
    listed: Today's list of open orders.
    export: The history, of which only the dates in question count.
    announced: The lists of earlier dispatches that reach past the last one's date.
    earlier: All that the earlier dispatches read, the latest first. It is read only as far as it
        takes to find the waiting orders that today's files lack.
    last_export: The numbers and dates in the export that the last dispatch read, if it was another.
    """

    listed: Orders | None
    export: Orders | None
    announced: Iterable[Orders] = ()
    earlier: Iterable[Orders] = ()
    last_export: Mapping[str, date] = field(default_factory=dict)


class Backlog:
    """Attributes:
    orders: Those that have not left.
    notes: What was left out or carried over.

    Raises:
        BacklogQuestion: If the files leave it open whether some goods have left.
    """

    def __init__(
        self,
        today: date,
        open_from: date,
        sent: Sequence[SentDay],
        sources: Sources,
        answers: Answers,
    ) -> None:
        """The export's orders from `open_from` on are open, unless a dispatch has sent them."""
        self.notes: list[str] = []
        self._today = today
        self._open_from = open_from
        self._sent = sent
        self._answers = answers
        self._fates: dict[Key, Fate] = {}
        self._left_last: set[Key] = set()  # the orders that the last dispatch sent all of
        self._listings = _listings(sources, open_from)
        for day in sent:
            self._replay(day)
        self._expect(sources.announced)
        self._follow_new_dates()
        self._take_new_orders(sources.last_export)
        carried = self._carried_over(self._take_known_orders(), sources.earlier)
        self.orders = concatenated([each.open_orders() for each in (*self._listings, *carried)])

    def _replay(self, day: SentDay) -> None:
        lines = defaultdict(list)
        for line in day.dispatch.orders:
            piece = Piece(line.size, line.weight)
            lines[key_of(line.order, line.ready, piece)].append((piece, line))
        if day.answers.redated == "same":
            known = {key.number: key for key in self._fates if key.number and key not in lines}
            for key in lines.keys() - self._fates.keys():
                pieces = {piece for piece, _ in lines[key]}
                if (old := known.pop(key.number, None)) and self._could_be(old, pieces):
                    self._move(old, key)
        for fate in self._fates.values():
            fate.held.clear()
        for key, own in lines.items():
            fate = self._fates.setdefault(key, Fate(own[0][1].name))
            for piece, line in own:
                fate.sent += Counter({piece: line.sent})
                fate.held += Counter({piece: line.held + line.unserved})
        self._left_last = {key for key in lines if not self._fates[key].held}

    def _could_be(self, old: Key, pieces: Iterable[Piece]) -> bool:
        return bool(self._fates[old].held) or self._fates[old].sent.keys() >= set(pieces)

    def _move(self, old: Key, new: Key) -> None:
        self._fates[new] = self._fates.pop(old)
        for listing in self._listings:
            listing.entries.pop(old, None)

    def _expect(self, announced: Iterable[Orders]) -> None:
        """An order that an earlier list had for today is waiting, like one that was held."""
        for listing in map(Listing, announced):
            since = self._sent[-1].dispatch.date
            current = (k for each in self._listings for k in each.entries if k.ready > since)
            numbers = {key.number for key in (*self._fates, *current)} - {""}
            for key in listing.entries:
                if since < key.ready <= self._today and key.number not in numbers:
                    self._fates.setdefault(key, Fate(listing.name(key), held=listing.pieces(key)))

    def _is_in_question(self, listing: Listing, key: Key) -> bool:
        """An order can reach the export after the dispatch of its date."""
        if not listing.is_export or key.ready >= self._open_from:
            return True
        return any(day.open_from <= key.ready <= day.dispatch.date for day in self._sent)

    def _follow_new_dates(self) -> None:
        """Some systems move an order's date, and others use a number for several deliveries."""
        known = {key.number: key for key in self._fates if key.number}
        settled = [day.dispatch.date for day in self._sent if day.answers.redated == "same"]
        moves = {}
        for listing in (each for each in self._listings if not _uses_numbers_again(each)):
            for key in listing.entries:
                old = known.get(key.number)
                if not old or key in self._fates or not self._is_in_question(listing, key):
                    continue
                is_beside = bool(listing.files(old) & listing.files(key))
                is_now = key.ready <= self._today or bool(self._fates[old].held)
                if is_now and not is_beside and self._could_be(old, listing.pieces(key)):
                    moves[known.pop(key.number)] = key
        asked = [old for old, new in moves.items() if new.ready > max(settled, default=date.min)]
        if asked and self._answers.redated is None:
            raise question("redated", self._names(asked))
        for old, new in moves.items():
            if old not in asked or self._answers.redated == "same":
                self._move(old, new)

    def _take_new_orders(self, last_export: Mapping[str, date]) -> None:
        first = max(min(last_export.values(), default=date.max), self._today - LONGEST_BACKDATING)
        last = max(last_export.values(), default=date.min)
        for listing in self._listings:
            backdated = []
            for key in (key for key in listing.entries if key not in self._fates):
                if self._is_in_question(listing, key):
                    listing.take(key, listing.pieces(key))
                elif key.number and key.number not in last_export and first <= key.ready <= last:
                    backdated.append(key)
            if backdated and self._answers.backdated is None:
                raise question("backdated", list(map(listing.name, backdated)))
            for key in backdated if self._answers.backdated == "waiting" else ():
                listing.take(key, listing.pieces(key))

    def _take_known_orders(self) -> dict[Key, Counter[Piece]]:
        """Returns the held pieces that still wait, though today's files do not have them."""
        listing_of = {key: each for each in self._listings for key in each.entries}
        cancelled = set().union(*(each.cancelled for each in self._listings))
        still_listed = self._left_last & listing_of.keys()
        asked = defaultdict(list)
        missing = {}
        waiting = set()
        for key, fate in self._fates.items():
            if not (listing := listing_of.get(key)):
                missing[key] = fate.held
            elif fate.held or self._is_in_question(listing, key):
                shows_sent = listing.is_export or self._shows_sent(key, still_listed)
                listed = Listed(listing.pieces(key), shows_sent, key in cancelled)
                found = remainder(fate, listed, self._answers)
                if found.topic:
                    asked[found.topic].append(key)
                missing[key] = found.missing
                if listing.take(key, found.open) and fate.held:
                    waiting.add(key)
        for topic, keys in asked.items():
            raise question(topic, self._names(keys))
        missing = {key: pieces for key, pieces in missing.items() if pieces.total()}
        gone = self._gone(missing, cancelled, listing_of)
        self._note("Sent already, and left out", still_listed)
        self._note("Waiting before, and now cancelled or gone", gone)
        self._note("Still waiting from before", waiting | (missing.keys() - gone))
        return {key: pieces for key, pieces in missing.items() if key not in gone}

    def _shows_sent(self, key: Key, still_listed: set[Key]) -> bool | None:
        """What the other orders that left with the last dispatch say about today's list."""
        if len(self._left_last) == (key in self._left_last):
            return None
        return len(still_listed) > (key in still_listed)

    def _gone(
        self, missing: Iterable[Key], cancelled: set[Key], listing_of: Mapping[Key, Listing]
    ) -> set[Key]:
        # A file that has an order's companions would have had that order too.
        known = [key for key in self._fates if key in listing_of]
        covered = {key.ready for key in known}
        is_whole_list = any(not listing_of[key].is_export for key in known)
        dropped = [
            k for k in missing if k not in cancelled and (is_whole_list or k.ready in covered)
        ]
        if dropped and self._answers.unlisted is None:
            raise question("unlisted", self._names(dropped))
        return cancelled.intersection(missing).union(
            dropped if self._answers.unlisted == "gone" else ()
        )

    def _carried_over(
        self, missing: dict[Key, Counter[Piece]], earlier: Iterable[Orders]
    ) -> list[Listing]:
        found = []
        sources = iter(earlier)
        while missing:
            if (orders := next(sources, None)) is None:
                raise InputError(
                    f"The last dispatch held {named(self._names(missing))}, which its files no "
                    "longer give with today's settings. Add them to the open orders."
                )
            listing = Listing(orders)
            rests = {key: pieces - listing.take(key, pieces) for key, pieces in missing.items()}
            missing = {key: pieces for key, pieces in rests.items() if pieces}
            found.append(listing)
        return found

    def _names(self, keys: Iterable[Key]) -> list[str]:
        return sorted(self._fates[key].name for key in keys)

    def _note(self, title: str, keys: set[Key]) -> None:
        if known := keys & self._fates.keys():
            self.notes.append(f"{title}: {named(self._names(known))}.")


def _listings(sources: Sources, open_from: date) -> list[Listing]:
    """Beside a list of open orders, the export adds only what is new since."""
    listed = None if sources.listed is None else Listing(sources.listed)
    export = None if sources.export is None else Listing(sources.export, is_export=True)
    if listed and export:
        numbers = {key.number for key in (*listed.entries, *listed.cancelled)} - {""}
        export.entries = {
            key: places
            for key, places in export.entries.items()
            if key.ready >= open_from and key.number not in numbers and key not in listed.entries
        }
    return [each for each in (listed, export) if each]


def _uses_numbers_again(listing: Listing) -> bool:
    numbers = [key.number for key in listing.entries]
    return len(numbers) > FEWEST_ORDERS and len(set(numbers)) < DISTINCT_SHARE * len(numbers)
