"""The one way in which l2o starts, talks to and ends a child process.

    with Child() as child:
        answer = child.call(partial(function, argument))

A child is a fresh interpreter, since HiGHS hangs in a fork. It never imports the caller's script,
as `multiprocessing` would, so that needs no guard for `__main__`. It leaves Ctrl-C to its parent,
and ends with its parent, however that ends. The two talk over the child's standard input and
output; what the child prints goes to standard error.
"""

import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from enum import Enum, auto
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from queue import SimpleQueue
from typing import IO, Any, Self, TypeVar

from l2o.core.errors import WorkerLostError
from l2o.core.runtime.control import Control
from l2o.core.runtime.tasks import pack_task, result_of, run_task

T = TypeVar("T")
# An idle child gets so long to end in good order.
SECONDS_TO_END = 5
_PACKAGE = "l2o"
# Its arguments are the folder that holds this very l2o, and then the path for all other modules.
_START = (
    "import sys; sys.path.insert(0, sys.argv[1]); import l2o; sys.path[:] = sys.argv[2:]; "
    f"from {__name__} import serve; serve()"
)
# What comes before this on the child's output is the noise of a start-up script.
_GREETING = b"l2o is listening\n"
_log = logging.getLogger(__name__)


class _Kind(Enum):
    # To the child.
    TASK = auto()
    STOP = auto()
    # To the parent.
    MESSAGE = auto()
    PROGRESS = auto()
    LOG = auto()
    OUTCOME = auto()


class _Pipe:
    """One end of the conversation. Any thread may write."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self.incoming = incoming
        self.outgoing = outgoing
        self._writing = threading.Lock()

    def write(self, kind: _Kind, content: object = None) -> None:
        frame = pickle.dumps((kind, content))
        with self._writing:
            self.outgoing.write(frame)
            self.outgoing.flush()

    def read(self) -> tuple[_Kind, Any]:
        return pickle.load(self.incoming)


# What reading or writing raises once the other end is gone.
_BROKEN = (EOFError, OSError, pickle.UnpicklingError)


class Child:
    """A process that runs one call at a time.

    Args:
        environment: Variables to set, beside this process's own.
        is_quiet: Whether to discard what it prints.

    Raises:
        WorkerLostError: If it cannot be started.
    """

    def __init__(
        self, environment: Mapping[str, str] | None = None, is_quiet: bool = False
    ) -> None:
        home = str(Path(__file__).parents[3])
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, home, *_module_path()],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL if is_quiet else None,
                env={**os.environ, **(environment or {})},
                start_new_session=True,  # so that Ctrl-C does not reach it while it starts
            )
        except (OSError, TypeError) as error:  # an embedded Python has no executable
            raise WorkerLostError(f"A worker process cannot be started ({error}).") from None
        assert self._process.stdin and self._process.stdout
        self._pipe = _Pipe(self._process.stdout, self._process.stdin)
        self._has_greeted = False
        _log.debug("Started the child process %d.", self._process.pid)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(
        self,
        function: Callable[[], T],
        on_message: Callable[[Any], None] = lambda _: None,
        control: Control | None = None,
    ) -> T:
        """What `function` returns in the child. What it raises there is raised here.

        It runs under the front end in use, and its log records are handled here.

        Args:
            function: Anything that cloudpickle takes, such as a `partial` or a closure.
            on_message: It gets whatever the function passes to `send`, in order.
            control: It gets the function's progress, and can ask it to stop.

        Raises:
            WorkerLostError: If the child dies or is killed meanwhile.
        """
        task = pack_task(function)
        level = logging.getLogger(_PACKAGE).getEffectiveLevel()
        try:
            self._tell(_Kind.TASK, (task, level, control is not None))
            with ExitStack() as stack:
                if control:
                    stack.enter_context(control.stopping(lambda: self._tell(_Kind.STOP)))
                outcome = self._follow(on_message, control or Control())
        except BaseException:
            self.kill()  # it is in the midst of a call, so no other could follow
            self._process.wait()
            raise
        return result_of(outcome)

    def kill(self) -> None:
        """From any thread. A call that is under way raises `WorkerLostError`."""
        self._process.kill()

    def close(self) -> None:
        """End the process, and wait until it is gone. No call may be under way."""
        with suppress(OSError):
            self._pipe.outgoing.close()
        try:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(SECONDS_TO_END)
        finally:
            self.kill()
            self._process.wait()
            self._pipe.incoming.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _tell(self, kind: _Kind, content: object = None) -> None:
        with suppress(OSError):  # its death shows when its answer is read
            self._pipe.write(kind, content)

    def _follow(self, on_message: Callable[[Any], None], control: Control) -> bytes:
        while True:
            kind, content = self._hear()
            if kind is _Kind.OUTCOME:
                return content
            if kind is _Kind.MESSAGE:
                on_message(content)
            elif kind is _Kind.PROGRESS:
                control.listener(content)
            else:
                name, level, text = content
                logging.getLogger(name).log(level, "%s", text)

    def _hear(self) -> tuple[_Kind, Any]:
        if not self._has_greeted:
            self._has_greeted = any(line.endswith(_GREETING) for line in self._pipe.incoming)
        try:
            return self._pipe.read()
        except _BROKEN:
            self.kill()
            status = self._process.wait()
            _log.debug("The child process %d ended with status %d.", self._process.pid, status)
            raise WorkerLostError("A worker process died, perhaps for want of memory.") from None


def _module_path() -> list[str]:
    """The working folder of a notebook goes last, so that no file in it hides a library."""
    folders = [folder for folder in sys.path if isinstance(folder, str)]
    return [os.path.abspath(folder) for folder in sorted(folders, key=lambda each: each == "")]


def call_by_name(function: str, /, *arguments: Any, **options: Any) -> Any:
    """Call what `module:name` names. As a child's task, it spares the parent the import."""
    return resolve_name(function)(*arguments, **options)


