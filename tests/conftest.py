import json
import os
from typing import NamedTuple

import pytest

from l2o.app.cli.main import main
from l2o.solver.planning.warm_up import warm_up_all
from tests.options import in_pythons_words

os.environ.pop("MLFLOW_TRACKING_URI", None)
os.environ |= {"MLFLOW_DISABLE_TELEMETRY": "true", "DVC_NO_ANALYTICS": "1"}


def pytest_configure():
    warm_up_all()  # once, before test processes compile side by side


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        result = Run(ended.value.code or 0, *capsys.readouterr())
        assert in_pythons_words(result.out + result.err) == [], "a message was worded for Python"
        return result

    return run
