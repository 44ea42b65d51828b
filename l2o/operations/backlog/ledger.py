"""What the dispatches that were sent have done with each order."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from l2o.core.model.dispatch import Dispatch
from l2o.operations.backlog.listings import OrderIdentity, Piece, identity_of
from l2o.operations.backlog.questions import Answers, Reply, Topic
from l2o.operations.backlog.remainders import OrderStatus


@dataclass(frozen=True)
class SentDay:
    """A dispatch that has left. It took the export's orders from the date `open_from` on."""

    dispatch: Dispatch
    open_from: date
    answers: Answers


class SentOrders:
    """The state of each order after the dispatches that were sent.

    Attributes:
        statuses: By order. One whose date has moved stays under its first date.
        moves: For each later date of such an order, its key in `statuses`.
        left_last: The orders that the last dispatch sent all of.
    """

    def __init__(self, days: Sequence[SentDay]) -> None:
        self.days = days
        self.statuses: dict[OrderIdentity, OrderStatus] = {}
        self.moves: dict[OrderIdentity, OrderIdentity] = {}
        self.left_last: set[OrderIdentity] = set()
        for day in days:
            self.follow_moves(day.answers)
            self._enter(day.dispatch)

    def by_number(self) -> dict[str, OrderIdentity]:
        """The latest order of each number."""
        return {key.number: key for key in self.statuses if key.number}

    def follow_moves(self, answers: Answers) -> None:
        replies = answers.replies.get("redated", {})
        known = self.by_number() if replies else {}
        for order, reply in replies.items():
            ready, _, number = order.partition(" ")
            if reply == "same" and number in known:
                new = OrderIdentity(number, date.fromisoformat(ready))
                if new not in self.statuses:
                    self.moves[new] = known[number]

    def _enter(self, dispatch: Dispatch) -> None:
        for key in [key for key, status in self.statuses.items() if status.held]:
            self.statuses[key].held.clear()
        keys = set()
        for line in dispatch.orders:
            piece = Piece(line.size, line.weight)
            key = identity_of(line.order, line.ready, piece)
            keys.add(key := self.moves.get(key, key))
            status = self.statuses.setdefault(key, OrderStatus(line.name))
            status.sent += Counter({piece: line.sent})
            status.held += Counter({piece: line.held + line.unserved})
        self.left_last = {key for key in keys if not self.statuses[key].held}

    def lasting_reply(self, topic: Topic, key: OrderIdentity) -> Reply | None:
        """An earlier answer that sends nothing more, and so can never send anything twice."""
        replies = (day.answers.on(topic, key) for day in self.days)
        return next((reply for reply in replies if reply in ("same", "whole")), None)

    def covers(self, ready: date) -> bool:
        """Whether some dispatch took the export's orders of this date."""
        return any(day.open_from <= ready <= day.dispatch.date for day in self.days)

    def last_said(self, topic: Topic, reply: Reply) -> bool:
        """Whether this was the reply for every order, the last time that the question came up."""
        replies = (day.answers.replies.get(topic) for day in reversed(self.days))
        return set(next(filter(None, replies), {}).values()) == {reply}
