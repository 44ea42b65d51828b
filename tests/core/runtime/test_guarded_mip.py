import subprocess

import numpy as np
import pytest

from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation import guarded_mip
from l2o.core.runtime.optimisation.mip import solve_mip
from l2o.core.runtime.optimisation.program import Program


@pytest.fixture
def program(monkeypatch):
    monkeypatch.setattr(guarded_mip, "MOST_NONZEROS_IN_PROCESS", 0)
    cover = Program()
    cover.put(cover.add_rows([10]), cover.add_columns([3, 4]), [4, 7])
    return cover


def test_a_child_process_returns_the_optimum(program):
    found = solve_mip(program, Budget())
    assert (np.rint(found.values).tolist(), found.has_failed) == ([1, 1], False)
    assert 7 - 1e-7 < found.bound < 7


def test_a_solver_that_ignores_its_limit_is_killed(program, monkeypatch):
    children, start = [], subprocess.Popen
    monkeypatch.setattr("l2o.core.runtime.child._START", "import time; time.sleep(600)")
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[0]
    )
    assert solve_mip(program, Budget(0.2)) == guarded_mip.MipResult(None, -np.inf, has_failed=False)
    assert children[0].returncode < 0


@pytest.mark.parametrize(
    ("name", "value"),
    [("sys.executable", "no such program"), ("l2o.core.runtime.child._START", "raise SystemExit")],
)
def test_a_child_that_cannot_start_or_dies_is_a_failure(program, monkeypatch, name, value):
    monkeypatch.setattr(name, value)
    assert solve_mip(program, Budget()) == guarded_mip.MipResult(None, -np.inf, has_failed=True)
