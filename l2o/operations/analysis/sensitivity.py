"""What contract policies (Gobbato 2015, 4.5.5) and capacity loss would do to the plan."""

from collections.abc import Sequence
from math import ceil, floor

import numpy as np

from l2o.core.generators import capacity_loss
from l2o.core.model.instance import Instance, Offer
from l2o.core.model.tables import Row
from l2o.core.runtime.ratios import ratio
from l2o.operations.analysis.out_of_sample import bills
from l2o.operations.analysis.solving import CUT_SHORT, NoPlan, PricedBooking, Solver

# Each is a kind of contract policy, and its share of an offer's units.
POLICIES = (("P1", 0.1), ("P1", 0.2), ("P1", 0.3), ("P2", 0.5), ("P2", 0.75), ("P2", 0.9))
STRICT_POLICIES = (("P1 strict", 0.1), ("P1 strict", 0.2), ("P1 strict", 0.3))
LOST_SHARES = (0.2, 0.4, 0.6)


def _available(offer: Offer, base: PricedBooking) -> int:
    """An unlimited offer counts as the units that the busiest day would fill."""
    problem = base.bill.recourse.problem
    limits = problem.tiers.limits[problem.tiers.offers.index(offer)]
    needed = ceil(ratio(problem.items.totals, limits).max())
    if problem.classes.one_a_bin:
        needed = max(needed, int(problem.items.classes_a_day.max()))
    return (
        max(needed, base.booked.get(offer.name, 0), offer.min_count, offer.min_if_booked)
        if offer.count is None
        else offer.count
    )


def _replanned(instance: Instance, base: PricedBooking, solver: Solver) -> Row:
    try:
        solved = solver.solve(instance)
    except NoPlan as failure:
        return {"status": failure.plan.status}
    row: Row = {
        "booked": solved.booked,
        "types_booked": len(solved.booked),
        "extra_cost_percent": None,
        "gap_percent": solved.gap,
    }
    if base.is_cut_short or solved.is_cut_short:
        return row | {"status": CUT_SHORT}
    return row | {"extra_cost_percent": 100 * (solved.cost / base.cost - 1) if base.cost else None}


def policies(
    instance: Instance,
    base: PricedBooking,
    solver: Solver,
    which: Sequence[tuple[str, float]] = POLICIES,
) -> list[Row]:
    """P1: none or at least that share of an offer's units. P1 strict: at least. P2: at most."""

    def changed(offer: Offer, policy: str, share: float) -> Offer:
        units = round(share * _available(offer, base), 9)
        if policy == "P2":
            return offer.model_copy(update={"count": max(floor(units), offer.fewest)})
        field = "min_if_booked" if policy == "P1" else "min_count"
        if policy != "P1" and _available(offer, base) < offer.min_if_booked:
            return offer
        return offer.model_copy(update={field: max(ceil(units), getattr(offer, field))})

    rows = []
    for policy, share in which:
        offers = tuple(changed(offer, policy, share) for offer in instance.offers)
        replanned = _replanned(instance.model_copy(update={"offers": offers}), base, solver)
        rows.append({"policy": policy, "share_percent": round(100 * share)} | replanned)
    return rows


def losses(instance: Instance, base: PricedBooking, solver: Solver) -> list[Row]:
    """Losses drawn as in Crainic et al. 2020, in place of any that the instance has."""
    tiers = base.bill.recourse.problem.tiers
    offers = [
        {"name": offer.name, "capacity": offer.capacity, "count": int(most)}
        for offer, most in zip(tiers.offers, tiers.most, strict=True)
    ]
    rows = []
    for family in capacity_loss.FAMILIES:
        for share in LOST_SHARES:
            options = capacity_loss.CapacityLossOptions(bl=share)
            random = np.random.default_rng(solver.seed)
            days = [
                day.model_copy(
                    update={"delivered": capacity_loss.draw_losses(offers, family, options, random)}
                )
                for day in instance.scenarios
            ]
            lossy = instance.model_copy(update={"scenarios": tuple(days)})
            unchanged = bills(lossy, [base.booked], gap=solver.gap)[0]
            is_priced = unchanged.served.all() and base.cost and not base.is_cut_short
            rows.append(
                {"loss": family.removeprefix("loss-"), "lost_percent": round(100 * share)}
                | _replanned(lossy, base, solver)
                | {
                    "if_unchanged_percent": 100 * (unchanged.mean() / base.cost - 1)
                    if is_priced
                    else None,
                    "days_not_served_if_unchanged": int((~unchanged.served).sum()),
                }
            )
    return rows
