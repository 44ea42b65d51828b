"""Why a day cannot be served, and doubts about an instance, in the user's terms."""

import numpy as np

from l2o.planning.problem import Problem
from l2o.runtime.arrays import Ints

OVERSIZE_MEND = (
    "Split such orders over several vehicles with --split-oversize, or let them stay behind at a "
    "price with --unserved-cost."
)


def why_infeasible(problem: Problem, days: tuple[int, ...], booking: Ints | None = None) -> str:
    """Explain the first of `days`, all proven unpackable with `booking` or with all on offer."""
    index = days[0]
    tiers, market, instance = problem.tiers, problem.market, problem.instance
    if instance.origin.oversize:
        return f"{instance.origin.oversize}. {OVERSIZE_MEND}"
    today = market.day == index
    count = np.append(tiers.taken(tiers.most if booking is None else booking), market.count[today])
    capacity = np.append(tiers.capacity[index], market.capacity[today])[count > 0]
    max_weight = np.append(problem.max_weight[tiers.offer], market.max_weight[today])[count > 0]
    count = count[count > 0]
    bins = "all bins on offer" if booking is None else "the booked bins"
    mend = "Offer more or larger bins" if booking is None else "Book more or larger bins"
    fault = f"its items cannot be packed whole into {bins} and the spot market"
    for name, need, room in (
        ("weight", problem.weight_demand[index], max_weight @ count),
        ("size", problem.demand[index], capacity @ count),
    ):
        if need > room:
            fault = (
                f"its items' total {name} is {need:.12g}, and {bins} and the spot market "
                f"hold {room:.12g}: a shortfall of {need - room:.12g}"
            )
    entries = np.flatnonzero(problem.items.day == index)
    size, weight = problem.items.size[entries], problem.items.weight[entries]
    homeless = problem.items.copies[entries] > 0
    for room, limit in set(zip(capacity.tolist(), max_weight.tolist(), strict=True)):
        homeless &= (size > room) | (weight > limit)
    if homeless.any() and len(count):
        item = int(np.argmax(homeless))
        heavy = f" and weight {weight[item]:.12g}" if problem.has_weights else ""
        place = "" if instance.origin.is_from_tables else f" (sizes[{item}])"
        fault = (
            f"the item of size {instance.scenarios[index].sizes[item]}{heavy}{place} "
            f"fits no bin; the largest holds {capacity.max():.12g}"
        )
        if problem.has_weights and max_weight.max() < np.inf:
            fault += f" and the strongest carries {max_weight.max():.12g}"
    others = f" In all, {len(days)} of {len(instance.scenarios)} days cannot be served." * (
        len(days) > 1
    )
    allow = "use --unserved-cost" if instance.origin.is_from_tables else "set unserved_cost"
    day = instance.day_name(index)
    return f"On {day}, {fault}.{others} {mend}, or {allow} to leave items behind."


def doubts(problem: Problem) -> list[str]:
    """Notes on units that look wrong, and on limits that cannot be applied."""
    instance, items, market = problem.instance, problem.items, problem.market
    notes = []
    if instance.origin.oversize and instance.unserved_cost is not None:
        notes.append(
            f"{instance.origin.oversize}. Such orders stay behind without --split-oversize."
        )
    for name, amounts, limits in (
        ("size", items.size, np.append(problem.capacity, market.capacity)),
        (
            "weight",
            items.weight[items.weight > 0],
            np.append(problem.max_weight, market.max_weight),
        ),
    ):
        if len(amounts) and np.isfinite(limits).any():
            typical = float(np.median(amounts))
            busiest = (problem.demand if name == "size" else problem.weight_demand).max()
            is_big = typical > limits.max()
            if is_big or (busiest < limits.min() / 20 and typical < limits.min() / 1000):
                notes.append(
                    f"Items look far too {'big' if is_big else 'small'}: their typical {name} is "
                    f"{typical:.6g}, and bins take {limits.max() if is_big else limits.min():.6g}. "
                    "Are items and bins in the same units?"
                )
    unweighed = [day for day in instance.scenarios if day.sizes and day.weights is None]
    if unweighed and (
        any(offer.max_weight for offer in instance.offers)
        or any(spot.max_weight for day in unweighed for spot in day.spot)
    ):
        notes.append(
            f"max_weight is not applied on {len(unweighed)} of {len(instance.scenarios)} days, "
            "whose items have no weights. Give weights, or name their column with --weight-column."
        )
    return notes
