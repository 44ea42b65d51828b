"""Integer columns that an MPS file leaves without a bound.

Solvers disagree on whether these are binary. An answer is given only if it is right either way.
"""

from dataclasses import replace
from math import inf

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option
from l2o.core.model.plan import OPTIMAL_GAP
from l2o.core.model.two_stage import TwoStageProgram, WiderReading
from l2o.core.runtime.budget import Budget
from l2o.learning.programs.bound import lp_bound
from l2o.learning.programs.exact import ExactResult, exact
from l2o.learning.programs.extensive import all_of, column_name
from l2o.learning.programs.finalists import Incumbent, priced, relaxation_of

READING_SHARE = 0.7  # for the first of two readings of a file
BOUND_SHARE = 0.5
REMEDIES = (
    Remedy("Give such columns a BV or a PL bound."),
    Remedy("Or say what they all are: set {} to binary or general.", option("unbounded_integers")),
    Remedy("In Python, `l2o.read_smps` takes unbounded_integers, to say what they all are."),
)


def under_both_readings(
    binary: TwoStageProgram, wider: WiderReading, found: ExactResult, budget: Budget
) -> ExactResult:
    """What was found for the binary reading, with a bound that holds for the wider one too.

    The decision and its cost are real under both. It raises if the wider one is cheaper.
    """
    general = wider.program
    try:
        relaxation_of(general, budget.part(BOUND_SHARE))
        pricing = (
            priced(general, all_of(general), found.incumbent.values) if found.incumbent else None
        )
        bound = lp_bound(general, budget.part(BOUND_SHARE))
        other = exact(general, Incumbent(pricing, 0.0) if pricing else None, budget)
    except InputError:  # the cost has no lower limit
        raise InputError(
            f"{wider.source}: some integer columns have no bound. Unless they are binary, the cost "
            f"has no lower limit.",
            *REMEDIES,
        ) from None
    if other.incumbent:
        _require_no_gain(binary, wider, found.incumbent, other.incumbent)
    return replace(found, bound=max(bound, other.bound))


def _require_no_gain(
    binary: TwoStageProgram, wider: WiderReading, incumbent: Incumbent | None, other: Incumbent
) -> None:
    cost = incumbent.pricing.cost + binary.constant if incumbent else inf
    other_cost = other.pricing.cost + binary.constant
    upper = np.concatenate([stage.upper for stage in (binary.first, *binary.scenarios)])
    beyond = np.flatnonzero(other.values > upper)
    if not len(beyond) or other_cost + OPTIMAL_GAP * abs(other_cost) >= cost:
        return
    if_binary = f"the cost found is {cost:,.8g}" if incumbent else "no decision was found"
    raise InputError(
        f"{wider.source}: the integer column {column_name(wider.program, beyond[0])} has no bound, "
        f"and solvers disagree on whether it is binary then. If it is, {if_binary}. If it may be "
        f"{other.values[beyond[0]]:g}, the cost is {other_cost:,.8g}.",
        *REMEDIES,
    )
