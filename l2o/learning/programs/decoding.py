"""From a chance for each choice to decisions that suit a sample."""

from collections.abc import Iterator
from itertools import islice
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.guarded_mip import solve_guarded
from l2o.learning.programs.extensive import extensive_form
from l2o.learning.programs.relaxation import LEAST_SECONDS, SampleLp
from l2o.learning.programs.search import DecisionSearch

LIKELY = 0.5
# One choice too few can cost many times the optimum, so several decisions are tried.
TRIED = 9
# They differ in at most so many choices, those whose chances are nearest to a half.
DOUBTFUL = 10
SUREST = 1e-3
NEAR_ENOUGH = 0.01


def places(values: Floats) -> Ints:
    """Each one's rank from 0, with the highest first."""
    return np.argsort(np.argsort(-values, kind="stable"))


def prefixes(chances: Floats) -> list[Flags]:
    """The likeliest choices: as many as the chances add up to, one more, and one fewer."""
    count = round(float(chances.sum()))
    return [places(chances) < count + change for change in (0, 1, -1)]


def likeliest(chances: Floats) -> Flags:
    """A row for each decision, with the likeliest first if the choices are independent."""
    kept = np.clip(chances, SUREST, 1 - SUREST)
    sureness = np.abs(np.log(kept / (1 - kept)))
    doubtful = np.argsort(sureness, kind="stable")[:DOUBTFUL]
    flips = (np.arange(2 ** len(doubtful))[:, None] >> np.arange(len(doubtful))) % 2 == 1
    flips = flips[np.argsort(flips @ sureness[doubtful], kind="stable")]
    decisions = np.tile(chances >= LIKELY, (len(flips), 1))
    decisions[:, doubtful] ^= flips
    return decisions


def tried(
    relaxation: SampleLp, chances: Floats, decisions: list[Flags] | None = None
) -> DecisionSearch:
    """A search that has estimated these decisions, or by default the likeliest that could win.

    If none suits the sample, it has the one nearest to the chances that does.
    """
    search = DecisionSearch(relaxation, chances)
    for chosen in decisions or _likely_winners(search, chances):
        if search.best < inf and relaxation.budget.spent:
            break
        search.estimate(chosen)
    if search.best == inf and (nearest := _nearest(relaxation, chances)) is not None:
        search.estimate(nearest)
    return search


def _likely_winners(search: DecisionSearch, chances: Floats) -> Iterator[Flags]:
    in_order = np.vstack([*prefixes(chances), likeliest(chances)])
    return islice(search.promising(in_order), TRIED)


def _nearest(relaxation: SampleLp, chances: Floats) -> Flags | None:
    program = relaxation.program
    model = extensive_form(program, relaxation.sample, is_whole=False)
    distance = np.zeros(model.width)
    distance[program.choices] = 1 - 2 * chances
    budget = Budget(LEAST_SECONDS) if relaxation.budget.spent else relaxation.budget
    found = solve_guarded(model, distance, budget, NEAR_ENOUGH)
    return None if found.values is None else found.values[program.choices] >= LIKELY
