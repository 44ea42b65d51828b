import shutil
import subprocess

import yaml

from l2o.experiments.catalogue import EXPERIMENTS
from tests.processes import ENVIRONMENT, TINY_PROFILE
from tests.support import ROOT


def test_dvc_takes_a_short_params_file_and_reruns_only_what_a_change_touches(tmp_path):
    ignored = shutil.ignore_patterns("*.lock", "state")
    shutil.copytree(ROOT / "pipelines", tmp_path / "pipelines", ignore=ignored)
    profile = {section: dict(settings) for section, settings in TINY_PROFILE.items()}
    profile["train"]["classifiers"] = ["logistic"]
    profile["features"]["functions"] = {"mine": "mine:feature"}
    code = tmp_path / "mine.py"
    code.write_text("def feature(instance, offer, copy):\n    return copy\n")
    (tmp_path / ".dvc").mkdir()
    config = (ROOT / ".dvc/config").read_text()
    (tmp_path / ".dvc/config").write_text(config + "    no_scm = true\n")

    def run(*command):
        (tmp_path / "params.yaml").write_text(yaml.safe_dump({"profiles": {"quick": profile}}))
        more = {"L2O_THREADS": "1", "DVC_SITE_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run(
            command, cwd=tmp_path, env=ENVIRONMENT | more, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def stages_run(*targets):
        lines = run("dvc", "repro", *targets).splitlines()
        return [line.split(":")[1][:-1] for line in lines if line.startswith("Running stage")]

    main = "pipelines/dvc.yaml"
    assert stages_run(main) == ["status", "label", "features", "train", "explain", "compare"]
    profile["compare"]["fresh_scenarios"] = 10
    assert stages_run(main) == ["status", "compare"]
    code.write_text(code.read_text().replace("return copy", "return offer.cost"))
    assert stages_run(f"{main}:features") == ["status", "features"]
    experiments = run("dvc", "repro", "--dry", "pipelines/reproduce/dvc.yaml")
    assert all(f"l2o reproduce {name.replace('.', '-')}" in experiments for name in EXPERIMENTS)
    assert "l2o stage forecast" in run("dvc", "repro", "--dry", "pipelines/forecast/dvc.yaml")
    assert "l2o stage waste" in run("dvc", "repro", "--dry", "pipelines/waste/dvc.yaml")
