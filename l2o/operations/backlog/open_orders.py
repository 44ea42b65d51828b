"""Today's open orders, from today's files and from the dispatches that were sent."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial

from l2o.core.errors import InputError
from l2o.formats.orders.lines import Orders, concatenated
from l2o.operations.backlog.ledger import SentDay, SentOrders
from l2o.operations.backlog.listings import Listing, OrderIdentity, Piece, total_of
from l2o.operations.backlog.questions import Answers, Reply, Topic, named
from l2o.operations.backlog.remainders import ROUNDING, ListedOrder, OrderStatus, remainder

# An order that turns up with an earlier date than this is history, and no backlog.
LONGEST_BACKDATING = timedelta(weeks=2)
# An export uses its numbers again if it has so many orders, and fewer than this share of numbers.
FEWEST_ORDERS = 20
DISTINCT_SHARE = 0.8


@dataclass(frozen=True)
class OrderSources:
    """The files in which open orders can be found.

    Attributes:
        listed: Today's list of open orders.
        export: The history, of which only the dates in question count.
        announced: The lists of earlier dispatches that reach past the last one's date.
        earlier: All that the earlier dispatches read, the latest first. It is read only as far as
            it takes to find the waiting orders that today's files lack.
        last_export: The numbers and dates in the last dispatch's export, if that was another.
        is_regrouped: Whether the rows of an order are joined or split into its pieces.
    """

    listed: Orders | None
    export: Orders | None
    announced: Iterable[Orders] = ()
    earlier: Iterable[Orders] = ()
    last_export: Mapping[str, date] = field(default_factory=dict)
    is_regrouped: bool = False


class Backlog:
    """Reconciles today's files with the dispatches that were sent.

    Attributes:
        orders: Those that have not left.
        notes: What was left out or carried over.
        warnings: The orders that were waiting, and that today's files take away.

    Raises:
        BacklogQuestion: If the files leave it open whether some goods have left.
    """

    def __init__(
        self,
        today: date,
        open_from: date,
        sent: Sequence[SentDay],
        sources: OrderSources,
        answers: Answers,
    ) -> None:
        """The export's orders from `open_from` on are open, unless a dispatch has sent them."""
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._today = today
        self._open_from = open_from
        self._answers = answers
        self._ledger = SentOrders(sent)
        self._statuses = self._ledger.statuses
        self._listings = _listings(sources, open_from)
        self._follow_new_dates(self._expect(sources.announced))
        self._take_new_orders(sources.last_export)
        missing = self._take_known_orders(sources.is_regrouped)
        carried = self._carried_over(missing, sources.earlier)
        self.orders = concatenated([each.open_orders() for each in (*self._listings, *carried)])

    def _expect(self, announced: Iterable[Orders]) -> set[OrderIdentity]:
        """An order that an earlier list had for today is waiting, like one that was held.

        Returns all the orders of those lists.
        """
        seen: set[OrderIdentity] = set()
        for listing in map(Listing, announced):
            since = self._ledger.days[-1].dispatch.date
            current = (k for each in self._listings for k in each.entries if k.ready > since)
            moved = {k.number for k in (*self._statuses, *current) if k not in listing.entries} - {
                ""
            }
            for key in listing.entries:
                is_listed = any(key in each.entries for each in self._listings)
                if since < key.ready <= self._today and not is_listed and key.number not in moved:
                    self._statuses.setdefault(
                        key, OrderStatus(listing.name(key), held=listing.pieces(key))
                    )
            seen.update(listing.entries)
        return seen

    def _is_in_question(self, listing: Listing, key: OrderIdentity) -> bool:
        """An order can reach the export after the dispatch of its date."""
        is_new = not listing.is_export or key.ready >= self._open_from
        return is_new or self._ledger.covers(key.ready)

    def _follow_new_dates(self, announced: set[OrderIdentity]) -> None:
        """Some systems move an order's date, and others use a number for several deliveries."""
        known = self._ledger.by_number()
        settled = {*self._statuses, *self._ledger.moves, *announced}
        asked = {}
        for listing in (each for each in self._listings if not _uses_numbers_again(each)):
            for key in listing.entries.keys() - settled:
                if not (old := known.get(key.number)) or not self._is_in_question(listing, key):
                    continue
                status = self._statuses[old]
                needed = total_of(status.sent + status.held).size * (1 - ROUNDING)
                is_whole = total_of(listing.pieces(old)).size >= needed
                is_beside = is_whole and bool(listing.files(old) & listing.files(key))
                if not is_beside and (key.ready <= self._today or status.held):
                    asked[key] = status.name
        self._answers.require("redated", asked)
        self._ledger.follow_moves(self._answers)
        for listing in self._listings:
            listing.join(self._ledger.moves)

    def _take_new_orders(self, last_export: Mapping[str, date]) -> None:
        first = max(min(last_export.values(), default=date.max), self._today - LONGEST_BACKDATING)
        last = max(last_export.values(), default=date.min)
        for listing in self._listings:
            backdated = {}
            for key in (key for key in listing.entries if key not in self._statuses):
                if self._is_in_question(listing, key):
                    listing.take(key, listing.pieces(key))
                elif key.number and key.number not in last_export and first <= key.ready <= last:
                    backdated[key] = listing.name(key)
            self._answers.require("backdated", backdated)
            for key in backdated:
                if self._answers.on("backdated", key) == "waiting":
                    listing.take(key, listing.pieces(key))

    def _take_known_orders(self, is_regrouped: bool) -> dict[OrderIdentity, Counter[Piece]]:
        """Returns the held pieces that still wait, though today's files do not have them."""
        listing_of = {key: each for each in self._listings for key in each.entries}
        cancelled = set().union(*(each.cancelled for each in self._listings))
        still_listed = self._ledger.left_last & listing_of.keys()
        moved = set(self._ledger.moves.values())
        asked: dict[Topic, dict[OrderIdentity, str]] = defaultdict(dict)
        counts_whole = self._ledger.last_said("quantities", "whole")
        missing = {}
        waiting = set()
        for key, status in self._statuses.items():
            if not (listing := listing_of.get(key)):
                missing[key] = status.held
            elif status.held or key in moved or self._is_in_question(listing, key):
                shows_sent = listing.is_export or self._shows_sent(key, still_listed)
                listed = ListedOrder(
                    listing.pieces(key), shows_sent, key in cancelled, is_regrouped, counts_whole
                )
                found = remainder(status, listed, partial(self._reply, listing, key))
                if found.topic:
                    asked[found.topic][listing.as_listed(key)] = status.name
                missing[key] = found.missing
                listing.take(key, found.open)
                if found.open.total() and status.held:
                    waiting.add(key)
                elif found.open.total():
                    still_listed.discard(key)
        for topic, names in asked.items():
            self._answers.require(topic, names)
        missing = {key: pieces for key, pieces in missing.items() if pieces.total()}
        gone = self._gone(missing.keys() - cancelled, listing_of)
        self._report(self.notes, "Sent already, and left out", still_listed)
        self._report(self.notes, "Waiting before, and gone as you said", gone)
        text = "Your files now cancel or filter out goods that were waiting, so they stay behind"
        self._report(self.warnings, text, missing.keys() & cancelled)
        missing = {key: each for key, each in missing.items() if key not in gone | cancelled}
        self._report(self.notes, "Still waiting from before", waiting | missing.keys())
        return missing

    def _reply(self, listing: Listing, key: OrderIdentity, topic: Topic) -> Reply | None:
        listed = listing.as_listed(key)
        return self._answers.on(topic, listed) or self._ledger.lasting_reply(topic, listed)

    def _shows_sent(self, key: OrderIdentity, still_listed: set[OrderIdentity]) -> bool | None:
        """What the other orders that left with the last dispatch say about today's list."""
        left = self._ledger.left_last
        if len(left) == (key in left):
            return None
        return len(still_listed) > (key in still_listed)

    def _gone(
        self, missing: set[OrderIdentity], listing_of: Mapping[OrderIdentity, Listing]
    ) -> set[OrderIdentity]:
        """An export that has an order's companions, or a whole list, should have had it too."""
        known = [key for key in self._statuses if key in listing_of]
        covered = {key.ready for key in known}
        has_list = not self._listings[0].is_export
        has_only_new = not known and self._ledger.last_said("unlisted", "waiting")
        is_whole_list = has_list and not has_only_new
        dropped = [key for key in missing if is_whole_list or key.ready in covered]
        self._answers.require("unlisted", {key: self._statuses[key].name for key in dropped})
        return {key for key in dropped if self._answers.on("unlisted", key) == "gone"}

    def _carried_over(
        self, missing: dict[OrderIdentity, Counter[Piece]], earlier: Iterable[Orders]
    ) -> list[Listing]:
        found = []
        sources = iter(earlier)
        while missing:
            if (orders := next(sources, None)) is None:
                raise InputError(
                    f"The last dispatch held {self._named(missing)}, which its files no longer "
                    "give with today's settings. Add them to the open orders."
                )
            listing = Listing(orders)
            listing.join(self._ledger.moves)
            for key in missing.keys() & listing.entries.keys():
                listing.take(key, missing.pop(key))
            found.append(listing)
        return found

    def _named(self, keys: Iterable[OrderIdentity]) -> str:
        return named(sorted(self._statuses[key].name for key in keys))

    def _report(self, texts: list[str], title: str, keys: set[OrderIdentity]) -> None:
        if keys:
            texts.append(f"{title}: {self._named(keys)}.")


def _listings(sources: OrderSources, open_from: date) -> list[Listing]:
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
