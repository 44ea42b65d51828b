from types import SimpleNamespace

import numpy as np
import pandas as pd

from l2o.pipeline.stages.selection import ValidationScores, choose

LUCK = np.random.default_rng(0).normal(0.5, 0.5, (2, 48))


def choice(misses, **gaps):
    families = ["benchmark"] * 40 + ["parcels"] * 8
    validation = ValidationScores(
        pd.DataFrame(gaps, families), pd.DataFrame([misses], columns=[*gaps])
    )
    return choose(validation, dict.fromkeys(gaps, SimpleNamespace(can_be_saved=True)))


def test_one_dear_instance_of_a_small_family_does_not_decide():
    steady = LUCK[0] + 1
    unlucky = LUCK[0] + 20 * (np.arange(48) == 47)
    assert choice([0.1, 0.1], steady=steady, unlucky=unlucky).winner == "unlucky"


def test_among_models_that_tie_the_best_probabilities_win_and_the_tie_is_told():
    close = LUCK[1] - LUCK[1].mean() + LUCK[0].mean() + 0.05
    erratic = LUCK[0] + 50 * (np.arange(48) == 47)
    chosen = choice([0.3, 0.2, 0.1, 0.1], cheap=LUCK[0], close=close, dear=LUCK[0] + 1, odd=erratic)
    assert (chosen.winner, chosen.ties) == ("close", ["cheap"])
    assert "close ties in cost with cheap" in chosen.notes[0]
