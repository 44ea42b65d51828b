"""The booking keeps to the contracts, and every cost is what the loads come to."""

from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Context, Decimal
from operator import add

import numpy as np

from l2o.core.errors import VerificationError
from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.emissions import daily_co2
from l2o.core.model.entries import Entry, made_of
from l2o.core.model.instance import Instance, Offer
from l2o.core.model.plan import LEFT_BEHIND, OPTIMAL_GAP, OVERFLOW, LoadTable, Plan
from l2o.core.verification.arithmetic import COST_TOLERANCE, as_written, require_cost
from l2o.core.verification.loads import UsedBins

ZERO = Decimal(0)
# For the one division, by the number of equally likely days.
_MANY_DIGITS = Context(prec=60)


def checked_booking_cost(instance: Instance, booked: Mapping[str, int]) -> Decimal:
    for name in booked.keys() - {offer.name for offer in instance.offers}:
        raise VerificationError(f"The plan books '{name}', which is not on offer.")
    cost = ZERO
    for offer in instance.offers:
        units = booked.get(offer.name, 0)
        booking = f"The plan books {units} of '{offer.name}'"
        if units < offer.min_count:
            raise VerificationError(f"{booking}, below its min_count of {offer.min_count}.")
        if 0 < units < offer.min_if_booked:
            raise VerificationError(f"{booking}, below its min_if_booked of {offer.min_if_booked}.")
        if offer.count is not None and units > offer.count:
            raise VerificationError(f"{booking}, above its count of {offer.count}.")
        price = offer.cost
        for least, discounted in offer.discounts or ():
            if units >= least:
                price = discounted
        cost += as_written(price) * int(units)
    return cost


def cost_parts(
    instance: Instance, booking: Mapping[str, int], table: LoadTable, used_bins: UsedBins
) -> dict[str, list[Decimal]]:
    """Each day's true costs beyond the booking, under the names of a plan's means."""
    hired, booked = (
        _class_costs(instance, table, used_bins, is_hired) for is_hired in (True, False)
    )
    return {
        "expected_spot_cost": list(map(add, _spot_costs(instance, used_bins), hired)),
        "expected_loss_cost": _loss_costs(instance, booking),
        "expected_unserved_cost": _unserved_costs(instance, table),
        "expected_use_cost": list(map(add, _use_costs(instance, table, used_bins), booked)),
        "expected_overflow_cost": _overflow_costs(instance, table),
    }


def checked_cost(
    instance: Instance, plan: Plan, booking_cost: Decimal, table: LoadTable, used_bins: UsedBins
) -> Decimal:
    """The true expected cost, once each figure of the plan agrees with it."""
    parts = cost_parts(instance, plan.booked, table, used_bins)
    daily = [sum(costs, ZERO) for costs in zip(*parts.values(), strict=True)]
    for day, (stated, true) in enumerate(zip(table.day_cost, daily, strict=True)):
        require_cost(stated, true, f"The cost of {instance.day_name(day)}")
    total = booking_cost + _expected(instance, daily)
    require_cost(plan.booking_cost, booking_cost, "booking_cost")
    require_cost(plan.expected_cost, total, "expected_cost")
    for name, costs in parts.items():
        if (part := getattr(plan, name)) is not None:
            require_cost(part, _expected(instance, costs), name, of=total)
    if plan.expected_co2 is not None:
        emitted = _expected(instance, list(map(as_written, daily_co2(instance, table))))
        require_cost(plan.expected_co2, emitted, "expected_co2")
    _check_claims(plan, float(total))
    return total


def _check_claims(plan: Plan, cost: float) -> None:
    """The bound is not checked, but it must not contradict the cost or the status."""
    bound = plan.lower_bound or 0.0
    rounding = float(COST_TOLERANCE)
    if not bound <= max(cost * (1 + rounding), plan.expected_cost or 0):
        raise VerificationError(
            f"lower_bound is {bound}, above the plan's own cost of {cost:.12g}."
        )
    least = (plan.expected_cost or 0) * (1 - OPTIMAL_GAP - rounding)
    if plan.status == "optimal" and bound < least:
        raise VerificationError(
            f"The status is optimal, but the bound of {bound} is short of {cost:.12g}."
        )


def _expected(instance: Instance, costs: list[Decimal]) -> Decimal:
    if instance.scenarios[0].probability is None:
        return _MANY_DIGITS.divide(sum(costs, ZERO), len(costs))
    probabilities = map(as_written, instance.probabilities)
    return sum(
        (probability * cost for probability, cost in zip(probabilities, costs, strict=True)), ZERO
    )


def _spot_costs(instance: Instance, used_bins: UsedBins) -> list[Decimal]:
    costs = [ZERO] * len(instance.scenarios)
    for group, kind in enumerate(used_bins.kind):
        if used_bins.is_hired[group]:
            costs[used_bins.day[group]] += as_written(kind.cost) * used_bins.bins[group]
    return costs


