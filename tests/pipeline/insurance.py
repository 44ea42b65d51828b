"""A user's own problem, as the text of a module, with quick settings for it."""

import importlib
import sys

SOURCE = """
import numpy as np
import l2o

FEE = 1.0


CALLS = []


def mean_loss(losses):
    CALLS.append(1)  # state that changes during a run must not outdate it
    return losses.mean(axis=0)


class Insurance(l2o.TwoStageProblem):
    name = "insurance"

    def instance(self, family, seed, scenarios, sample):
        risk = np.random.default_rng(seed).uniform(0.2, 2, 12)
        return risk * np.random.default_rng([seed, sample]).exponential(size=(scenarios, 12))

    def solve(self, instance, time_limit):
        return l2o.Solved(mean_loss(instance) > FEE)

    def features(self, instance):
        return {"median": np.median(instance, axis=0), "position": np.arange(12)}

    def repair(self, instance, chances):
        return chances > 0.5

    def cost(self, instance, decision):
        return np.where(decision, FEE, mean_loss(instance)).sum()

    def rivals(self):
        return {"always": lambda instance: np.ones(12, bool)}
"""
QUICK = {
    "label": {"families": 20},
    "train": {"classifiers": ["logistic"]},
    "explain": {"rows": 5, "training_seeds": 1},
    "compare": {"families": 8},
}


def imported(folder, text=SOURCE):
    (folder / "insurance.py").write_text(text)
    sys.modules.pop("insurance", None)
    importlib.invalidate_caches()
    sys.path.insert(0, str(folder))
    try:
        return importlib.import_module("insurance").Insurance
    finally:
        sys.path.pop(0)


def settings_for(folder, name="insurance", **sections):
    profile = {key: QUICK.get(key, {}) | sections.get(key, {}) for key in {*QUICK, *sections}}
    return {"output": str(folder / "runs"), "profiles": {name: profile}}
