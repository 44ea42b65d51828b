"""Compiling kernels on several cores, with a progress bar.

Numba compiles on one core. So helper processes take some of the steps and leave their machine code
in the cache on disk, where this process then finds it. If a helper fails, that only costs time.
"""

import gc
import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from threading import Thread

from l2o.core.errors import WorkerLostError
from l2o.core.runtime.child import Child
from l2o.core.runtime.parallel import cores

Step = Callable[[], object]
# Each helper must compile Numba's own functions again, so more of them gain little.
MOST_HELPERS = 3
_log = logging.getLogger(__name__)


def compile_steps(title: str, steps: Sequence[Step], last: Step, can_share: bool) -> None:
    """The `steps` need nothing from each other, and come longest first. `last` may need all."""
    waiting = iter(steps)
    helpers = min(cores() - 1, MOST_HELPERS) if can_share and not hasattr(sys, "frozen") else 0
    _log.debug("%s: the kernels are not in the cache. %d processes help.", title, helpers)
    with _progress_bar(title, len(steps) + 1) as advance, _without_collections():
        with ExitStack() as stack:
            threads = []
            for _ in range(helpers):
                with suppress(WorkerLostError):
                    helper = stack.enter_context(Child(is_quiet=True))
                    threads.append(Thread(target=_feed, args=(helper, waiting, advance)))
                    threads[-1].start()
                    stack.callback(threads[-1].join)
                    stack.callback(helper.kill)
            for step in waiting:
                step()
                advance()
            for thread in threads:
                thread.join()
        last()
        advance()


def _feed(helper: Child, waiting: Iterator[Step], advance: Step) -> None:
    try:
        helper.call(gc.disable)  # it takes no step until it is known to work
        for step in waiting:
            helper.call(partial(_without_result, step))
            advance()
    except Exception as error:
        _log.debug("A process that helped to compile failed: %r", error)


def _without_result(step: Step) -> None:
    step()


@contextmanager
def _progress_bar(title: str, steps: int) -> Iterator[Step]:
    """Away from a terminal, it is one line. It shows whatever the logging, as the wait is long."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    console = Console(stderr=True)
    message = f"{title}. This happens once."
    if not (console.is_terminal or console.is_jupyter):
        console.print(message, markup=False, highlight=False, soft_wrap=True)
        yield lambda: None
        return
    columns = (message, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, refresh_per_second=2) as bar:
        task = bar.add_task(message, total=steps)
        yield lambda: bar.advance(task)


@contextmanager
def _without_collections() -> Iterator[None]:
    """Numba makes millions of objects that live on, and each collection would walk them all."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
