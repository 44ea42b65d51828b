"""The recourse, the two-stage model, the deterministic approximation and the bounds."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.guarded_mip import MipResult
from l2o.core.runtime.optimisation.mip import fill_shares, solve_mip
from l2o.core.runtime.optimisation.program import Program
from l2o.research.studies.knapsack.cargo import Profits
from l2o.solver.packing.bounds.cover import cheapest_cover
from l2o.solver.packing.bounds.cuts import CoveringCuts
from l2o.solver.packing.day import plain_day

# The standard Gumbel law has all but 0.2% of its mass in a range this wide.
GUMBEL_RANGE = 7.84
COVER_WORK = 20_000_000


@dataclass(frozen=True)
class BestLoad:
    chosen: Flags
    limit: float  # on the value of any load


@dataclass(frozen=True)
class Loading:
    """A first stage, priced by the recourse, with a limit on what any other could earn."""

    loaded: Flags
    profit: float
    final: Flags  # per scenario and item: whether it travels
    bound: float = inf
    has_failed: bool = False  # whether HiGHS did


@dataclass(frozen=True)
class Logit:
    value: Floats  # each item's approximate profit (5.27)
    shares: Floats  # each handler's share of it (5.29)


def knapsack(profits: Profits, value: Floats) -> BestLoad:
    """Solve a 0-1 knapsack. The items left out form a covering problem, which the core solves."""
    useful = np.flatnonzero((value > 0) & (profits.size <= profits.room))
    size = profits.size[useful]
    ones = np.ones(len(useful), np.int64)
    # Each item is a bin for hire at its value, and those hired must cover the excess size.
    day = plain_day(size[:0], size)._replace(
        spot_kind=np.arange(len(useful)), spot_cost=value[useful], spot_units=ones
    )
    excess = CoveringCuts(
        rhs=np.array([float(size.sum() - profits.room)]),
        coefficients=1.0 * size[None],
        shortfall_cost=np.array([inf]),
        permanent=1,
    )
    left_out = cheapest_cover(day, 0 * ones, excess, COVER_WORK)
    chosen = np.zeros(len(value), bool)
    chosen[useful] = left_out.bins == 0
    return BestLoad(chosen, float(value[useful].sum() - left_out.bound))


def evaluate_loading(profits: Profits, loaded: Flags) -> Loading:
    """Load these early, and make the best changes in each scenario."""
    values = np.where(loaded, profits.early + profits.fee, profits.late)
    final = np.array([knapsack(profits, value).chosen for value in values])
    return Loading(loaded, float((values * final).sum(axis=1).mean() - profits.fee @ loaded), final)


def wait_and_see(profits: Profits) -> float:
    """With the scenario known, each item gets its best handler and nothing needs changing."""
    return float(np.mean([knapsack(profits, value).limit for value in profits.informed]))


def two_stage(profits: Profits, known: float, budget: Budget, gap: float) -> MipResult:
    """The first stage that HiGHS finds and an upper bound, given a `known` expected profit."""
    scenarios = len(profits.oscillation)
    program = Program()
    fits = 1.0 * (profits.size <= profits.room)
    loaded = program.add_columns(fits * profits.fee, fits)
    kept = program.add_columns(-fits * (profits.early + profits.fee) / scenarios, fits)
    pays_late = fits * (profits.late > 0)
    late = program.add_columns(-pays_late * profits.late / scenarios, pays_late)
    share = fill_shares(profits.size * (fits > 0), np.array(profits.room))
    program.put(program.add_rows(upper=[1]), loaded, share)
    program.put(program.add_rows(upper=np.ones(scenarios))[:, None], np.array([kept, late]), share)
    for columns, sign, limit in ((kept, -1, 0), (late, 1, 1)):
        rows = program.add_rows(upper=np.full(columns.size, limit)).reshape(columns.shape)
        program.put(rows, columns)
        program.put(rows, loaded, sign)
    found = solve_mip(program, budget, -known, gap)
    values = None if found.values is None else found.values[loaded]
    return replace(found, values=values, bound=-found.bound)


def beta(profits: Profits) -> float:
    """(5.51), from the range of the oscillations."""
    span = float(np.ptp(profits.oscillation))
    return GUMBEL_RANGE / span if span else inf


def logit(profits: Profits) -> Logit:
    sharpness = min(beta(profits), 1e100)
    best = profits.handling.max(axis=1)
    weight = np.exp(sharpness * (profits.handling - best[:, None]))
    accessibility = weight.sum(axis=1)
    value = profits.base + best + (np.log(accessibility) + np.euler_gamma) / sharpness
    return Logit(value, weight / accessibility[:, None])


def round_to_fit(profits: Profits, probabilities: Floats) -> Flags:
    """The likely items, less the least likely of them until they fit."""
    order = np.argsort(-probabilities, kind="stable")
    loaded = np.zeros(len(order), bool)
    loaded[order] = (probabilities[order] >= 0.5) & (np.cumsum(profits.size[order]) <= profits.room)
    return loaded
