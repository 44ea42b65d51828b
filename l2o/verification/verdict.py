"""`verify`: whether a plan's loads and costs hold."""

from dataclasses import dataclass
from decimal import localcontext

from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import as_instance, is_ledger, read_ledger, read_plan
from l2o.model.book import complete_days
from l2o.model.dispatch import Ledger
from l2o.model.errors import Fault, InputError
from l2o.model.instance import Instance
from l2o.model.plan import LazyDays, Plan
from l2o.verification.arithmetic import UNROUNDED
from l2o.verification.costs import checked_booking_cost, checked_cost
from l2o.verification.ledger import checked_ledger
from l2o.verification.loads import as_table, check_items, checked_fleet
from l2o.verification.rules import check_rules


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


def verify(plan: Plan | PathLike, instance: Instance | PathLike) -> Verdict:
    """Check a plan's booking, loads and costs against its instance, in exact arithmetic.

    The lower bound is not checked: a valid plan can be carried out at the cost that it states,
    and a cheaper one may exist. A plan without loads raises an `InputError`.

    Args:
        plan: A plan with loads, or the path of its file or of a ledger.
        instance: An instance, or the path of its file.
    """
    if not isinstance(plan, Plan) and is_ledger(plan):
        return _of_ledger(read_ledger(plan), as_instance(instance))
    source = "The plan" if isinstance(plan, Plan) else f"{plan}: the plan"
    plan = plan if isinstance(plan, Plan) else read_plan(plan)
    instance = as_instance(instance)
    if plan.status in ("infeasible", "unknown"):
        raise InputError(f"{source} has the status '{plan.status}', so it has no loads to check.")
    if plan.scenarios is None:
        raise InputError(f"{source} has no loads to check. Make it again with --loads.")
    days = plan.scenarios
    if len(days) < len(instance.scenarios):
        instance = complete_days(instance)  # as a plan for an order book has them
    try:
        with localcontext(UNROUNDED):
            booking_cost = checked_booking_cost(instance, plan.booked)
            if len(days) != len(instance.scenarios):
                raise Fault(
                    f"The plan has loads for {len(days)} days, and the instance has "
                    f"{len(instance.scenarios)}. Is it this instance's plan?"
                )
            # Lists that have been built may have been changed since, so they count.
            if isinstance(days, LazyDays) and not days.is_built:
                table = days.table
            else:
                table = as_table(instance, days)
            fleet = checked_fleet(instance, plan.booked, table)
            check_items(instance, table)
            check_rules(instance, table, fleet)
            cost = checked_cost(instance, plan, booking_cost, table, fleet)
    except Fault as fault:
        return Verdict(valid=False, fault=str(fault))
    return Verdict(valid=True, expected_cost=float(cost))


def _of_ledger(ledger: Ledger, instance: Instance) -> Verdict:
    try:
        with localcontext(UNROUNDED):
            return Verdict(valid=True, expected_cost=checked_ledger(ledger, instance))
    except Fault as fault:
        return Verdict(valid=False, fault=str(fault))
