"""Processes that read and solve, so that the server always answers."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue
from typing import Any, NamedTuple

from l2o.app.web.records import AnswerButton
from l2o.core import messages
from l2o.core.errors import WorkerLostError
from l2o.core.runtime.child import Child, call_by_name, send
from l2o.core.runtime.control import Control

# A worker that has been told to stop is killed after so long.
SECONDS_TO_STOP = 20
LOST = "The worker ended unexpectedly, perhaps for want of memory. Try again, or with fewer orders."
Send = Callable[[str, Any], None]
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Failure:
    """The content of the message "failed". `choices` are changes of the request that mend it."""

    reason: str
    choices: list[AnswerButton] = field(default_factory=list)


class WorkerMessage(NamedTuple):
    kind: str  # "started", "progress", "answered", "failed", "ended", or whatever the work sends
    content: Any = None


@dataclass
class WorkerTask:
    """`work` names a function of `arguments` and a `Send`. `listener` gets its messages.

    Both run under `front_end`, by default the one that is in use where the task is made.
    """

    work: str
    arguments: Any
    listener: Callable[[WorkerMessage], None]
    front_end: messages.FrontEnd = field(default_factory=messages.front_end)
    has_answer: bool = False
    worker: "_Worker | None" = field(default=None, repr=False)

    def __post_init__(self) -> None:
        self.control = Control(lambda progress: self.tell(WorkerMessage("progress", progress)))

    @property
    def is_stopped(self) -> bool:
        return self.control.is_stopped

    def tell(self, message: WorkerMessage) -> None:
        """Whatever goes wrong in the listener, the worker must go on."""
        self.has_answer |= message.kind == "answered"
        try:
            self.listener(message)
        except Exception:
            _log.exception("The message '%s' of a worker was not handled.", message.kind)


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
            task.control.stop()
            if task.worker:
                timer = threading.Timer(SECONDS_TO_STOP, self._kill_unless_answered, [task])
                timer.daemon = True
                timer.start()

    def _kill_unless_answered(self, task: WorkerTask) -> None:
        with self.lock:
            if task.worker and not task.has_answer:
                task.worker.kill()

    def close(self) -> None:
        with self.lock:
            self.is_closed = True
            for worker in self._workers:
                self.queue.put(None)
                worker.kill()


class _Worker:
    """One child process, and the thread of the server that looks after it."""

    def __init__(self, pool: WorkerPool) -> None:
        self._pool = pool
        self._child: Child | None = None
        threading.Thread(target=self._serve, daemon=True).start()

    def kill(self) -> None:
        if self._child:
            self._child.kill()

    def _serve(self) -> None:
        with suppress(Exception):  # it is tried again for the first task, which then fails
            self._prepared_child()
        while not self._pool.is_closed and (task := self._pool.queue.get()):
            with messages.worded_for(task.front_end):
                failure = self._run(task)
                if self._pool.is_closed:
                    break
                if failure:
                    task.tell(WorkerMessage("failed", failure))
                task.tell(WorkerMessage("ended"))
        if self._child:
            self._child.close()

    def _prepared_child(self) -> Child:
        """One that has died is replaced."""
        if self._child and self._child.is_alive:
            return self._child
        if self._child:
            self._child.close()
        with self._pool.turn:
            with self._pool.lock:
                if self._pool.is_closed:
                    raise WorkerLostError("The server is closing.")
                self._child = Child()
            try:
                self._child.call(partial(call_by_name, self._pool.prepare))
            except Exception:
                self._child.close()
                raise
        self._pool.is_ready = True
        return self._child

    def _run(self, task: WorkerTask) -> Failure | None:
        try:
            child = self._prepared_child()
            with self._pool.lock:
                if task.is_stopped or self._pool.is_closed:
                    return None
                task.worker = self
            task.tell(WorkerMessage("started"))
            work = partial(call_by_name, task.work, task.arguments, _send)
            child.call(work, task.tell, task.control)
        except WorkerLostError:
            return Failure(LOST)
        except BaseException as error:  # even the work's SystemExit must not end this thread
            _log.exception("A worker failed.")
            return Failure(f"This is a fault in l2o: please report it. {error!r}")
        finally:
            with self._pool.lock:
                task.worker = None
        return None


def _send(kind: str, content: Any = None) -> None:
    send(WorkerMessage(kind, content))
