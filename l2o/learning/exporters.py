"""Fitted scikit-learn and LightGBM models, as the arrays of a predictor."""

from collections.abc import Callable
from typing import Any

import numpy as np

from l2o.learning.predictor import Arrays
from l2o.runtime.arrays import Floats

Exported = tuple[str, Arrays]


def _joined(trees: list[tuple[Any, Any, Any]]) -> Arrays:
    roots = np.cumsum([0, *(len(feature) for feature, _, _ in trees[:-1])])
    return {
        "roots": roots.astype(np.int32),
        "feature": np.concatenate([feature for feature, _, _ in trees]).astype(np.int16),
        "split": np.concatenate([split for _, split, _ in trees]).astype(np.float64),
        "children": np.vstack(
            [tree[2] + root for tree, root in zip(trees, roots, strict=True)]
        ).astype(np.int32),
    }


def _tree(estimator: Any, leaf: Callable[[Floats], Floats]) -> tuple[Any, Any, Any]:
    tree = estimator.tree_
    chance = tree.value[:, 0, estimator.classes_ == 1].sum(axis=1) / tree.value[:, 0].sum(axis=1)
    split = np.where(tree.feature < 0, leaf(chance), tree.threshold)
    return tree.feature, split, np.c_[tree.children_left, tree.children_right]


def forest(model: Any) -> Exported:
    trees = getattr(model, "estimators_", [model])
    return "forest", _joined([_tree(tree, lambda chance: chance / len(trees)) for tree in trees])


def adaboost(model: Any) -> Exported:
    votes = 2 * model.estimator_weights_ / model.estimator_weights_.sum()
    trees = [
        _tree(tree, lambda chance, vote=vote: np.where(chance > 0.5, vote, -vote))  # type: ignore[misc]
        for tree, vote in zip(model.estimators_, votes, strict=False)
    ]
    return "boosted", _joined(trees)


def lightgbm(model: Any) -> Exported:
    return "boosted", booster_trees(model.booster_)


def booster_trees(booster: Any) -> Arrays:
    trees = []
    for tree in booster.dump_model()["tree_info"]:
        nodes, children = [tree["tree_structure"]], []
        for node in nodes:  # grows as it goes, breadth first
            children.append((len(nodes), len(nodes) + 1))
            nodes += [node["left_child"], node["right_child"]] if "threshold" in node else []
        feature = [node.get("split_feature", -1) for node in nodes]
        split = [node.get("threshold", node.get("leaf_value")) for node in nodes]
        trees.append((np.array(feature), np.array(split), np.array(children)))
    return _joined(trees)


def linear(model: Any) -> Exported:
    return "layers", {"weights0": model.coef_.T, "bias0": model.intercept_}


def perceptron(model: Any) -> Exported:
    weights = {f"weights{layer}": part for layer, part in enumerate(model.coefs_)}
    return "layers", weights | {
        f"bias{layer}": part for layer, part in enumerate(model.intercepts_)
    }


def support_vectors(model: Any) -> Exported:
    """The chance is a sigmoid of the margin, 0.95 at the margin's edge; labels are the SVM's
    own."""
    return "radial", {
        "points": model.support_vectors_.astype(np.float32),
        "weights": 3 * model.dual_coef_[0],
        "bias": 3 * model.intercept_[0],
        "gamma": model.gamma,
    }


def gaussian_process(model: Any) -> Exported:
    """The chance is the sigmoid of the latent mean; labels are the process's own."""
    fitted = model.base_estimator_
    return "radial", {
        "points": fitted.X_train_.astype(np.float32),
        "weights": fitted.kernel_.k1.constant_value * (fitted.y_train_ - fitted.pi_),
        "bias": 0.0,
        "gamma": 0.5 / fitted.kernel_.k2.length_scale**2,
    }
