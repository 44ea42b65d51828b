"""Benders cuts: linear bounds on a day's cost that hold under every booking."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.solver.packing.bounds.cuts import CoveringCuts, by_unit_cost, safe_rhs
from l2o.solver.packing.costs import bin_price
from l2o.solver.packing.day import Day

# To rule a booking out, this share of a cut must be missing: well above an LP's tolerance.
CLEAR_SHORTFALL = 1e-6


class BendersCut(NamedTuple):
    """At any booking, the day costs at least `slope * (missing - worth @ bins added)`.

    With an infinite slope it is a feasibility cut: the day cannot be packed until the missing value
    has been added.
    """

    missing: float
    slope: float
    worth: Floats  # per kind of bin


class _Offers(NamedTuple):
    """The bins that cost something on the day, in fractional numbers."""

    kind: Ints
    cost: Floats
    units: Floats


@kernel
def strongest_benders_cut(day: Day, booked: Floats, cuts: CoveringCuts) -> BendersCut:
    """Satisfy each covering cut with fractional bins, cheapest first, and keep the costliest.

    The slope is the dual price of that cut. Relaxing the cut at that price is a Lagrangian
    relaxation, so the bound holds at every other booking.
    """
    offers = _paid_offers(day, booked)
    best_cost = best_slope = 0.0
    best_cut = 0
    for cut in range(len(cuts.rhs)):
        coefficients = cuts.coefficients[cut]
        shortfall_cost = cuts.shortfall_cost[cut]
        short = safe_rhs(day, cuts.rhs[cut])
        for kind in range(len(booked)):
            if bin_price(day, kind) == 0:
                short -= coefficients[kind] * booked[kind]
        if short <= 0:
            continue
        cost = slope = 0.0
        for offer in by_unit_cost(offers.kind, offers.cost, coefficients):
            coefficient = coefficients[offers.kind[offer]]
            if short <= 0 or coefficient <= 0 or offers.cost[offer] >= coefficient * shortfall_cost:
                break
            slope = offers.cost[offer] / coefficient
            covered = min(short, coefficient * offers.units[offer])
            cost += slope * covered
            short -= covered
        if short > 0 and shortfall_cost < np.inf:
            slope = shortfall_cost
        elif short > CLEAR_SHORTFALL * cuts.rhs[cut]:
            return BendersCut(short, np.inf, coefficients.copy())
        cost += slope * short
        if cost > best_cost:
            best_cost = cost
            best_slope = slope
            best_cut = cut

    worth = cuts.coefficients[best_cut].copy()
    if best_cost == 0:
        return BendersCut(0.0, 0.0, worth)
    for kind in range(len(worth)):
        if bin_price(day, kind) > 0:
            # Another such bin saves what it holds less its cost of use, or it stays unused.
            saving = worth[kind] * (1 + error_share(0)) - bin_price(day, kind) / best_slope
            worth[kind] = max(saving, 0.0)
    return BendersCut(best_cost / best_slope, best_slope, worth)


@inner
def _paid_offers(day: Day, booked: Floats) -> _Offers:
    most = len(day.spot_kind) + len(booked)
    kinds = np.empty(most, np.int64)
    cost = np.empty(most)
    units = np.empty(most)
    count = len(day.spot_kind)
    for offer in range(count):
        kinds[offer] = day.spot_kind[offer]
        cost[offer] = day.spot_cost[offer] + bin_price(day, kinds[offer])
        units[offer] = day.spot_units[offer]
    for kind in range(len(booked)):
        if bin_price(day, kind) > 0 and booked[kind] > 0:
            kinds[count] = kind
            cost[count] = bin_price(day, kind)
            units[count] = booked[kind]
            count += 1
    return _Offers(kinds[:count], cost[:count], units[:count])