# The child's side.

_to_parent: _Pipe | None = None


def send(message: object) -> None:
    """From a function that runs in a child, to the `on_message` of its call."""
    assert _to_parent, "Only a child process can send."
    _to_parent.write(_Kind.MESSAGE, message)


class _LogToParent(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        assert _to_parent
        with suppress(OSError):
            _to_parent.write(_Kind.LOG, (record.name, record.levelno, self.format(record)))


def serve() -> None:
    """Run each task that comes, in the main thread."""
    global _to_parent
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows has no sessions to keep it away
    pipe = _to_parent = _take_standard_streams()
    logger = logging.getLogger(_PACKAGE)
    logger.addHandler(_LogToParent())
    logger.propagate = False
    tasks = SimpleQueue[tuple[bytes, Control] | None]()
    is_busy = threading.Event()

    def listen() -> None:
        control = Control()
        with suppress(*_BROKEN):
            while True:
                kind, content = pipe.read()
                if kind is _Kind.STOP:
                    control.stop()
                    continue
                task, level, is_followed = content
                logger.setLevel(level)
                control = Control(partial(pipe.write, _Kind.PROGRESS)) if is_followed else Control()
                is_busy.set()
                tasks.put((task, control))
        # Only the parent holds the other end, and every system closes it when the parent dies.
        if not is_busy.is_set():
            tasks.put(None)
            time.sleep(SECONDS_TO_END)
        os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    for task, control in iter(tasks.get, None):
        with control.in_force():
            outcome = run_task(task)
        is_busy.clear()
        with suppress(OSError):
            pipe.write(_Kind.OUTCOME, outcome)


def _take_standard_streams() -> _Pipe:
    """So that no task can read or write in the conversation."""
    nothing = os.open(os.devnull, os.O_RDWR)  # first, in case standard error's number is free
    pipe = _Pipe(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    os.dup2(nothing, 0)
    os.dup2(2 if sys.stderr else nothing, 1)
    sys.stdout = sys.stderr or sys.stdout
    pipe.outgoing.write(_GREETING)
    pipe.outgoing.flush()
    return pipe
