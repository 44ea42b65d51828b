"""What became of each open order, and what a dispatcher must be told about it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.dispatch import DispatchedOrder
from l2o.core.model.instance import Instance
from l2o.operations.waiting.orders import OpenOrder, OrderKey, Windows
from l2o.operations.waiting.outcome import DayOutcome
from l2o.operations.waiting.oversize import with_remedies

MOST_ORDERS_NAMED = 12


@dataclass(frozen=True)
class DispatchSummary:
    """`orders` are all the open ones, also those that are not ready yet."""

    today: date
    orders: list[OpenOrder]
    outcome: DayOutcome
    windows: Windows
    instance: Instance

    def ready_lines(self) -> list[DispatchedOrder]:
        held = _pieces(self.outcome.held)
        unserved = _pieces(self.outcome.unserved)
        return [
            self._line(order, held[order.key], unserved[order.key])
            for order in self.orders
            if order.ready <= self.today
        ]

    def notes(self) -> list[str]:
        notes: list[str] = []
        if later := [order for order in self.orders if order.ready > self.today]:
            notes.append(f"Not ready by {self.today}, and so not loaded: {self._named(later)}.")
        if self.windows.is_closed(self.today):
            notes.append(self._on_closed_day())
        if early := [order for order in self.outcome.held if order.due < self._last_open(order)]:
            notes.append(
                f"Nothing that is booked or can be hired can take {self._named(early)} on the "
                "due date, so the hold ends earlier."
            )
        if (title := self.instance.origin.unread_due_column) and not self.windows.wait:
            notes.append(
                Message(
                    f"The column '{title}' is not read, so every order leaves on the date on "
                    "which it is ready.",
                    Remedy(
                        "To let orders wait until then, use {}.",
                        table_option("due_column", title),
                        label=f"Send each order by its '{title}'",
                    ),
                )
            )
        return notes

    def warnings(self, oversize: list[OpenOrder]) -> list[str]:
        warnings: list[str] = []
        if oversize:
            bin_name = self.instance.origin.bin
            found = Message(f"No {bin_name} can take {self._named(oversize)}, on any date.")
            warnings.append(with_remedies(found, oversize, self.instance))
        if without_room := self.outcome.without_room:
            first = min(order.due for order in without_room)
            warnings.append(
                f"Nothing that is booked or can be hired has room in time for "
                f"{self._named(without_room)}. Book more for {first:%a %Y-%m-%d} or earlier."
            )
        late = [order for order in self.orders if self._own_due(order) < self.today]
        if late:
            warnings.append(
                f"Some orders were due before {self.today}, the first on "
                f"{min(map(self._own_due, late))}, and are not held any longer: "
                f"{self._named(late)}. If they have left already, take them out of the open orders."
            )
        return warnings

    def _on_closed_day(self) -> str:
        closed = f"{self.today:%a %Y-%m-%d} is closed"
        if self.outcome.sent:
            return (
                f"{closed}, but some orders are overdue or cannot wait for an open day. They "
                "leave today, and other orders may fill the free room."
            )
        return f"{closed}, so what can wait is held." if self.outcome.held else f"{closed}."

    def _line(self, order: OpenOrder, held: int = 0, unserved: int = 0) -> DispatchedOrder:
        origin = self.instance.origin
        names = origin.order_names.get(order.day.name or "")
        rows = origin.order_rows.get(order.day.name or "")
        row = rows[order.place] if rows else None
        weights = order.day.weights
        return DispatchedOrder(
            order=(names[order.place] or None) if names else None,
            # A row of one of several files is a subclass of int, whose text names that file.
            row=row if row is None or type(row) is int else str(row),
            ready=order.ready,
            index=order.place,
            due=self._own_due(order),
            size=float(order.day.sizes[order.place]),
            weight=float(weights[order.place]) if weights else None,
            pieces=order.copies,
            sent=order.copies - held - unserved,
            held=held,
            unserved=unserved,
        )

    def _own_due(self, order: OpenOrder) -> date:
        return self.windows.own_due(order.ready, order.slack)

    def _last_open(self, order: OpenOrder) -> date:
        return self.windows.due(order.ready, order.slack)

    def _named(self, orders: Sequence[OpenOrder]) -> str:
        return named_orders(map(self._line, orders))


def named_orders(orders: Iterable[DispatchedOrder]) -> str:
    """The first few, and how many more there are."""
    names = list(dict.fromkeys(order.name for order in orders))
    listed = ", ".join(names[:MOST_ORDERS_NAMED])
    more = len(names) - MOST_ORDERS_NAMED
    return f"{listed} and {more:,} more" if more > 0 else listed


def _pieces(orders: Iterable[OpenOrder]) -> Counter[OrderKey]:
    pieces = Counter[OrderKey]()
    for order in orders:
        pieces[order.key] += order.copies
    return pieces
