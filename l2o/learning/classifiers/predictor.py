"""Trained classifiers as plain arrays. They predict with NumPy and run no code on loading."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import kernel
from l2o.core.runtime.ratios import clamped

Arrays = dict[str, Any]
LOWEST_LEAF_MARK = -2  # in place of a feature: scikit-learn has this, and LightGBM -1
MOST_DEVIATIONS = 8
LIVE = "estimator"  # the kind of a LivePredictor


def sigmoid(score: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(score / 2)


@kernel
def sum_of_trees(rows: Floats, roots: Ints, feature: Ints, split: Floats, children: Ints) -> Floats:
    """A node with no feature is a leaf, and holds its value in `split`."""
    sums = np.zeros(len(rows))
    nodes = np.empty(len(roots), np.int64)
    for row in range(len(rows)):
        for tree in range(len(roots)):
            nodes[tree] = roots[tree]
        # All trees take a step together, so that the processor need not wait for each in turn.
        moving = len(roots)
        total = 0.0
        while moving:
            kept = 0
            for tree in range(moving):
                node = np.uint64(nodes[tree])
                is_inner = feature[node] >= 0
                value = rows[row, np.uint64(max(feature[node], 0))]
                nodes[np.uint64(kept)] = children[node, np.uint64(value > split[node])]
                total += 0.0 if is_inner else split[node]
                kept += is_inner
            moving = kept
        sums[row] = total
    return sums


def trees(arrays: Arrays, rows: Floats) -> Floats:
    """The indices have the types in which they are saved, so that none is copied."""
    return sum_of_trees(
        rows,
        arrays["roots"].astype(np.int32, copy=False),
        arrays["feature"].astype(np.int16, copy=False),
        arrays["split"],
        arrays["children"].astype(np.int32, copy=False),
    )


def check_trees(arrays: Arrays, features: int) -> None:
    # The compiled loop checks no index.
    roots, feature, split, children = (arrays[n] for n in ("roots", "feature", "split", "children"))
    nodes = len(feature)
    inner = np.flatnonzero(feature >= 0)
    is_sound = (
        (feature.shape, split.shape, children.shape, roots.ndim)
        == ((nodes,), (nodes,), (nodes, 2), 1)
        and split.dtype == np.float64
        and all(part.dtype.kind == "i" for part in (roots, feature, children))
        and ((feature < features) & (feature >= LOWEST_LEAF_MARK)).all()
        and ((roots >= 0) & (roots < nodes)).all()
        and ((children[inner] > inner[:, None]) & (children[inner] < nodes)).all()
    )
    if not is_sound:
        raise ValueError("the trees are malformed")


def _layers(arrays: Arrays, rows: Floats) -> Floats:
    for layer in range(sum(name.startswith("weights") for name in arrays)):
        inputs = np.maximum(rows, 0) if layer else rows
        rows = inputs @ arrays[f"weights{layer}"] + arrays[f"bias{layer}"]
    return sigmoid(rows[:, 0])


def _by_distance(points: Floats, rows: Floats, score: Callable[[Floats], Floats]) -> Floats:
    points = points.astype(float)
    norms = (points**2).sum(axis=1)
    blocks = np.array_split(rows, 1 + len(rows) * len(points) // 2_000_000)
    return np.concatenate(
        [score((b**2).sum(axis=1)[:, None] + norms - 2 * b @ points.T) for b in blocks]
    )


def _radial(arrays: Arrays, rows: Floats) -> Floats:
    def score(squares: Floats) -> Floats:
        return sigmoid(np.exp(-arrays["gamma"] * squares) @ arrays["weights"] + arrays["bias"])

    return _by_distance(arrays["points"], rows, score)


def _neighbours(arrays: Arrays, rows: Floats) -> Floats:
    count = int(arrays["count"])

    def vote(squares: Floats) -> Floats:
        return arrays["labels"][np.argpartition(squares, count - 1, axis=1)[:, :count]].mean(axis=1)

    return _by_distance(arrays["points"], rows, vote)


class _LstmOutput(NamedTuple):
    probabilities: Floats
    memory: Floats


def _lstm_step(arrays: Arrays, rows: Floats, memory: Floats) -> _LstmOutput:
    """`memory` holds the hidden state and the cell, as the bins before left them."""
    gates = rows @ arrays["input"] + memory[0] @ arrays["hidden"] + arrays["bias"]
    input_gate, forget_gate, cell_gate, output_gate = np.split(gates, 4, axis=-1)
    cell = sigmoid(forget_gate) * memory[1] + sigmoid(input_gate) * np.tanh(cell_gate)
    hidden = sigmoid(output_gate) * np.tanh(cell)
    probabilities = sigmoid(hidden @ arrays["output"] + arrays["output_bias"])
    return _LstmOutput(probabilities, np.array([hidden, cell]))


def _lstm(arrays: Arrays, rows: Floats) -> _LstmOutput:
    memory: Floats = np.zeros((2, len(arrays["output"])))
    probabilities = np.empty(len(rows))
    for index, row in enumerate(rows):
        probabilities[index], memory = _lstm_step(arrays, row, memory)
    return _LstmOutput(probabilities, memory)


KINDS: dict[str, Callable[[Arrays, Floats], Floats]] = {
    "constant": lambda arrays, rows: np.full(len(rows), float(arrays["chance"])),
    "forest": trees,
    "boosted": lambda arrays, rows: sigmoid(trees(arrays, rows)),
    "layers": _layers,
    "radial": _radial,
    "neighbours": _neighbours,
    "lstm": lambda arrays, rows: _lstm(arrays, rows).probabilities,
}


@dataclass(frozen=True)
class Predictor:
    """`arrays` holds the weights of one of `KINDS`, and `centre` and `spread` for scaling."""

    kind: str
    arrays: Arrays

    def scaled(self, features: Floats) -> Floats:
        """A missing value becomes the training mean. Rounding makes a change of units harmless.

        Counts range over orders of magnitude, and without the arcsinh would drown other features.
        """
        rows = (np.arcsinh(features) - self.arrays["centre"]) / self.arrays["spread"]
        rows = clamped(np.where(np.isnan(rows), 0, rows), -MOST_DEVIATIONS, MOST_DEVIATIONS)
        return rows.astype(np.float32).astype(float, order="C")

    def predict(self, features: Floats) -> Floats:
        """The probability that each row is chosen. The rows are one instance's, in order."""
        return clamped(KINDS[self.kind](self.arrays, self.scaled(features)), 0, 1)

    def after(self, earlier: Floats) -> Callable[[Floats], Floats]:
        """A function that predicts each of its rows as the one that follows `earlier`."""
        if self.kind != "lstm":
            return self.predict
        memory = _lstm(self.arrays, self.scaled(earlier)).memory
        return lambda features: _lstm_step(self.arrays, self.scaled(features), memory).probabilities

    @property
    def typical(self) -> Floats:
        return np.sinh(self.arrays["centre"])

    def check(self, features: int) -> None:
        """Raise ValueError, or what NumPy raises, unless the arrays make a working predictor."""
        if self.arrays["centre"].shape != (features,):
            raise ValueError("the weights are for another number of features")
        if self.kind in ("forest", "boosted"):
            check_trees(self.arrays, features)
        if not np.isfinite(self.predict(self.typical[None])).all():
            raise ValueError("the weights are not all numbers")


@dataclass(frozen=True)
class LivePredictor(Predictor):
    """A fitted scikit-learn estimator that has no form as plain arrays, and so is never saved."""

    estimator: Any

    def predict(self, features: Floats) -> Floats:
        return probabilities_by(self.estimator, self.scaled(features))


def probabilities_by(estimator: Any, rows: Floats) -> Floats:
    """By a fitted scikit-learn classifier, in the best way that it has."""
    if hasattr(estimator, "predict_proba"):
        return estimator.predict_proba(rows)[:, 1]
    if hasattr(estimator, "decision_function"):
        return sigmoid(estimator.decision_function(rows))
    return estimator.predict(rows).astype(float)
