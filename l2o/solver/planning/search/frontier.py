"""What a search has left to do, kept so that its bound is valid at every moment."""

import heapq
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import count
from math import inf
from typing import Any


class Queue(IntEnum):
    """Kinds of work, which take turns so that none starves the others."""

    BOXES = 0
    BOOKINGS = 1
    STUBBORN = 2  # bookings whose days have resisted the cheap efforts


@dataclass(frozen=True, order=True)
class Node:
    """A set of bookings, none of which costs less than `bound`."""

    bound: float
    ticket: int
    queue: Queue = field(compare=False)
    content: Any = field(compare=False)


class Frontier:
    """Open and closed nodes that together cover every booking, from construction on.

    The least of their bounds therefore holds for all bookings. A node leaves only after the
    nodes that replace it have been added.
    """

    def __init__(self, root: Any) -> None:
        self._open: list[list[Node]] = [[] for _ in Queue]
        self._tickets = count()
        self._floor = 0.0
        self._least_closed = inf
        self._in_hand = inf
        self.add(Queue.BOXES, 0.0, root, cutoff=inf)

    @property
    def bound(self) -> float:
        least_open = min((nodes[0].bound for nodes in self._open if nodes), default=inf)
        return max(self._floor, min(least_open, self._in_hand, self._least_closed))

    def raise_floor(self, bound: float) -> None:
        """Take in a bound that holds for all bookings."""
        self._floor = max(self._floor, bound)

    def add(self, queue: Queue, bound: float, content: Any, cutoff: float) -> None:
        """Add a node. It is closed at once if its bound reaches `cutoff`."""
        if bound >= cutoff:
            self._least_closed = min(self._least_closed, bound)
        else:
            heapq.heappush(self._open[queue], Node(bound, next(self._tickets), queue, content))

    def promising(self, cutoff: float) -> list[Queue]:
        """The queues that hold a node with a bound below `cutoff`."""
        return [each for each in Queue if self._open[each] and self._open[each][0].bound < cutoff]

    def lowest(self, cutoff: float) -> Queue:
        """The queue that holds the open node of least bound. One must be below `cutoff`."""
        return min(self.promising(cutoff), key=lambda queue: self._open[queue][0])

    @contextmanager
    def replacing(self, queue: Queue) -> Iterator[Node]:
        """The queue's best node. It counts until the block has added nodes that cover it."""
        node = heapq.heappop(self._open[queue])
        self._in_hand = node.bound
        yield node
        self._in_hand = inf
