"""The `l2o` command's process. It imports little, so that Ctrl-C is clean from the start."""

import atexit
import gc
import os
import sys
import threading

INTERRUPTED = 130
# Start-up makes some 400,000 objects that live on. Collecting after every 700, as Python
# does, would take a tenth of a short command's time.
OBJECTS_A_COLLECTION = 1_000_000
# The others solve many instances, and would pile up garbage.
SHORT_COMMANDS = ("plan", "evaluate", "pack", "dispatch", "verify", "convert")


def main(arguments: list[str] | None = None) -> None:
    """Without `arguments`, the process is the command's own, and is tuned for a short run."""
    if arguments is not None:
        _run(arguments)
        return
    try:
        _tune_process(sys.argv[1:])
        _run(sys.argv[1:])
    except BaseException as error:
        if not _is_interrupt(error):
            raise
        if any(not thread.daemon for thread in threading.enumerate()[1:]):
            os._exit(INTERRUPTED)  # Python would wait for its task
        sys.exit(INTERRUPTED)


def _run(arguments: list[str]) -> None:
    from l2o.app.cli.application import run

    run(arguments)


def _is_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C during an import can come out as another error, which it caused."""
    if error is None or isinstance(error, KeyboardInterrupt):
        return error is not None
    is_exit = isinstance(error, SystemExit) and error.code == INTERRUPTED
    return is_exit or _is_interrupt(error.__cause__ or error.__context__)


def _tune_process(arguments: list[str]) -> None:
    if arguments and arguments[0] in SHORT_COMMANDS:
        gc.set_threshold(OBJECTS_A_COLLECTION)
    # The last collection would walk through every order and all of Numba, and free nothing useful.
    atexit.register(gc.freeze)
    # Pydantic would read the metadata of every installed package, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "true")
