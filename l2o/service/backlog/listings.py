"""The orders of one file or export, by order and by kind of piece."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from l2o.formats.cells.columns import label_key
from l2o.formats.files.several import file_of
from l2o.formats.orders.lines import Orders


class Piece(NamedTuple):
    size: float
    weight: float | None


class Key(NamedTuple):
    """An order. One without a number is known by its `piece`."""

    number: str
    ready: date
    piece: Piece | None


def key_of(number: str | None, ready: date, piece: Piece) -> Key:
    return Key(label_key(number), ready, None) if number else Key("", ready, piece)


class Listing:
    """Attributes:
    is_export: Whether it is the history, and not a list of open orders.
    entries: By order, the positions of its entries that are not cancelled.
    cancelled: The orders that have a row which is cancelled, or which a filter leaves out.
    """

    def __init__(self, orders: Orders, is_export: bool = False) -> None:
        self.orders = orders
        self.is_export = is_export
        self.entries: dict[Key, list[int]] = {}
        self.cancelled = {Key(label_key(name), day, None) for name, day in orders.unselected}
        self._open: dict[int, int] = {}
        names = orders.identifier or [""] * len(orders.row)
        for at, (name, ready) in enumerate(zip(names, orders.date, strict=True)):
            key = key_of(name, ready, self._piece(at))
            if orders.quantity[at]:
                self.entries.setdefault(key, []).append(at)
            else:
                self.cancelled.add(key)

    def _piece(self, at: int) -> Piece:
        weights = self.orders.weight
        return Piece(float(self.orders.size[at]), float(weights[at]) if weights else None)

    def name(self, key: Key) -> str:
        at = self.entries[key][0]
        names = self.orders.identifier
        return names[at] if names and names[at] else f"row {self.orders.row[at]}"

    def files(self, key: Key) -> set[int]:
        return {file_of(self.orders.row[at]) for at in self.entries.get(key, ())}

    def pieces(self, key: Key) -> Counter[Piece]:
        found = Counter[Piece]()
        for at in self.entries.get(key, ()):
            found[self._piece(at)] += self.orders.quantity[at]
        return found

    def take(self, key: Key, wanted: Counter[Piece]) -> Counter[Piece]:
        """Count these pieces of the order as open. Returns those of them that it has.

        Of like lines the one that is due last is taken, since a dispatch sends the others first.
        """
        left = wanted.copy()
        slack = self.orders.slack
        places = self.entries.get(key, [])
        for at in sorted(places, key=lambda at: -(slack[at] or 0) if slack else 0):
            self._open[at] = min(left[self._piece(at)], self.orders.quantity[at])
            left[self._piece(at)] -= self._open[at]
        return wanted - left

    def open_orders(self) -> Orders:
        places = sorted(at for at, pieces in self._open.items() if pieces)
        found = self.orders.picked(places)
        found.quantity = [self._open[at] for at in places]
        return found
