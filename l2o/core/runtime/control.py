"""How a caller follows a piece of work, and stops it, from any thread and with no signal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from threading import Lock


@dataclass(frozen=True)
class Progress:
    """Either a count of steps, or a search's best cost and bound."""

    stage: str
    done: int | None = None
    total: int | None = None
    cost: float | None = None
    bound: float | None = None


class Control:
    """Once it is stopped, the work ends as soon as it has an answer, and keeps the best so far."""

    def __init__(self, listener: Callable[[Progress], None] = lambda _: None) -> None:
        self.listener = listener
        self.is_stopped = False
        self._on_stop: list[Callable[[], None]] = []
        self._lock = Lock()

    def stop(self) -> None:
        with self._lock:
            self.is_stopped = True
            for action in self._on_stop:
                action()

    @contextmanager
    def in_force(self) -> Iterator["Control"]:
        """For all work that this thread starts."""
        token = _CURRENT.set(self)
        try:
            yield self
        finally:
            _CURRENT.reset(token)

    @contextmanager
    def stopping(self, action: Callable[[], None]) -> Iterator[None]:
        with self._lock:
            self._on_stop.append(action)
            if self.is_stopped:
                action()
        try:
            yield
        finally:
            with self._lock:
                self._on_stop.remove(action)


_CURRENT = ContextVar[Control | None]("control", default=None)


def current() -> Control:
    return _CURRENT.get() or Control()


def report(progress: Progress) -> None:
    current().listener(progress)


def pass_on_interrupt(stopped_by: str | None) -> None:
    """For work of many solves. Ctrl-C ends it, and a `Control` only makes the rest hasty."""
    if stopped_by == "interrupt" and not current().is_stopped:
        raise KeyboardInterrupt
