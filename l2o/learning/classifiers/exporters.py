"""Fitted scikit-learn and LightGBM models, as the arrays of a predictor."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.learning.classifiers.predictor import Arrays, probabilities_by, sigmoid

# An SVM has no probabilities. This gives 0.95 at the edge of its margin.
MARGIN_SLOPE = 3


class Exported(NamedTuple):
    kind: str
    arrays: Arrays
    probabilities: Callable[[Floats], Floats]  # the library's own, which the arrays must reproduce


@dataclass(frozen=True)
class _Tree:
    """Per node. A leaf has no feature, and holds its value in `split`."""

    feature: Ints
    split: Floats
    children: Ints


def _joined(trees: list[_Tree]) -> Arrays:
    roots = np.cumsum([0, *(len(tree.feature) for tree in trees[:-1])])
    children = [tree.children + root for tree, root in zip(trees, roots, strict=True)]
    return {
        "roots": roots.astype(np.int32),
        "feature": np.concatenate([tree.feature for tree in trees]).astype(np.int16),
        "split": np.concatenate([tree.split for tree in trees]).astype(np.float64),
        "children": np.vstack(children).astype(np.int32),
    }


def _tree(estimator: Any, leaf: Callable[[Floats], Floats]) -> _Tree:
    tree = estimator.tree_
    probability = tree.value[:, 0, estimator.classes_ == 1].sum(axis=1) / tree.value[:, 0].sum(
        axis=1
    )
    split = np.where(tree.feature < 0, leaf(probability), tree.threshold)
    return _Tree(tree.feature, split, np.c_[tree.children_left, tree.children_right])


def _as_it_predicts(model: Any, kind: str, arrays: Arrays) -> Exported:
    return Exported(kind, arrays, partial(probabilities_by, model))


def forest(model: Any) -> Exported:
    members = getattr(model, "estimators_", [model])
    trees = [_tree(tree, lambda probability: probability / len(members)) for tree in members]
    return _as_it_predicts(model, "forest", _joined(trees))


def adaboost(model: Any) -> Exported:
    votes = 2 * model.estimator_weights_ / model.estimator_weights_.sum()
    trees = [
        _tree(tree, lambda probability, vote=vote: np.where(probability > 0.5, vote, -vote))  # type: ignore[misc]
        for tree, vote in zip(model.estimators_, votes, strict=False)
    ]
    return _as_it_predicts(model, "boosted", _joined(trees))


def lightgbm(model: Any) -> Exported:
    arrays = booster_trees(model.booster_)
    scale = model.get_params().get("sigmoid", 1.0)
    if model.booster_.dump_model(num_iteration=1)["average_output"]:  # a random forest
        scale /= len(arrays["roots"])
    arrays["split"][arrays["feature"] < 0] *= scale
    return _as_it_predicts(model, "boosted", arrays)


def booster_trees(booster: Any) -> Arrays:
    trees = []
    for tree in booster.dump_model()["tree_info"]:
        nodes = [tree["tree_structure"]]
        children = []
        for node in nodes:  # grows as it goes, breadth first
            children.append((len(nodes), len(nodes) + 1))
            nodes += [node["left_child"], node["right_child"]] if "threshold" in node else []
        feature = [node.get("split_feature", -1) for node in nodes]
        split = [node.get("threshold", node.get("leaf_value")) for node in nodes]
        trees.append(_Tree(np.array(feature), np.array(split), np.array(children)))
    return _joined(trees)


def linear(model: Any) -> Exported:
    return _as_it_predicts(model, "layers", {"weights0": model.coef_.T, "bias0": model.intercept_})


def perceptron(model: Any) -> Exported:
    if model.activation != "relu":
        raise ValueError("only rectified layers can be saved")
    weights = {f"weights{layer}": part for layer, part in enumerate(model.coefs_)}
    biases = {f"bias{layer}": part for layer, part in enumerate(model.intercepts_)}
    return _as_it_predicts(model, "layers", weights | biases)


def support_vectors(model: Any) -> Exported:
    """The probability is a sigmoid of the margin, unless the SVM was asked for its own."""
    if model.kernel != "rbf":
        raise ValueError("only the radial kernel can be saved")
    arrays = {
        "points": model.support_vectors_.astype(np.float32),
        "weights": MARGIN_SLOPE * model.dual_coef_[0],
        "bias": MARGIN_SLOPE * model.intercept_[0],
        "gamma": model.gamma,
    }
    if hasattr(model, "predict_proba"):
        return _as_it_predicts(model, "radial", arrays)
    return Exported(
        "radial", arrays, lambda rows: sigmoid(MARGIN_SLOPE * model.decision_function(rows))
    )


def gaussian_process(model: Any) -> Exported:
    """The probability is the sigmoid of the latent mean."""
    fitted = model.base_estimator_
    residuals = fitted.y_train_ - fitted.pi_
    arrays = {
        "points": fitted.X_train_.astype(np.float32),
        "weights": fitted.kernel_.k1.constant_value * residuals,
        "bias": 0.0,
        "gamma": 0.5 / fitted.kernel_.k2.length_scale**2,
    }
    return Exported(
        "radial", arrays, lambda rows: sigmoid(fitted.kernel_(rows, fitted.X_train_) @ residuals)
    )


# By the name of the estimator's class.
EXPORTERS: dict[str, Callable[[Any], Exported]] = {
    "AdaBoostClassifier": adaboost,
    "DecisionTreeClassifier": forest,
    "ExtraTreeClassifier": forest,
    "ExtraTreesClassifier": forest,
    "GaussianProcessClassifier": gaussian_process,
    "LGBMClassifier": lightgbm,
    "LinearDiscriminantAnalysis": linear,
    "LinearSVC": linear,
    "LogisticRegression": linear,
    "LogisticRegressionCV": linear,
    "MLPClassifier": perceptron,
    "RandomForestClassifier": forest,
    "SVC": support_vectors,
}
