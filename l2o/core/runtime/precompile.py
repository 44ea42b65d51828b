"""Compiling kernels on several cores, with a progress bar.

Numba compiles on one core. So helper processes take some of the steps and leave their machine code
in the cache on disk, where this process then finds it. If a helper fails, that only costs time.
"""

import gc
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from pkgutil import resolve_name
from threading import Thread

from l2o.core.runtime.parallel import cores

Step = Callable[[], object]
# Each helper must compile Numba's own functions again, so more of them gain little.
MOST_HELPERS = 3


def compile_steps(title: str, steps: Sequence[Step], last: Step, can_share: bool) -> None:
    """The `steps` need nothing from each other, and come longest first. `last` may need all."""
    waiting = iter(steps)
    helpers = min(cores() - 1, MOST_HELPERS) if can_share and not hasattr(sys, "frozen") else 0
    with _progress_bar(title, len(steps) + 1) as advance, _without_collections():
        with ExitStack() as stack:
            threads = []
            for _ in range(helpers):
                with suppress(OSError, TypeError):
                    helper = stack.enter_context(_helper())
                    threads.append(Thread(target=_feed, args=(helper, waiting, advance)))
                    threads[-1].start()
            for step in waiting:
                step()
                advance()
            for thread in threads:
                thread.join()
        last()
        advance()


@contextmanager
def _helper() -> Iterator[subprocess.Popen[str]]:
    package_folder = str(Path(__file__).parents[3])
    paths = os.pathsep.join(filter(None, [package_folder, os.environ.get("PYTHONPATH")]))
    helper = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": paths},
        text=True,
    )
    with suppress(OSError), helper:
        try:
            yield helper
        finally:
            helper.kill()


def _feed(helper: subprocess.Popen[str], waiting: Iterator[Step], advance: Step) -> None:
    assert helper.stdin and helper.stdout
    with suppress(OSError, ValueError):
        while helper.stdout.readline() and (step := next(waiting, None)):
            print(f"{step.__module__}:{step.__name__}", file=helper.stdin, flush=True)
            helper.stdout.readline()
            advance()


@contextmanager
def _progress_bar(title: str, steps: int) -> Iterator[Step]:
    """Away from a terminal, it is one line."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    console = Console(stderr=True)
    message = f"{title}. This happens once."
    if not (console.is_terminal or console.is_jupyter):
        print(message, file=sys.stderr)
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


def _help() -> None:
    """One line says that it is ready for a step, and another that the step is done."""
    with _without_collections():
        print(flush=True)
        for name in sys.stdin:
            resolve_name(name.strip())()
            print("\n", flush=True)


if __name__ == "__main__":
    _help()
