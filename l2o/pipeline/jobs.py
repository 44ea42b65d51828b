"""Running many jobs, with a progress bar, so that a killed run resumes where it stopped."""

import gzip
import hashlib
import json
import logging
import zlib
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.core.runtime.executors import Workers, executor
from l2o.formats.files.access import read_bytes, write_atomically
from l2o.formats.files.json_files import dump_json, parse_json

J = TypeVar("J")
R = TypeVar("R")
# After this long without a result, the workers are asked whether they are still there.
QUIET_SECONDS = 2
# So many jobs are handed out for each worker, so that none waits for its next.
JOBS_A_WORKER = 3
_log = logging.getLogger(__name__)


def digest(content: Any) -> str:
    data = (
        content
        if isinstance(content, bytes)
        else json.dumps(content, sort_keys=True, default=str).encode()
    )
    return hashlib.sha256(data).hexdigest()[:12]


def progress_bar() -> Progress:
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    # In a notebook, a live bar would need ipywidgets.
    return Progress(*columns, console=Console(stderr=True, force_jupyter=False))


def run_jobs(
    function: Callable[[J], R], jobs: Mapping[str, J], workers: Workers, title: str, done: int = 0
) -> Iterator[tuple[str, R]]:
    """Results as they finish. Jobs and results travel by value, so workers need no shared disk."""
    with progress_bar() as bar:
        task = bar.add_task(title, total=done + len(jobs), completed=done)
        if not jobs:
            return
        with executor(workers) as pool:
            waiting = iter(jobs)
            running = dict[Future[R], str]()
            while True:
                for name in islice(waiting, JOBS_A_WORKER * pool.width - len(running)):
                    running[pool.executor.submit(function, jobs[name])] = name
                if not running:
                    return
                finished = wait(running, QUIET_SECONDS, FIRST_COMPLETED).done
                if not finished:
                    pool.require_alive()
                for future in finished:
                    yield running.pop(future), future.result()
                    bar.advance(task)


def stored_jobs(
    function: Callable[[J], Any], jobs: Mapping[str, J], folder: Path, workers: Workers, title: str
) -> list[Path]:
    """A file of JSON for each job, in their order. Jobs whose file exists are not run again."""
    paths = {name: folder / f"{name}.json.gz" for name in jobs}
    pending = {name: jobs[name] for name in jobs if not paths[name].exists()}
    _log.debug("%s: %d of %d jobs are not yet in %s.", title, len(pending), len(jobs), folder)

    def packed(job: J) -> bytes:
        return gzip.compress(dump_json(function(job)).encode(), 3, mtime=0)

    for name, content in run_jobs(packed, pending, workers, title, len(jobs) - len(pending)):
        write_atomically(paths[name], content)
    return list(paths.values())


def unpack(content: bytes, source: str, is_exact: bool = True) -> Any:
    """Exact decimals take several times longer to read."""
    try:
        text = gzip.decompress(content).decode()
        return parse_json(text, source) if is_exact else json.loads(text)
    except (OSError, EOFError, UnicodeError, zlib.error, json.JSONDecodeError):
        raise InputError(
            f"{source}: the file is damaged.", Remedy("Delete it and run the stage that made it.")
        ) from None


def read_stored(path: Path) -> Any:
    return unpack(read_bytes(path), str(path))
