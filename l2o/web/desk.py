"""The server's state: the store, the workers, and the runs that are under way."""

import json
from concurrent.futures import Future
from dataclasses import asdict
from math import isfinite
from pathlib import Path
from typing import Any

from l2o.model.errors import InputError
from l2o.web.requests import RunRequest
from l2o.web.store import Missing, Run, Setup, Store
from l2o.web.work import RESULTS, Work
from l2o.web.workers import Message, Pool, Task

SOLVERS = 2
MOST_UNFINISHED = 10
MOST_STARTS = 2  # a run that the server died in is tried once more
_WORK = "l2o.web.work"
_NO_ANSWER = "The run was stopped before it had an answer."


class Busy(RuntimeError):
    """The queue is full."""


class Desk:
    def __init__(self, folder: Path) -> None:
        self.store = Store(folder)
        self._reader = Pool(1, f"{_WORK}:prepare_reader")
        self.solvers = Pool(SOLVERS, f"{_WORK}:prepare_solver")
        self._tasks: dict[str, Task] = {}
        self._progress: dict[str, dict[str, Any]] = {}
        self._checks: dict[str, tuple[int, Future[dict[str, Any]]]] = {}  # with their revisions
        for run in reversed(self.store.all(Run)):
            if run.status in ("queued", "running") and run.starts < MOST_STARTS:
                self._queue(self.store.change(run, status="queued"))
            elif not run.is_final:
                self._end(run)

    def close(self) -> None:
        self._reader.close()
        self.solvers.close()
        self.store.close()

    def check(self, setup: Setup) -> Future[dict[str, Any]]:
        with self.store.lock:
            revision, known = self._checks.get(setup.id, (None, None))
            if known and revision == setup.revision:
                return known
            if self._reader.queue.qsize() >= MOST_UNFINISHED:
                raise Busy("Too many tables are waiting to be read. Try again in a moment.")
            future = Future[dict[str, Any]]()
            self._checks[setup.id] = setup.revision, future

        def listener(message: Message) -> None:
            if message.kind == "check":
                future.set_result(message.content)
            elif message.kind == "failed":
                self._checks.pop(setup.id, None)
                future.set_exception(InputError(message.content))

        future.set_running_or_notify_cancel()  # so that no caller who leaves can cancel it
        work = Work(self.store.folder_of(setup), setup.files, setup.options)
        self._reader.queue.put(Task(f"{_WORK}:check_tables", work, listener))
        return future

    def start(self, setup: Setup, request: RunRequest) -> Run:
        with self.store.lock:
            if sum(not task.is_stopped for task in self._tasks.values()) >= MOST_UNFINISHED:
                raise Busy(f"{MOST_UNFINISHED} runs are under way. Wait for one, or stop one.")
            run = self.store.new_run(setup, request.model_dump(mode="json", exclude_defaults=True))
            self._queue(run)
        return run

    def stop(self, run: Run) -> Run:
        """A run that has its answer keeps it, and its downloads."""
        with self.store.lock:
            run = self.store.get(Run, run.id)
            if run.status in ("queued", "running") and (task := self._tasks.get(run.id)):
                self.solvers.stop(task)
                if not task.worker:
                    return self._end(run)
        return run

    def delete(self, record: Setup | Run) -> None:
        if isinstance(record, Setup):
            self._checks.pop(record.id, None)
            for run in (run for run in self.store.all(Run) if run.setup == record.id):
                self.delete(run)
        elif task := self._tasks.get(record.id):
            self.solvers.stop(task)
        self.store.delete(record)

    def described(self, run: Run) -> dict[str, Any]:
        progress = self._progress.get(run.id) if run.status == "running" else None
        if run.status == "queued":
            progress = {"stage": "waiting" if self.solvers.is_ready else "compiling"}
        return asdict(run) | {"progress": progress}

    def result(self, run: Run, name: str) -> Any:
        return json.loads(self.file_of(run, f"{name}.json").read_text("utf-8"))

    def file_of(self, run: Run, name: str) -> Path:
        """`name` is one of ours."""
        if not (path := self.store.folder_of(run) / RESULTS / name).is_file():
            raise Missing("This run has no such result.")
        return path

    def _queue(self, run: Run) -> None:
        request = RunRequest(**run.request)
        work = Work(self.store.folder_of(run), run.files, run.options, request)
        task = Task(f"{_WORK}:run", work, lambda message: self._hear(run, message))
        self._tasks[run.id] = task
        self.solvers.queue.put(task)

    def _hear(self, run: Run, message: Message) -> None:
        kind, content = message
        if kind == "progress":
            known = asdict(content).items()
            self._progress[run.id] = {
                name: value
                for name, value in known
                if not isinstance(value, float) or isfinite(value)
            }
            return
        with self.store.lock:
            try:
                run = self.store.get(Run, run.id)
            except Missing:  # it has been deleted
                if kind == "ended":
                    self._tasks.pop(run.id, None)
                    self.store.delete(run)
                return
            if kind == "started":
                self.store.change(run, status="running", starts=run.starts + 1)
            elif kind == "answered":
                status = "stopped" if content["is_stopped"] else "done"
                self.store.change(run, status=status, figures=content["figures"])
            elif kind == "download":
                self.store.change(run, downloads=[*run.downloads, content])
            elif kind == "failed" and run.status == "running":
                is_stopped = self._tasks[run.id].is_stopped
                self.store.change(run, status="failed", error=_NO_ANSWER if is_stopped else content)
            elif kind == "ended" and not run.is_final:
                self._end(run)

    def _end(self, run: Run) -> Run:
        task = self._tasks.pop(run.id, None)
        self._progress.pop(run.id, None)
        if run.status in ("queued", "running"):
            why = _NO_ANSWER if task else "The server ended twice during this run."
            return self.store.change(run, status="failed", error=why, is_final=True)
        return self.store.change(run, is_final=True)
