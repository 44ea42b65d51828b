"""From a probability for each choice to decisions that suit a sample."""

from collections.abc import Iterator
from itertools import islice
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.guarded_mip import solve_guarded
from l2o.learning.programs.extensive import extensive_form
from l2o.learning.programs.relaxation import LEAST_SECONDS, SampleLp
from l2o.learning.programs.search import DecisionSearch

LIKELY = 0.5
# One choice too few can cost many times the optimum, so several decisions are tried.
TRIED = 9
# They differ in at most so many choices, those whose probabilities are nearest to a half.
UNCERTAIN = 10
NEAREST_TO_CERTAIN = 1e-3
NEAR_ENOUGH = 0.01


def ranks(values: Floats) -> Ints:
    """Each one's rank from 0, with the highest first."""
    return np.argsort(np.argsort(-values, kind="stable"))


def prefixes(probabilities: Floats) -> list[Flags]:
    """The likeliest choices: as many as the probabilities add up to, one more, and one fewer."""
    count = round(float(probabilities.sum()))
    return [ranks(probabilities) < count + change for change in (0, 1, -1)]


def likeliest(probabilities: Floats) -> Flags:
    """A row for each decision, with the likeliest first if the choices are independent."""
    kept = np.clip(probabilities, NEAREST_TO_CERTAIN, 1 - NEAREST_TO_CERTAIN)
    confidence = np.abs(np.log(kept / (1 - kept)))
    uncertain = np.argsort(confidence, kind="stable")[:UNCERTAIN]
    flips = (np.arange(2 ** len(uncertain))[:, None] >> np.arange(len(uncertain))) % 2 == 1
    flips = flips[np.argsort(flips @ confidence[uncertain], kind="stable")]
    decisions = np.tile(probabilities >= LIKELY, (len(flips), 1))
    decisions[:, uncertain] ^= flips
    return decisions


def search_from(
    relaxation: SampleLp, probabilities: Floats, decisions: list[Flags] | None = None
) -> DecisionSearch:
    """A search that has estimated these decisions, or by default the likeliest that could win.

    If none suits the sample, it has the one nearest to the probabilities that does.
    """
    search = DecisionSearch(relaxation, probabilities)
    for chosen in decisions or _likely_winners(search, probabilities):
        if search.best < inf and relaxation.budget.spent:
            break
        search.estimate(chosen)
    if search.best == inf and (nearest := _nearest(relaxation, probabilities)) is not None:
        search.estimate(nearest)
    return search


def _likely_winners(search: DecisionSearch, probabilities: Floats) -> Iterator[Flags]:
    in_order = np.vstack([*prefixes(probabilities), likeliest(probabilities)])
    return islice(search.promising(in_order), TRIED)


def _nearest(relaxation: SampleLp, probabilities: Floats) -> Flags | None:
    program = relaxation.program
    model = extensive_form(program, relaxation.sample, is_whole=False)
    distance = np.zeros(model.width)
    distance[program.choices] = 1 - 2 * probabilities
    budget = Budget(LEAST_SECONDS) if relaxation.budget.spent else relaxation.budget
    found = solve_guarded(model, distance, budget, NEAR_ENOUGH)
    return None if found.values is None else found.values[program.choices] >= LIKELY
