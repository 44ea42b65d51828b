import shutil
import subprocess

import yaml

from l2o.research.experiments.catalogue import EXPERIMENTS
from tests.pipeline.insurance import QUICK, SOURCE
from tests.processes import ENVIRONMENT, TINY_PROFILE
from tests.support import ROOT

MAIN = "pipelines/dvc.yaml"
EVERY_STAGE = ["status", "label", "features", "train", "explain", "compare"]


class Project:
    """A folder with the pipelines, whose params.yaml follows `profile`."""

    def __init__(self, folder, profile):
        self.folder = folder
        self.profile = profile
        ignored = shutil.ignore_patterns("*.lock", "state")
        shutil.copytree(ROOT / "pipelines", folder / "pipelines", ignore=ignored)
        (folder / ".dvc").mkdir()
        config = (ROOT / ".dvc/config").read_text()
        (folder / ".dvc/config").write_text(config + "    no_scm = true\n")

    def repro(self, *arguments):
        settings = yaml.safe_dump({"profiles": {"quick": self.profile}})
        (self.folder / "params.yaml").write_text(settings)
        more = {"L2O_THREADS": "1", "DVC_SITE_CACHE_DIR": str(self.folder / "cache")}
        done = subprocess.run(
            ["dvc", "repro", *arguments],
            cwd=self.folder,
            env=ENVIRONMENT | more,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def stages_run(self, target):
        lines = self.repro(target).splitlines()
        return [line.split(":")[1][:-1] for line in lines if line.startswith("Running stage")]


def test_dvc_takes_a_short_params_file_and_reruns_only_what_a_change_touches(tmp_path):
    profile = {section: dict(settings) for section, settings in TINY_PROFILE.items()}
    profile["train"]["classifiers"] = ["logistic"]
    profile["features"]["functions"] = {"mine": "mine:feature"}
    code = tmp_path / "mine.py"
    code.write_text("def feature(instance, offer, copy):\n    return copy\n")
    project = Project(tmp_path, profile)
    assert project.stages_run(MAIN) == EVERY_STAGE
    profile["compare"]["fresh_scenarios"] = 10
    assert project.stages_run(MAIN) == ["status", "compare"]
    code.write_text(code.read_text().replace("return copy", "return offer.cost"))
    assert project.stages_run(f"{MAIN}:features") == ["status", "features"]
    experiments = project.repro("--dry", "pipelines/reproduce/dvc.yaml")
    assert all(f"l2o reproduce {name.replace('.', '-')}" in experiments for name in EXPERIMENTS)
    assert "l2o stage forecast" in project.repro("--dry", "pipelines/forecast/dvc.yaml")
    assert "l2o stage waste" in project.repro("--dry", "pipelines/waste/dvc.yaml")


def test_dvc_follows_the_code_of_a_problem_of_ones_own(tmp_path):
    code = tmp_path / "insurance.py"
    code.write_text(SOURCE)
    project = Project(tmp_path, QUICK | {"problem": "insurance:Insurance"})
    page = tmp_path / "runs/quick/report.html"
    assert project.stages_run(MAIN) == EVERY_STAGE
    assert "always" in page.read_text()
    code.write_text(SOURCE.replace('"always"', '"cover-all"'))
    assert project.stages_run(MAIN) == ["status", "compare"]
    assert "cover-all" in page.read_text()
