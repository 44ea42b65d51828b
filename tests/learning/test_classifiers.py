import sys

import numpy as np
import pytest
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.naive_bayes import GaussianNB

from l2o import InputError
from l2o.core.runtime.executors import in_own_process
from l2o.learning.classifiers import exporters
from l2o.learning.classifiers import training as classifiers
from l2o.learning.classifiers.explanation import contributions, correlated_groups, explain
from l2o.learning.classifiers.training import CLASSIFIERS, Classifier, Examples, fit
from l2o.learning.saved import Manifest, Model, read_model


def examples(seed=0, rows=300):
    features = np.random.default_rng(seed).normal(size=(rows, 4))
    labels = (features[:, 0] + 0.5 * features[:, 2] > 0).astype(np.int64)
    return Examples(features, labels, np.ones(rows, bool), np.arange(0, rows, 10))


def librarys_own(name, estimator, rows):
    """Chances, or labels where the library's chances are defined differently."""
    if name == "knn":
        from sklearn.neighbors import KNeighborsClassifier

        return KNeighborsClassifier(9).fit(estimator, examples().labels).predict_proba(rows)[:, 1]
    if name == "lstm":
        return in_own_process("tests.learning.torch_lstm:chances", estimator, rows)
    return (
        estimator.predict(rows)
        if "svm" in name or name == "gaussian_process"
        else estimator.predict_proba(rows)[:, 1]
    )


@pytest.mark.parametrize("name", CLASSIFIERS)
def test_learns_saves_and_predicts_as_its_library_does(name, tmp_path):
    fitted, unseen = fit(Classifier(name), examples(), seed=1), examples(seed=9, rows=100)
    Model(
        Manifest(classifier=name, kind=fitted.predictor.kind, features=list("abcd")),
        fitted.predictor,
    ).save(tmp_path)
    predictor = read_model(tmp_path).predictor
    chances = predictor.predict(unseen.features)
    assert np.mean((chances >= 0.5) == unseen.labels) > 0.85
    plain = {"knn": predictor.scaled(examples().features), "lstm": predictor.arrays}
    estimator = plain.get(name, fitted.estimator)
    theirs = librarys_own(name, estimator, predictor.scaled(unseen.features))
    assert (np.rint(chances) if theirs.dtype.kind == "i" else chances) == pytest.approx(
        theirs, abs=1e-4
    )
    assert fit(Classifier(name), examples(), seed=1).predictor.predict(
        unseen.features
    ) == pytest.approx(chances)

    shap = explain(predictor, examples(), rows=12, seed=0)
    assert shap.importance.argmax() == 0
    if name != "lstm":
        assert shap.base + shap.values.sum(axis=1) == pytest.approx(
            predictor.predict(shap.features), abs=1e-6
        )
    after = predictor.after(unseen.features[:5])
    assert contributions(predictor, unseen.features, 5).sum() == pytest.approx(
        chances[5] - after(predictor.typical[None])[0]
    )


@pytest.mark.parametrize("name", CLASSIFIERS)
def test_one_class_gives_a_constant(name):
    fitted = fit(Classifier(name), examples()._replace(labels=np.ones(300, np.int64)), 0)
    assert fitted.predictor.predict(np.zeros((2, 4))).tolist() == [1, 1]
    assert "constant" in fitted.notes[0]
    assert "All labels are alike" in fitted.notes[0]


def test_the_gaussian_process_says_that_it_subsamples(monkeypatch):
    monkeypatch.setitem(classifiers.MOST_ROWS, "gaussian_process", 50)
    fitted = fit(Classifier("gaussian_process"), examples(), 0)
    assert len(fitted.predictor.arrays["points"]) == 50
    assert "50 of 300" in fitted.notes[0]


