"""The nodes of the branch and bound, kept so that its bound is valid at every moment."""

import heapq
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import count
from math import inf
from typing import Any


class Queue(IntEnum):
    """The kinds of node. The search alternates among them, so that none is starved."""

    BOXES = 0
    BOOKINGS = 1
    HARD_BOOKINGS = 2  # bookings whose days are still open after the cheap rounds


@dataclass(frozen=True, order=True)
class Node:
    """A set of bookings, none of which costs less than `bound`."""

    bound: float
    serial: int
    queue: Queue = field(compare=False)
    content: Any = field(compare=False)


class Frontier:
    """Open and closed nodes that together cover every booking, from construction on.

    The least of their bounds therefore holds for all bookings. A node leaves only after the
    nodes that replace it have been added.
    """

    def __init__(self, root: Any) -> None:
        self._open: list[list[Node]] = [[] for _ in Queue]
        self._serials = count()
        self._floor = 0.0
        self._min_closed = inf
        self._being_expanded = inf
        self.add(Queue.BOXES, 0.0, root, cutoff=inf)

    @property
    def bound(self) -> float:
        min_open = min((nodes[0].bound for nodes in self._open if nodes), default=inf)
        return max(self._floor, min(min_open, self._being_expanded, self._min_closed))

    def raise_floor(self, bound: float) -> None:
        """Take in a bound that holds for all bookings."""
        self._floor = max(self._floor, bound)

    def add(self, queue: Queue, bound: float, content: Any, cutoff: float) -> None:
        """Add a node. It is closed at once if its bound reaches `cutoff`."""
        if bound >= cutoff:
            self._min_closed = min(self._min_closed, bound)
        else:
            heapq.heappush(self._open[queue], Node(bound, next(self._serials), queue, content))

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
        self._being_expanded = node.bound
        yield node
        self._being_expanded = inf