def _loss_costs(instance: Instance, booked: Mapping[str, int]) -> list[Decimal]:
    costs = [ZERO] * len(instance.scenarios)
    for offer in instance.offers:
        if not (offer.loss_cost and booked.get(offer.name)):
            continue
        for number, day in enumerate(instance.scenarios):
            delivered = day.delivered.get(offer.name, ())[: booked[offer.name]]
            lost = as_written(offer.capacity) * len(delivered) - sum(map(as_written, delivered))
            costs[number] += as_written(offer.loss_cost) * lost
    return costs


def _unserved_costs(instance: Instance, table: LoadTable) -> list[Decimal]:
    costs = [ZERO] * len(instance.scenarios)
    for day, item, copies in _entries(table, LEFT_BEHIND):
        if instance.unserved_cost is None:
            raise VerificationError(
                f"On {instance.day_name(day)}, sizes[{item}] stays behind, and the instance has "
                "no unserved_cost."
            )
        size = as_written(instance.scenarios[day].sizes[item])
        costs[day] += as_written(instance.unserved_cost) * size * copies
    return costs


def _overflow_costs(instance: Instance, table: LoadTable) -> list[Decimal]:
    costs = [ZERO] * len(instance.scenarios)
    for day, item, copies in _entries(table, OVERFLOW):
        prices = instance.scenarios[day].overflow_costs
        if prices is None or (price := prices[item]) is None:
            raise VerificationError(
                f"On {instance.day_name(day)}, sizes[{item}] is sent by tariff, and has no "
                "overflow cost."
            )
        costs[day] += as_written(price) * copies
    for day, saving in _savings_by_joining(instance, table):
        costs[day] -= saving
    return costs


def _savings_by_joining(instance: Instance, table: LoadTable) -> Iterator[tuple[int, Decimal]]:
    """Each consignment's day, and how much less it costs than its pieces alone."""
    if not table.consignments:
        return
    tariffs = instance.origin.consignment_price
    if tariffs is None:
        remedy = Remedy("Set {} and {}.", table_option("tariff"), table_option("consignee_column"))
        raise VerificationError(Message("No tariff prices the consignments.", remedy))
    by_tariff = Counter[tuple[int, int]]()
    for day, item, copies in _entries(table, OVERFLOW):
        by_tariff[day, item] += copies
    for day, consignments in table.consignments.items():
        scenario = instance.scenarios[day]
        for number, pairs in enumerate(consignments):
            name = f"On {instance.day_name(day)}, consignments[{number}]"
            for item, copies in pairs:
                if not 0 < copies <= by_tariff[day, item] or copies % 1:
                    raise VerificationError(f"{name} holds an item that is not sent by tariff.")
                by_tariff[day, item] -= copies
            orders = made_of([Entry(scenario, *pair) for pair in pairs], scenario)
            if (price := tariffs(orders)) is None:
                raise VerificationError(
                    f"{name} is not for one consignee, or no tariff has a price for it."
                )
            prices = zip(orders.overflow_costs or (), orders.copies, strict=True)
            alone = sum((as_written(each or 0) * copies for each, copies in prices), ZERO)
            yield day, alone - as_written(price)


def _entries(table: LoadTable, marker: int) -> Iterator[list[int]]:
    """The day, item and copies of each entry that has this in place of a bin."""
    columns = np.c_[table.entry_day, table.entry_item, table.entry_copies]
    return iter(columns[table.entry_bin == marker].tolist())


def _use_costs(instance: Instance, table: LoadTable, used_bins: UsedBins) -> list[Decimal]:
    """A booked unit that is listed with no items is not used."""
    costs = [ZERO] * len(instance.scenarios)
    if any(offer.use_cost for offer in instance.offers):
        loaded = np.unique(table.entry_bin[table.entry_bin >= 0])
        for group, used in enumerate(np.bincount(used_bins.group_of[loaded]).tolist()):
            if not used_bins.is_hired[group] and isinstance(offer := used_bins.kind[group], Offer):
                costs[used_bins.day[group]] += as_written(offer.use_cost) * used
    return costs


def _class_costs(
    instance: Instance, table: LoadTable, used_bins: UsedBins, is_hired: bool
) -> list[Decimal]:
    """Each hired bin, or each booked one, pays for the most expensive class on board."""
    costs = [ZERO] * len(instance.scenarios)
    if not any(kind.class_costs for kind in used_bins.kind):
        return costs
    groups = used_bins.group_of.tolist()
    highest_price: dict[int, float] = {}
    for day, place, item in np.c_[table.entry_day, table.entry_bin, table.entry_item].tolist():
        classes = instance.scenarios[day].classes
        if place >= 0 and classes and used_bins.is_hired[groups[place]] == is_hired:
            prices = used_bins.kind[groups[place]].class_costs or {}
            highest_price[place] = max(
                highest_price.get(place, 0), prices.get(classes[item] or "", 0)
            )
    for place, price in highest_price.items():
        costs[used_bins.day[groups[place]]] += as_written(price)
    return costs