def test_settings_reach_the_estimator_and_a_misspelt_one_is_refused():
    fitted = fit(Classifier("decision_tree", {"max_leaf_nodes": 2}), examples(), 0)
    assert len(fitted.predictor.arrays["feature"]) == 3
    assert fit(Classifier("knn", {"neighbours": 3}), examples(), 0).predictor.arrays["count"] == 3
    with pytest.raises(InputError, match="Did you mean 'max_leaf_nodes'"):
        fit(Classifier("decision_tree", {"max_leaf_node": 2}), examples(), 0)
    with pytest.raises(InputError, match="decision_tree cannot be trained"):
        fit(Classifier("decision_tree", {"max_leaf_nodes": "many"}), examples(), 0)


@pytest.mark.parametrize(
    ("classifier", "can_be_saved"),
    [
        (Classifier("mine", estimator=ExtraTreesClassifier(5)), True),
        (Classifier("mine", estimator=GaussianNB()), False),
        (Classifier("mlp", {"activation": "tanh"}), False),
        (Classifier("rbf_svm", {"kernel": "poly"}), False),
        (Classifier("rbf_svm", {"gamma": "scale"}), True),
        (Classifier("rbf_svm", {"gamma": "auto"}), True),
    ],
)
def test_any_estimator_predicts_and_says_if_it_cannot_be_saved(classifier, can_be_saved):
    fitted = fit(classifier, examples(), 0)
    unseen = examples(seed=9)
    theirs = fitted.estimator.predict(fitted.predictor.scaled(unseen.features))
    assert ((fitted.predictor.predict(unseen.features) > 0.5) == theirs).all()
    assert (fitted.predictor.kind != "estimator") == can_be_saved
    assert any("without code" in note for note in fitted.notes) != can_be_saved


def test_correlated_features_share_a_group():
    first, second, third = np.random.default_rng(0).normal(size=(3, 200))
    features = np.c_[first, second, -np.exp(first), first + third, np.ones(200)]
    assert correlated_groups(features) == [[0, 2], [1], [3], [4]]


@pytest.mark.parametrize(
    ("settings", "can_be_saved"),
    [
        ({"boosting_type": "rf", "subsample": 0.7, "subsample_freq": 1}, True),
        ({"sigmoid": 3}, True),
        ({"linear_tree": True}, False),
    ],
)
def test_a_saved_model_has_the_librarys_chances_or_is_not_saved(settings, can_be_saved):
    fitted = fit(Classifier("lightgbm", settings), examples(), 0)
    unseen = examples(seed=9).features
    theirs = fitted.estimator.predict_proba(fitted.predictor.scaled(unseen))[:, 1]
    assert fitted.predictor.predict(unseen) == pytest.approx(theirs, abs=1e-6)
    assert (fitted.predictor.kind != "estimator") == can_be_saved


def test_right_labels_with_wrong_chances_are_not_saved(monkeypatch):
    def too_sure(model):
        exported = exporters.linear(model)
        return exported._replace(arrays={name: 2 * part for name, part in exported.arrays.items()})

    monkeypatch.setitem(exporters.EXPORTERS, "LogisticRegression", too_sure)
    assert fit(Classifier("logistic"), examples(), 0).predictor.kind == "estimator"


def test_lightgbm_takes_its_own_names_for_settings():
    fitted = fit(Classifier("lightgbm", {"max_bin": 3, "min_data_in_leaf": 100}), examples(), 0)
    arrays = fitted.predictor.arrays
    assert len(set(arrays["split"][arrays["feature"] == 0])) <= 2
    assert len(arrays["feature"]) <= 5 * len(arrays["roots"])
    assert (fitted.settings["max_bin"], fitted.settings["min_child_samples"]) == ("3", "100")
    with pytest.raises(InputError, match="Did you mean 'max_bin'"):
        fit(Classifier("lightgbm", {"max_bins_": 3}), examples(), 0)
    with pytest.raises(InputError, match="are one setting"):
        fit(Classifier("lightgbm", {"lambda_l2": 1, "reg_lambda": 2}), examples(), 0)


def test_the_lstm_obeys_its_epochs_and_leaves_torch_out_of_this_process():
    fitted = fit(Classifier("lstm", {"epochs": 1}), examples(), 0)
    assert fitted.settings["epochs"] == "1"
    assert np.abs(fitted.predictor.predict(examples().features) - 0.5).max() < 0.3
    assert "torch" not in sys.modules
