"""Fitted scikit-learn and LightGBM models, as the arrays of a predictor."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from l2o.learning.predictor import Arrays
from l2o.runtime.arrays import Floats, Ints


class Exported(NamedTuple):
    kind: str
    arrays: Arrays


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
    chance = tree.value[:, 0, estimator.classes_ == 1].sum(axis=1) / tree.value[:, 0].sum(axis=1)
    split = np.where(tree.feature < 0, leaf(chance), tree.threshold)
    return _Tree(tree.feature, split, np.c_[tree.children_left, tree.children_right])


def forest(model: Any) -> Exported:
    trees = getattr(model, "estimators_", [model])
    return Exported(
        "forest", _joined([_tree(tree, lambda chance: chance / len(trees)) for tree in trees])
    )


def adaboost(model: Any) -> Exported:
    votes = 2 * model.estimator_weights_ / model.estimator_weights_.sum()
    trees = [
        _tree(tree, lambda chance, vote=vote: np.where(chance > 0.5, vote, -vote))  # type: ignore[misc]
        for tree, vote in zip(model.estimators_, votes, strict=False)
    ]
    return Exported("boosted", _joined(trees))


def lightgbm(model: Any) -> Exported:
    return Exported("boosted", booster_trees(model.booster_))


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
    return Exported("layers", {"weights0": model.coef_.T, "bias0": model.intercept_})


def perceptron(model: Any) -> Exported:
    if model.activation != "relu":
        raise ValueError("only rectified layers can be saved")
    weights = {f"weights{layer}": part for layer, part in enumerate(model.coefs_)}
    return Exported(
        "layers", weights | {f"bias{layer}": part for layer, part in enumerate(model.intercepts_)}
    )


def support_vectors(model: Any) -> Exported:
    """The chance is a sigmoid of the margin, 0.95 at the margin's edge; labels are the SVM's
    own."""
    if model.kernel != "rbf":
        raise ValueError("only the radial kernel can be saved")
    return Exported(
        "radial",
        {
            "points": model.support_vectors_.astype(np.float32),
            "weights": 3 * model.dual_coef_[0],
            "bias": 3 * model.intercept_[0],
            "gamma": model._gamma,
        },
    )


def gaussian_process(model: Any) -> Exported:
    """The chance is the sigmoid of the latent mean; labels are the process's own."""
    fitted = model.base_estimator_
    return Exported(
        "radial",
        {
            "points": fitted.X_train_.astype(np.float32),
            "weights": fitted.kernel_.k1.constant_value * (fitted.y_train_ - fitted.pi_),
            "bias": 0.0,
            "gamma": 0.5 / fitted.kernel_.k2.length_scale**2,
        },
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
