"""Each stage knows what its inputs were made from."""

import shutil
import sys
from functools import partial

import pandas as pd
import pytest
from sklearn.naive_bayes import GaussianNB

import l2o
from l2o.core.runtime.executors import Workers
from l2o.pipeline.params import read_params
from l2o.pipeline.provenance.code_digests import code_digest, method_digest
from l2o.pipeline.provenance.stamps import STAGES, Provenance
from l2o.pipeline.run import provenance_of
from l2o.research.experiments.catalogue import reproduce
from tests.processes import write_params

pytestmark = pytest.mark.usefixtures("copied_store", "empty_pictures")

ONE = {"classifiers": ["logistic"]}


def test_a_change_stops_the_later_stages_until_its_own_is_run(tmp_path):
    folder = l2o.run_stage("all", write_params(tmp_path, train=ONE), workers=1)
    params = write_params(tmp_path, train=ONE, features={"names": ["copy", "day_share"]})
    with pytest.raises(l2o.InputError, match=r"features\.names.*Run the stage 'features'"):
        l2o.run_stage("compare", params)
    l2o.run_stage("features", params, workers=1)
    for stage in ("explain", "compare"):
        with pytest.raises(l2o.InputError, match="Run the stage 'train'"):
            l2o.run_stage(stage, params)
    for stage in STAGES[2:]:
        l2o.run_stage(stage, params, workers=1)
    assert set(l2o.load_model(folder / "model").manifest.features) == {"copy", "day_share"}

    # A release that wrote no stamps left folders like this one.
    shutil.rmtree(folder / "made-from")
    shutil.rmtree(folder / "explain/replicas")
    l2o.run_stage("compare", params, workers=1)
    assert "classifier" in set(pd.read_csv(folder / "compare/summary.csv")["method"])


def test_reproduce_trains_again_when_its_profile_has_changed(tmp_path):
    def instances_used(count):
        params = write_params(tmp_path, "paper", train=ONE, label={"families": {"sp1": count}})
        return reproduce("bruni-figure-6", params, {}, Workers(1))["sample"][0]["instances"]

    assert [instances_used(6), instances_used(8)] == [6, 8]


def test_estimators_of_the_users_own_are_compared_and_only_a_saved_one_wins(tmp_path, capsys):
    train = {
        "classifiers": [],
        "estimators": {"extra": "sklearn.ensemble:ExtraTreesClassifier"},
        "settings": {"extra": {"n_estimators": 7}},
    }
    params = write_params(tmp_path, train=train)
    folder = l2o.run_stage("all", params, estimators={"bayes": GaussianNB()}, workers=1)
    assert "cannot be saved without code" in capsys.readouterr().err
    assert {"extra", "bayes"} <= set(pd.read_csv(folder / "compare/summary.csv")["method"])
    assert len(l2o.load_model(folder / "model").predictor.arrays["roots"]) == 7
    with pytest.raises(l2o.InputError, match="only its scores"):
        l2o.load_model(folder / "train/bayes")


def test_an_edit_to_a_feature_made_with_partial_is_noticed(tmp_path, monkeypatch):
    def is_stale_after(source):
        (tmp_path / "scaled.py").write_text(source)
        sys.modules.pop("scaled", None)
        provenance = provenance_of(read_params(params), {}, {})
        changes = provenance.changes("features")
        with provenance.stamping("features"):
            return changes == ["features['mine']"]

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(Provenance, "require_inputs", lambda *_: None)
    params = write_params(tmp_path, features={"functions": {"mine": "scaled:mine"}})
    source = "from functools import partial\nmine = partial(lambda *_, by: by, by=2)\n"
    edits = [source, source, source.replace("2", "3"), source.replace(": by", ": -by")]
    assert list(map(is_stale_after, edits)) == [False, False, True, True]


def test_the_values_bound_to_a_passed_function_count():
    def closure(factor):
        return lambda *_: factor

    class Scaled:
        def __init__(self, factor):
            self.factor = factor

        def __call__(self, *_):
            return self.factor

    for make in (closure, Scaled, lambda factor: partial(max, {"by": factor})):
        assert code_digest(make(2)) == code_digest(make(2)) != code_digest(make(3))


def test_a_class_of_l2o_that_a_problem_names_counts_as_stored_stamps_have_it():
    class Named(l2o.ProgramProblem):
        Result = l2o.Solved

        def solve(self, instance, time_limit):
            return self.Result(None)

    assert method_digest(Named(), "solve") == "c7a50f75ee50"
