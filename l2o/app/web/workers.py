"""Processes that read and solve, so that the server always answers."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pkgutil import resolve_name
from queue import SimpleQueue
from typing import Any, NamedTuple

from l2o.app.web.records import AnswerButton
from l2o.core.runtime.control import Control

# A worker that has been told to stop is killed after so long.
SECONDS_TO_STOP = 20
STOP = "stop"
LOST = "The worker ended unexpectedly, perhaps for want of memory. Try again, or with fewer orders."
Send = Callable[[str, Any], None]
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Failure:
    """The content of the message "failed". `choices` are changes of the request that mend it."""

    reason: str
    choices: list[AnswerButton] = field(default_factory=list)


class WorkerMessage(NamedTuple):
    kind: str  # "started", "answered", "failed", "ended", or whatever the work sends
    content: Any = None


@dataclass
class WorkerTask:
    """`work` names a function of `arguments` and a `Send`. `listener` gets its messages."""

    work: str
    arguments: Any
    listener: Callable[[WorkerMessage], None]
    is_stopped: bool = False
    has_answer: bool = False
    worker: "_Worker | None" = field(default=None, repr=False)


class WorkerPool:
    """Each process first runs `prepare`. They do so in turn, so that only one compiles."""

    def __init__(self, size: int, prepare: str) -> None:
        self.is_ready = False
        self.is_closed = False
        self.lock = threading.Lock()
        self.turn = threading.Lock()
        self.prepare = prepare
        self.queue = SimpleQueue[WorkerTask | None]()
        self._workers = [_Worker(self) for _ in range(size)]

    def stop(self, task: WorkerTask) -> None:
        with self.lock:
            task.is_stopped = True
            if task.worker:
                task.worker.stop(task)

    def close(self) -> None:
        with self.lock:
            self.is_closed = True
            for worker in self._workers:
                self.queue.put(None)
                worker.kill()


class _Worker:
    """One process, and the thread of the server that looks after it."""

    def __init__(self, pool: WorkerPool) -> None:
        self._pool = pool
        self._process: Any = None
        self._pipe: Any = None
        threading.Thread(target=self._serve, daemon=True).start()

    def stop(self, task: WorkerTask) -> None:
        with suppress(OSError):
            self._pipe.send(STOP)
        timer = threading.Timer(SECONDS_TO_STOP, self._kill_unless_answered, [task])
        timer.daemon = True
        timer.start()

    def _kill_unless_answered(self, task: WorkerTask) -> None:
        if task.worker and not task.has_answer:
            self.kill()

    def kill(self) -> None:
        if self._process:
            self._process.kill()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        with self._pool.turn:
            with self._pool.lock:
                if self._pool.is_closed:
                    return
                self._pipe, theirs = context.Pipe()
                process = context.Process(target=_work, args=(theirs, self._pool.prepare))
                process.start()
                self._process = process
            theirs.close()
            with suppress(EOFError, OSError):
                self._pipe.recv()
                self._pool.is_ready = True

    def _serve(self) -> None:
        with suppress(OSError):  # it is tried again for the first task, which then fails
            self._start()
        while not self._pool.is_closed and (task := self._pool.queue.get()):
            self._run(task)

    def _run(self, task: WorkerTask) -> None:
        try:
            if not (self._process and self._process.is_alive()):
                self._start()
            with self._pool.lock:
                if task.is_stopped or self._pool.is_closed:
                    return
                task.worker = self
                self._pipe.send((task.work, task.arguments))
            _tell(task, WorkerMessage("started"))
            while (message := self._pipe.recv()).kind != "ended":
                task.has_answer |= message.kind == "answered"
                _tell(task, message)
        except (EOFError, OSError):
            self.kill()
            if self._process:
                self._process.join()
            if not self._pool.is_closed:
                _tell(task, WorkerMessage("failed", Failure(LOST)))
        finally:
            with self._pool.lock:
                task.worker = None
            if not self._pool.is_closed:
                _tell(task, WorkerMessage("ended"))


def _tell(task: WorkerTask, message: WorkerMessage) -> None:
    """Whatever goes wrong in the listener, the worker must go on."""
    try:
        task.listener(message)
    except Exception:
        _log.exception("The message '%s' of a worker was not handled.", message.kind)


def _work(pipe: Connection, prepare: str) -> None:
    """The process. It ends with the server, however that ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # the server's standard output holds only its address
    tasks = SimpleQueue[tuple[str, Any, Control]]()
    sending = threading.Lock()

    def send(kind: str, content: Any = None) -> None:
        with sending:
            pipe.send(WorkerMessage(kind, content))

    def listen() -> None:
        control = Control()
        with suppress(EOFError, OSError):
            while True:
                if (received := pipe.recv()) == STOP:
                    control.stop()
                else:
                    control = Control(lambda progress: send("progress", progress))
                    tasks.put((received[0], received[1], control))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    resolve_name(prepare)()
    send("ready")
    while True:
        work, arguments, control = tasks.get()
        try:
            with control.in_force():
                resolve_name(work)(arguments, send)
        except Exception as error:
            _log.exception("A worker failed.")
            send("failed", Failure(f"This is a fault in l2o: please report it. {error!r}"))
        send("ended")
