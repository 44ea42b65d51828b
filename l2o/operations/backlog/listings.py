"""The orders of one file or export, by order and by kind of piece."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from l2o.formats.orders.lines import Orders
from l2o.formats.orders.repeats import number_key
from l2o.formats.sheets.several_files import file_of


class Piece(NamedTuple):
    size: float
    weight: float | None


class OrderIdentity(NamedTuple):
    """An order. One without a number is known by the `figures` of a piece."""

    number: str
    ready: date
    figures: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, (str(self.ready), self.number, self.figures)))


def identity_of(number: str | None, ready: date, piece: Piece) -> OrderIdentity:
    if number:
        return OrderIdentity(number_key(number), ready)
    # Three digits, since the rest of a line's total may have been rounded.
    return OrderIdentity("", ready, f"{piece.size:.3g} {piece.weight or 0:.3g}")


def total_of(pieces: Counter[Piece]) -> Piece:
    weights = [piece.weight * count for piece, count in pieces.items() if piece.weight is not None]
    return Piece(
        sum(p.size * count for p, count in pieces.items()), sum(weights) if weights else None
    )


class Listing:
    """One file's orders, and which of their pieces have been found to be open.

    Attributes:
        is_export: Whether it is the history, and not a list of open orders.
        entries: By order, the positions of its entries that are not cancelled.
        cancelled: The orders that have a row which is cancelled, or which a filter leaves out.
    """

    def __init__(self, orders: Orders, is_export: bool = False) -> None:
        self.orders = orders
        self.is_export = is_export
        self.entries: dict[OrderIdentity, list[int]] = {}
        self.cancelled = {OrderIdentity(number_key(name), day) for name, day in orders.unselected}
        self._open: list[tuple[int, Piece, int]] = []  # an entry, as this piece, so many times
        names = orders.identifier or [""] * len(orders.row)
        for at, (name, ready) in enumerate(zip(names, orders.date, strict=True)):
            key = identity_of(name, ready, self._piece(at))
            if orders.quantity[at]:
                self.entries.setdefault(key, []).append(at)
            else:
                self.cancelled.add(key)

    def _piece(self, at: int) -> Piece:
        weights = self.orders.weight
        return Piece(float(self.orders.size[at]), float(weights[at]) if weights else None)

    def name(self, key: OrderIdentity) -> str:
        at = self.entries[key][0]
        names = self.orders.identifier
        return names[at] if names and names[at] else f"row {self.orders.row[at]}"

    def files(self, key: OrderIdentity) -> set[int]:
        return {file_of(self.orders.row[at]) for at in self.entries.get(key, ())}

    def pieces(self, key: OrderIdentity) -> Counter[Piece]:
        found = Counter[Piece]()
        for at in self.entries.get(key, ()):
            found[self._piece(at)] += self.orders.quantity[at]
        return found

    def as_listed(self, key: OrderIdentity) -> OrderIdentity:
        """With the order's total, for an answer that holds only as long as that does."""
        return key._replace(figures=f"{key.figures}={total_of(self.pieces(key)).size:g}")

    def join(self, moves: Mapping[OrderIdentity, OrderIdentity]) -> None:
        """List an order with a new date under its first one. An older file's rows give way."""
        for new, first in moves.items():
            if new in self.cancelled:
                self.cancelled.add(first)
            if new in self.entries:
                stay = self.entries[first] if self.files(first) & self.files(new) else []
                self.entries[first] = [*stay, *self.entries.pop(new)]

    def take(self, key: OrderIdentity, wanted: Counter[Piece]) -> None:
        """Count these pieces of the order as open.

        Of like lines the one that is due last is taken, since a dispatch sends the others first.
        A piece that no line has, such as a part of a split order, is cut from the first of them.
        """
        left = +wanted
        slack = self.orders.slack
        places = sorted(self.entries[key], key=lambda at: -(slack[at] or 0) if slack else 0)
        for at in places:
            if count := min(left[self._piece(at)], self.orders.quantity[at]):
                self._open.append((at, self._piece(at), count))
                left[self._piece(at)] -= count
        self._open += [(places[0], piece, count) for piece, count in (+left).items()]

    def open_orders(self) -> Orders:
        taken = sorted(self._open, key=lambda each: each[0])
        found = self.orders.picked([at for at, _, _ in taken])
        found.quantity = [count for _, _, count in taken]
        for place, (at, piece, _) in enumerate(taken):
            if piece != self._piece(at):
                _resize(found, place, piece)
        return found


def _resize(orders: Orders, at: int, piece: Piece) -> None:
    """Its other amounts go with its size, and the tariff's price for the whole no longer holds."""
    share = piece.size / float(orders.size[at])
    orders.size[at] = round(piece.size, 9)
    if orders.weight:
        weight = float(orders.weight[at]) * share if piece.weight is None else piece.weight
        orders.weight[at] = round(max(weight, 0), 9)
    for amounts in orders.amounts.values():
        amounts[at] = round(float(amounts[at]) * share, 9)
    if orders.overflow:
        orders.overflow[at] = None
