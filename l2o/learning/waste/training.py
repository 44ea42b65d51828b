"""Fitting the waste model, and tuning the rule that it must beat, on the same examples."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.executors import in_own_process
from l2o.learning.classifiers.predictor import Predictor
from l2o.learning.waste.labels import Example
from l2o.learning.waste.measures import FULLEST
from l2o.learning.waste.steering import (
    Holds,
    TrialLoadRule,
    spot_costs,
)

RULE_MULTIPLES = np.arange(0.9, 1.4, 0.02).round(2).tolist()
MOST_EXAMPLES_FOR_THE_RULE = 400


def errors(holds_of: Holds, examples: Sequence[Example]) -> Floats:
    """Per example, the mean error of its predicted spot costs, in percent of the day's cost."""

    def error(each: Example) -> float:
        predicted = spot_costs(each.day, holds_of(each.day), each.bookings)[0]
        return 100 * float(np.abs(predicted - each.spot_costs).mean()) / each.scale

    return np.array([error(each) for each in examples])


def tuned_rule(examples: Sequence[Example]) -> TrialLoadRule:
    settings = product(range(len(FULLEST)), RULE_MULTIPLES, (False, True))
    some = examples[:MOST_EXAMPLES_FOR_THE_RULE]
    rules = [TrialLoadRule(*setting) for setting in settings]
    return min(rules, key=lambda rule: errors(rule, some).mean())


def fit(examples: Sequence[Example], units: Sequence[int], epochs: int, seed: int) -> Predictor:
    """`units` are those of the hidden layers."""
    return in_own_process("l2o.learning.waste.network:fit", examples, units, epochs, seed)
