"""The server's state: the store, the workers, and the runs that are under way."""

import asyncio
import hashlib
import json
from concurrent.futures import Future
from dataclasses import asdict, replace
from functools import partial
from math import isfinite
from pathlib import Path
from typing import Any

from l2o.app.web.files.statements import without
from l2o.app.web.records import Run, Setup, StoredTable, newest_files
from l2o.app.web.requests import RunRequest
from l2o.app.web.solving.job import RunJob
from l2o.app.web.storage import marks
from l2o.app.web.storage.store import RESULTS, NotFoundError, Store, content_of
from l2o.app.web.tasks import Answered, CheckWork, Download
from l2o.app.web.wording import Page
from l2o.app.web.workers import Failure, WorkerMessage, WorkerPool, WorkerTask
from l2o.core.errors import InputError
from l2o.formats.mapping import RECORD, of_table

SOLVERS = 2
MOST_UNFINISHED = 10
MOST_STARTS = 2  # a run that the server died in is tried once more
_TASKS = "l2o.app.web.tasks"
_NO_ANSWER = "The run was stopped before it had an answer."
_CUT_SHORT = "The server or its worker ended before this file was written."


class QueueFullError(RuntimeError):
    """The queue is full."""


class AppState:
    def __init__(self, folder: Path) -> None:
        self.store = Store(folder)
        self.selecting = asyncio.Lock()  # each change of tables starts from the one before
        self._reader = WorkerPool(1, f"{_TASKS}:prepare_reader")
        self.solvers = WorkerPool(SOLVERS, f"{_TASKS}:prepare_solver")
        self._tasks: dict[str, WorkerTask] = {}
        self._progress: dict[str, dict[str, Any]] = {}
        self._checks: dict[str, tuple[int, Future[dict[str, Any]]]] = {}  # with their revisions
        for run in reversed(self.store.all(Run)):
            if run.status in ("queued", "running") and run.starts < MOST_STARTS:
                self._queue(self.store.report(run, status="queued"))
            elif not run.is_final:
                self._end(run)

    def close(self) -> None:
        self._reader.close()
        self.solvers.close()
        self.store.close()

    def read(self, function: str, work: object) -> Future[Any]:
        """The result of this function of `tasks`, which runs in the process that reads."""
        if self._reader.queue.qsize() >= MOST_UNFINISHED:
            raise QueueFullError("Too many tables are waiting to be read. Try again in a moment.")
        future = Future[Any]()

        def listener(message: WorkerMessage) -> None:
            if message.kind == "read":
                future.set_result(message.content)
            elif message.kind == "failed" and not future.done():
                future.set_exception(InputError(message.content.reason))

        future.set_running_or_notify_cancel()  # so that no caller who leaves can cancel it
        self._reader.queue.put(WorkerTask(f"{_TASKS}:{function}", work, listener, Page()))
        return future

    def check(self, setup: Setup) -> Future[dict[str, Any]]:
        with self.store.lock:
            revision, known = self._checks.get(setup.id, (None, None))
            if known and revision == setup.revision and not (known.done() and known.exception()):
                return known
            work = CheckWork(self.store.folder_of(setup), setup.used, setup.options)
            future = self.read("check_tables", work)
            self._checks[setup.id] = setup.revision, future
            return future

    def start(self, setup: Setup, request: RunRequest) -> Run:
        with self.store.lock:
            if sum(not task.is_stopped for task in self._tasks.values()) >= MOST_UNFINISHED:
                raise QueueFullError(
                    f"{MOST_UNFINISHED} runs are under way. Wait for one, or stop one."
                )
            setup = self.store.get(Setup, setup.id)
            for question in setup.questions:
                raise InputError(f"Answer the question about your files first. {question.finding}")
            if request.kind == "dispatch":
                sent = marks.sent_dispatches(self.store.runs_of(setup.id))
                marks.require_later(request.given().get("start"), sent)
            content = request.model_dump(mode="json", exclude_defaults=True)
            return self._queue(self.store.save(Run(setup.id, content, setup.used, setup.options)))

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
            for run in self.store.runs_of(record.id):
                self.delete(run)
        elif task := self._tasks.get(record.id):
            self.solvers.stop(task)
        self.store.delete(record)

    def described(self, run: Run) -> dict[str, Any]:
        runs = self.store.runs_of(run.setup) if run.kind == "dispatch" else []
        return self._described(run, self.store.get(Setup, run.setup), runs)

    def described_runs(self, setup: Setup) -> list[dict[str, Any]]:
        runs = self.store.runs_of(setup.id)
        return [self._described(run, setup, runs) for run in runs]

    def _described(self, run: Run, setup: Setup, runs: list[Run]) -> dict[str, Any]:
        progress = self._progress.get(run.id) if run.status == "running" else None
        if run.status == "queued":
            progress = {"stage": "waiting" if self.solvers.is_ready else "compiling"}
        data = _data_digest(run.kind, run.tables, run.options)
        is_outdated = data != _data_digest(run.kind, setup.used, setup.options)
        if run.kind == "dispatch" and not (run.mark or is_outdated):
            basis = marks.basis_of(self.store, run, runs)
            is_outdated = any(getattr(run, name) != each for name, each in basis.items())
        return content_of(run) | {
            "files": newest_files(run.tables),
            "progress": progress,
            "data": data,
            "is_outdated": is_outdated,
        }

    def result(self, run: Run, name: str) -> Any:
        return json.loads(self.file_of(run, f"{name}.json").read_text("utf-8"))

    def file_of(self, run: Run, name: str) -> Path:
        """`name` is one of ours."""
        if not (path := self.store.folder_of(run) / RESULTS / name).is_file():
            raise NotFoundError("This run has no such result.")
        return path

    def _queue(self, run: Run) -> Run:
        store = self.store
        folder = store.folder_of(Setup("", run.setup))
        results = store.folder_of(run) / RESULTS
        job = RunJob(folder, results, run.tables, run.options, RunRequest(**run.request))
        if run.kind in ("dispatch", "schedule"):
            runs = store.runs_of(run.setup)
            sent = [marks.MarkedRun.of(store, each) for each in marks.sent_dispatches(runs)]
            job = replace(job, bookings=marks.MarkedBookings.of(store, runs), sent=sent)
            run = store.report(run, **marks.basis_of(store, run, runs))
        task = WorkerTask(f"{_TASKS}:run", job, partial(self._on_message, run), Page(run.kind))
        self._tasks[run.id] = task
        self.solvers.queue.put(task)
        return run

    def _on_message(self, run: Run, message: WorkerMessage) -> None:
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
            except NotFoundError:  # it has been deleted
                if kind == "ended":
                    self._tasks.pop(run.id, None)
                    self.store.delete(run)
                return
            if kind == "started":
                self.store.report(run, status="running", starts=run.starts + 1)
            elif kind == "answered":
                self._note_answer(run, content)
            elif kind == "download":
                self._note_download(run, content)
            elif kind == "failed":
                self._note_failure(run, content)
            elif kind == "ended" and not run.is_final:
                self._end(run)

    def _note_answer(self, run: Run, answered: Answered) -> None:
        self.store.report(
            run,
            status="stopped" if answered.is_stopped else "done",
            figures=answered.figures,
            dates=answered.dates,
            unwritten=dict.fromkeys(answered.downloads, ""),
        )

    def _note_download(self, run: Run, download: Download) -> None:
        if download.fault:
            self.store.report(run, unwritten=run.unwritten | {download.name: download.fault})
        else:
            unwritten = {name: why for name, why in run.unwritten.items() if name != download.name}
            self.store.report(run, downloads=[*run.downloads, download.name], unwritten=unwritten)

    def _note_failure(self, run: Run, failure: Failure) -> None:
        if run.has_answer:
            self.store.report(run, unwritten=_with_reason(run.unwritten, failure.reason))
        elif not run.is_final:
            reason = _NO_ANSWER if self._tasks[run.id].is_stopped else failure.reason
            self.store.report(run, status="failed", error=reason, choices=failure.choices)

    def _end(self, run: Run) -> Run:
        task = self._tasks.pop(run.id, None)
        self._progress.pop(run.id, None)
        if run.status in ("queued", "running"):
            why = _NO_ANSWER if task else "The server ended twice during this run."
            return self.store.report(run, status="failed", error=why, is_final=True)
        unwritten = _with_reason(run.unwritten, _CUT_SHORT)
        return self.store.report(run, unwritten=unwritten, is_final=True)


def _with_reason(unwritten: dict[str, str], reason: str) -> dict[str, str]:
    return {name: known or reason for name, known in unwritten.items()}


def _data_digest(kind: str, tables: list[StoredTable], options: dict[str, Any]) -> str:
    """The same for two runs of this kind exactly if they read the same."""
    read = [table for table in tables if table.role != "open" or kind == "dispatch"]
    in_order = sorted(read, key=lambda table: table.role or "")
    for role in options.get("tables", ()):  # l2o's record of a file changes no answer
        options = without(options, of_table(role, **dict.fromkeys(RECORD)))
    content = [[(table.role, table.digest, table.sheets) for table in in_order], options]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
