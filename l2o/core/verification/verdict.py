"""Whether a plan's loads and costs hold."""

from dataclasses import dataclass
from decimal import localcontext

from l2o.core.errors import VerificationError
from l2o.core.model.dispatch import Ledger
from l2o.core.model.instance import Instance
from l2o.core.model.plan import LazyDays, Plan
from l2o.core.model.timing import complete_days
from l2o.core.verification.arithmetic import UNROUNDED
from l2o.core.verification.costs import checked_booking_cost, checked_cost
from l2o.core.verification.ledger import checked_ledger
from l2o.core.verification.loads import as_table, check_items, checked_bins
from l2o.core.verification.rules import check_rules


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true if the plan holds.

    Attributes:
        valid: Whether the loads and costs hold. That says nothing of the lower bound.
        fault: The first thing found wrong, if any.
        expected_cost: What the loads really cost, if they hold.
    """

    valid: bool
    fault: str | None = None
    expected_cost: float | None = None

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        if not self.valid:
            return f"invalid: {self.fault}"
        return (
            f"valid: the loads fit, and the expected cost is {self.expected_cost:.12g}. "
            "The lower bound is not checked."
        )


def check_plan(plan: Plan, instance: Instance) -> Verdict:
    """Whether the booking, loads and costs of a plan with loads hold."""
    days = plan.scenarios or []
    if len(days) < len(instance.scenarios):
        instance = complete_days(instance)  # as a plan for an order book has them
    try:
        with localcontext(UNROUNDED):
            booking_cost = checked_booking_cost(instance, plan.booked)
            if len(days) != len(instance.scenarios):
                raise VerificationError(
                    f"The plan has loads for {len(days)} days, and the instance has "
                    f"{len(instance.scenarios)}. Is it this instance's plan?"
                )
            # Lists that have been built may have been changed since, so they count.
            if isinstance(days, LazyDays) and not days.is_built:
                table = days.table
            else:
                table = as_table(instance, days)
            used_bins = checked_bins(instance, plan.booked, table)
            check_items(instance, table)
            check_rules(instance, table, used_bins)
            cost = checked_cost(instance, plan, booking_cost, table, used_bins)
    except VerificationError as fault:
        return Verdict(valid=False, fault=str(fault))
    return Verdict(valid=True, expected_cost=float(cost))


def check_ledger(ledger: Ledger, instance: Instance) -> Verdict:
    """Whether every order of a ledger leaves once, in time, in loads that fit."""
    try:
        with localcontext(UNROUNDED):
            return Verdict(valid=True, expected_cost=checked_ledger(ledger, instance))
    except VerificationError as fault:
        return Verdict(valid=False, fault=str(fault))
