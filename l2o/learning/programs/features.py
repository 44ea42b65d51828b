"""Features of each binary choice that need no knowledge of the problem, and have no unit."""

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.ratios import ratio
from l2o.learning.programs.decoding import prefixes, ranks, search_from
from l2o.learning.programs.extensive import drawn, only
from l2o.learning.programs.hedging import single_scenario_decision
from l2o.learning.programs.relaxation import SampleLp

VOTERS = 12
VOTING_SHARE = 0.3  # of the time left
# Ties among shares of the votes go by the LP.
TIE_BREAK = 1e-6


def votes(whole: SampleLp, lp_values: Floats) -> Floats:
    """How often a single scenario makes each choice."""
    voters = drawn(whole.program, VOTERS)
    budget = whole.budget.part(VOTING_SHARE)
    decisions = [
        lp_values
        if budget.spent
        else single_scenario_decision(SampleLp(whole.program, only(scenario), budget))
        for scenario in voters.scenarios
    ]
    return (1 - TIE_BREAK) * (voters.weights @ np.array(decisions)) + TIE_BREAK * lp_values


def features(relaxation: SampleLp) -> dict[str, Floats]:
    """A `_place` is a rank less the number of choices that are made, so it is 0 at the margin."""
    program = relaxation.program
    cost = program.first.cost[program.choices]
    lp = relaxation.free()
    rounded = search_from(relaxation, lp.values, prefixes(lp.values)).ranked
    chosen = rounded[0].chosen if rounded else lp.values > 0
    at_rounded = relaxation.at(chosen)
    shares = votes(relaxation, lp.values)
    reach = _reach(relaxation)
    unit_cost = ratio(cost, reach)
    # What a choice is worth: its cost, or where choices are free, its effect on the LP.
    scale = float(np.abs(cost).mean() or np.abs(at_rounded.slopes).mean())
    count = int(chosen.sum())
    rounding_gap = at_rounded.cost - lp.cost if at_rounded.exists and lp.exists else 0.0
    return {
        "lp_value": lp.values,
        "lp_place": ranks(lp.values) + 0.5 - lp.values.sum(),
        "lp_margin": _margin(lp.values, count),
        "reduced_cost": ratio(lp.slopes, scale),
        "rounded_place": ranks(lp.values) + 0.5 - count,
        "rounded_reduced_cost": ratio(at_rounded.slopes, scale),
        "rounding_gap": np.full(len(cost), ratio(rounding_gap, scale)),
        "cost_share": ratio(cost, np.abs(cost).sum()),
        "relative_cost": ratio(cost, scale),
        "share_of_objective": ratio(cost, abs(lp.cost)),
        "relative_reach": ratio(reach, reach.mean()),
        "relative_unit_cost": ratio(unit_cost, np.abs(unit_cost).mean()),
        "vote_share": shares,
        "vote_place": ranks(shares) + 0.5 - count,
        "vote_margin": _margin(shares, count),
    }


def _margin(values: Floats, count: int) -> Floats:
    """Each value less the one that divides the highest `count` from the rest."""
    ordered = np.concatenate([[1], np.sort(values)[::-1], [0]])
    return values - ordered[count : count + 2].mean()


def _reach(relaxation: SampleLp) -> Floats:
    """The sum of a choice's coefficients in the second stage, such as a site's capacity."""
    program = relaxation.program
    sample = relaxation.sample
    reach = np.zeros(len(program.first.cost))
    for scenario, weight in zip(sample.scenarios, sample.weights, strict=True):
        if linking := program.scenarios[scenario].linking:
            reach += weight * np.bincount(linking.columns, np.abs(linking.values), len(reach))
    return reach[program.choices]
