import pytest

from l2o.research.benchmarks import tasks


@pytest.fixture
def in_this_process(monkeypatch):
    """A fresh process takes seconds to start, so most tests run a suite's jobs in their own."""
    monkeypatch.setenv("L2O_THREADS", "1")
    monkeypatch.setattr(tasks, "isolated", lambda task, **_: tasks.with_peak_memory(task))
