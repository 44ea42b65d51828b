import subprocess

import numpy as np
import pytest

from l2o.runtime import guarded_mip
from l2o.runtime.budget import Budget
from l2o.runtime.mip import Program


@pytest.fixture
def program(monkeypatch):
    monkeypatch.setattr(guarded_mip, "MOST_NONZEROS_IN_PROCESS", 0)
    cover = Program()
    cover.put(cover.add_rows([10]), cover.add_columns([3, 4]), [4, 7])
    return cover


def test_a_child_process_returns_the_optimum(program):
    values, bound = guarded_mip.solve_guarded(program, Budget())
    assert (np.rint(values).tolist(), bound) == ([1, 1], pytest.approx(7))


def test_a_solver_that_ignores_its_limit_is_killed(program, monkeypatch):
    children, start = [], subprocess.Popen
    monkeypatch.setattr(guarded_mip, "_CHILD", "import time; time.sleep(600)")
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[0]
    )
    assert guarded_mip.solve_guarded(program, Budget(0.2)) == (None, -np.inf)
    assert children[0].returncode < 0
