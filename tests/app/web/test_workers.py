"""The server's workers, without the server."""

import os
import signal
from queue import SimpleQueue

import pytest

from l2o.app.web import workers
from l2o.app.web.workers import WorkerPool, WorkerTask
from tests.processes import has_ended, wait_for

WORK = """
import os, sys, threading, time
from l2o.core.runtime.control import Progress, current, report

def echo(content, send):
    send("read", content)

def fail(_, send):
    raise KeyError("van")

def send_a_lock(_, send):
    send("read", threading.Lock())

def leave(_, send):
    sys.exit(3)

def crash(_, send):
    send("read", "half of it")
    os._exit(1)

def hang(_, send):
    send("read", os.getpid())
    time.sleep(600)

def search(_, send):
    report(Progress("searching"))
    while not current().is_stopped:
        time.sleep(0.01)
    send("answered", "the best so far")
"""


class Followed:
    def __init__(self, pool, work, arguments=None):
        self._messages = SimpleQueue()
        self.task = WorkerTask(f"work_for_tests:{work}", arguments, self._messages.put)
        pool.queue.put(self.task)

    def until(self, kind):
        """The content of the messages so far, by their kind."""
        heard = {}
        while kind not in heard:
            heard.update([self._messages.get(timeout=60)])
        return heard


@pytest.fixture(scope="module")
def pool(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work")
    (folder / "work_for_tests.py").write_text(WORK)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        opened = WorkerPool(1, "os:getpid")
        yield opened
        opened.close()


def still_works(pool):
    return Followed(pool, "echo", 7).until("ended") == {"started": None, "read": 7, "ended": None}


@pytest.mark.parametrize(
    ("work", "cause"),
    [("fail", "KeyError('van')"), ("send_a_lock", "pickle"), ("leave", "SystemExit(3)")],
)
def test_a_fault_is_reported(pool, work, cause):
    reason = Followed(pool, work).until("ended")["failed"].reason
    assert "fault in l2o" in reason
    assert cause in reason
    assert still_works(pool)


def test_a_worker_that_crashes_is_replaced_and_what_it_had_sent_arrives(pool):
    heard = Followed(pool, "crash").until("ended")
    assert (heard["read"], heard["failed"].reason) == ("half of it", workers.LOST)
    assert still_works(pool)


def test_a_listener_that_fails_does_not_end_the_worker(pool, caplog):
    pool.queue.put(WorkerTask("work_for_tests:echo", 1, lambda message: 1 / 0))
    assert still_works(pool)
    assert "'read' of a worker was not handled" in caplog.text


def test_a_task_that_is_stopped_in_the_queue_never_starts(pool):
    busy, waiting = Followed(pool, "search"), Followed(pool, "echo")
    pool.stop(waiting.task)
    pool.stop(busy.task)
    assert waiting.until("ended") == {"ended": None}


def test_a_stopped_task_gives_its_answer(pool):
    followed = Followed(pool, "search")
    assert followed.until("progress")["progress"].stage == "searching"
    pool.stop(followed.task)
    assert followed.until("ended") == {"answered": "the best so far", "ended": None}


@pytest.mark.parametrize("ignores_stop", [False, True])
def test_a_worker_that_is_killed_is_replaced(pool, monkeypatch, ignores_stop):
    monkeypatch.setattr(workers, "SECONDS_TO_STOP", 0)
    followed = Followed(pool, "hang")
    process = followed.until("read")["read"]
    if ignores_stop:
        pool.stop(followed.task)
    else:
        os.kill(process, signal.SIGKILL)
    assert followed.until("ended")["failed"].reason == workers.LOST
    assert has_ended(process)
    assert still_works(pool)


def test_closing_ends_a_busy_worker(pool):
    own = WorkerPool(1, "os:getpid")
    process = Followed(own, "hang").until("read")["read"]
    own.close()
    assert wait_for(lambda: has_ended(process), 30)


def test_a_worker_that_cannot_prepare_fails_its_task():
    broken = WorkerPool(1, "os:abort_preparing")
    try:
        assert "failed" in Followed(broken, "echo").until("ended")
        assert not broken.is_ready
    finally:
        broken.close()
