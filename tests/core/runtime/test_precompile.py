import os
from pathlib import Path
from time import monotonic, sleep

from l2o.core.runtime.precompile import compile_steps
from tests.support import ROOT


def sign():
    """Wait until another process has signed too, so that one cannot take both steps."""
    folder = Path(os.environ["SIGNATURES"])
    (folder / str(os.getpid())).touch()
    deadline = monotonic() + 60
    while len(list(folder.iterdir())) < 2 and monotonic() < deadline:
        sleep(0.01)


def test_a_helper_process_takes_some_steps(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("SIGNATURES", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setattr("l2o.core.runtime.precompile.cores", lambda: 2)
    at_the_end = []
    compile_steps("Signing", [sign, sign], lambda: at_the_end.extend(tmp_path.iterdir()), True)
    assert len(at_the_end) == 2
    assert capsys.readouterr().err == "Signing. This happens once.\n"


def test_without_helpers_all_steps_are_still_made(monkeypatch):
    monkeypatch.setattr("l2o.core.runtime.precompile.cores", lambda: 2)
    monkeypatch.setattr("sys.executable", "no such program")
    made = []
    compile_steps("Counting", [lambda: made.append(1)] * 3, lambda: made.append(2), True)
    assert made == [1, 1, 1, 2]
