"""What goes wrong with local worker processes."""

import os
import signal
import subprocess
import sys
import threading

import pytest

import l2o
from l2o.core.errors import WorkerLostError
from l2o.core.messages import FrontEnd, Message, Remedy, option, worded_for
from l2o.core.runtime.executors import Workers, executor, in_own_process, kept_processes
from l2o.core.runtime.parallel import thread_map
from tests.processes import has_ended, running, wait_for

# As a user writes one, with no guard for `__main__`.
SCRIPT = """
import os, time
from pathlib import Path
from l2o.core.runtime.executors import Workers, executor

def hang():
    os.getppid = lambda parent=os.getppid(): parent  # as on Windows
    Path("worker").write_text(str(os.getpid()))
    time.sleep(600)

with executor(Workers(2)) as pool:
    pool.executor.submit(hang).result()
"""


def flags():
    """A front end whose class travels by value, as do the functions below."""

    class Flags(FrontEnd):
        def words(self, option):
            return f"--{option.name}"

    return Flags()


@pytest.fixture(scope="module")
def pool():
    with executor(Workers(2)) as opened:
        yield opened.executor


def test_an_error_comes_back_with_its_traceback_and_the_worker_goes_on(pool):
    with pytest.raises(ZeroDivisionError) as raised:
        pool.submit(lambda: 1 / 0).result()
    assert "in <lambda>" in str(raised.value.__cause__)
    assert pool.submit(abs, -2).result() == 2


def test_what_cannot_be_pickled_is_an_error_and_the_worker_goes_on(pool):
    def raise_oddly():
        class OddError(Exception):
            def __init__(self, first, second):
                super().__init__(first + second)

        raise OddError("out of ", "order")

    with pytest.raises(TypeError, match="pickle"):
        pool.submit(threading.Lock).result()
    with pytest.raises(Exception, match="pickle"):
        pool.submit(id, threading.Lock()).result()
    with pytest.raises(Exception, match="out of order"):
        pool.submit(raise_oddly).result()
    assert pool.submit(abs, -2).result() == 2


def test_a_task_that_prints_or_reads_disturbs_nothing(pool):
    assert pool.submit(os.write, 1, b"noise\n").result() == 6
    assert pool.submit(lambda: sys.stdin.read()).result() == ""


@pytest.mark.parametrize("is_local", [True, False])
def test_messages_and_errors_are_worded_for_the_caller(pool, is_local):
    def note():
        return Message("It is late.", Remedy("Raise {}.", option("gap"))), str(option("seed"))

    def refuse():
        class PlacedError(l2o.InputError):
            def __init__(self, place, finding):
                super().__init__(f"{place}: {finding}", Remedy("Raise {}.", option("gap")))
                self.place = place

        raise PlacedError("here", "it is late.")

    with executor(Workers(1)) as thread, worded_for(flags()):
        chosen = thread.executor if is_local else pool
        assert chosen.submit(note).result() == ("It is late. Raise --gap.", "--seed")
        with pytest.raises(l2o.InputError, match=r"^here: it is late. Raise --gap.$") as raised:
            chosen.submit(refuse).result()
    assert raised.value.place == "here"
    assert raised.value.message.remedies[0].options == [option("gap")]


def test_the_threads_of_a_solve_word_messages_for_the_caller(monkeypatch):
    monkeypatch.setenv("L2O_THREADS", "2")
    both = threading.Barrier(2)

    def word(name):
        both.wait(60)
        return str(option(name))

    with worded_for(flags()):
        assert thread_map(word, ["gap", "seed"]) == ["--gap", "--seed"]


def test_a_map_within_a_map_does_not_wait_for_threads_that_are_taken(monkeypatch):
    monkeypatch.setenv("L2O_THREADS", "2")
    both = threading.Barrier(2)

    def row(numbers):
        both.wait(60)
        return thread_map(abs, numbers)

    assert thread_map(row, [[-1, -2], [-3, -4]]) == [[1, 2], [3, 4]]


def test_a_killed_worker_is_reported_and_the_others_are_ended():
    with (
        pytest.raises(WorkerLostError, match=r"A worker process died.*run the same command again"),
        kept_processes(),
        executor(Workers(2)) as opened,
    ):
        other = opened.executor.submit(signal.pause)
        opened.executor.submit(signal.raise_signal, signal.SIGKILL).result()
    assert other.done()


def test_a_process_that_cannot_start_is_reported(monkeypatch):
    monkeypatch.setattr("sys.executable", "no such program")
    with pytest.raises(WorkerLostError):
        in_own_process("os:getpid")


def test_files_named_like_modules_in_the_working_folder_are_passed_over(tmp_path, monkeypatch):
    for name in ("random", "pickle", "queue", "l2o"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(1)")
    (tmp_path / "mine.py").write_text("def answer():\n    import random\n    return 42\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", ["", *sys.path])  # as in a notebook
    assert in_own_process("mine:answer") == 42


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_workers_end_with_their_parent(tmp_path, ending):
    (tmp_path / "script.py").write_text(SCRIPT)
    with running(sys.executable, "script.py", cwd=tmp_path, stderr=subprocess.PIPE) as parent:
        worker = int(wait_for((tmp_path / "worker").read_text, 60))
        send = os.killpg if ending == signal.SIGINT else os.kill  # Ctrl-C goes to the whole group
        send(parent.pid, ending)
        assert wait_for(lambda: has_ended(worker), 30)
        tracebacks = parent.communicate(timeout=30)[1].count(b"KeyboardInterrupt")
    assert tracebacks == (ending == signal.SIGINT)  # the parent's alone
