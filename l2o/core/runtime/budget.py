"""The time limit and Ctrl-C, as one signal that Python and compiled loops both see."""

import gc
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import perf_counter

import numpy as np

from l2o.core.runtime.control import current

# A first plan may run this far past the limit: a late plan is worth more than none.
GRACE_SECONDS = 0.5
_USUAL_THRESHOLDS = gc.get_threshold()


class Budget:
    """Seconds to spend, counted from construction."""

    def __init__(self, seconds: float = inf) -> None:
        self.seconds = seconds
        self.interrupted = False
        self.stop = np.zeros(1, dtype=np.bool_)
        self._started = perf_counter()

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._started

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.seconds - self.elapsed)

    @property
    def spent(self) -> bool:
        return self.left == 0

    @property
    def overdue(self) -> bool:
        return self.elapsed > self.seconds * 1.05 + GRACE_SECONDS

    @property
    def cause(self) -> str:
        return "interrupt" if self.interrupted else "time_limit"

    def part(self, share: float) -> "Budget":
        """A budget for a share of the time left. It ends with this one too."""
        return _BudgetShare(self, self.left * share)

    def within(self, seconds: float) -> "Budget":
        """A budget for at most this long. It ends with this one too."""
        return _BudgetShare(self, seconds)

    @contextmanager
    def running(self) -> Iterator["Budget"]:
        """Raise `stop` at the deadline, by a `Control`, or on a first Ctrl-C. A second aborts."""
        timer = threading.Timer(min(self.left, 1e6), self.stop.fill, [True])
        timer.daemon = True
        timer.start()
        handles_signal = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if handles_signal:
            signal.signal(signal.SIGINT, self._interrupt)
        # A full collection walks all of Numba's objects, and outlasts many a solve.
        gc.set_threshold(*_USUAL_THRESHOLDS[:2], 2**30)
        try:
            with current().stopping(self._end):
                yield self
        finally:
            gc.set_threshold(*_USUAL_THRESHOLDS)
            timer.cancel()
            if handles_signal:
                signal.signal(signal.SIGINT, signal.default_int_handler)

    def _interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self._end()

    def _end(self) -> None:
        self.interrupted = True
        self.stop.fill(True)


class _BudgetShare(Budget):
    def __init__(self, whole: Budget, seconds: float) -> None:
        super().__init__(seconds)
        self._whole = whole
        self.stop = whole.stop

    @property
    def left(self) -> float:
        return min(super().left, self._whole.left)

    @property
    def overdue(self) -> bool:
        return self._whole.overdue

    @property
    def cause(self) -> str:
        return self._whole.cause
