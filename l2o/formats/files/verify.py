"""`verify`: the independent check of a plan or a ledger, which may be given as a file."""

from collections.abc import Sequence

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option, table_option
from l2o.core.model.instance import Instance
from l2o.core.model.plan import DayPlan, LazyDays, Plan
from l2o.core.verification.verdict import Verdict, check_ledger, check_plan
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import as_instance, format_of, is_ledger, read_ledger, read_plan


def verify(plan: Plan | PathLike, instance: Instance | PathLike) -> Verdict:
    """Check a plan's booking, loads and costs against its instance, in exact arithmetic.

    The lower bound is not checked: a valid plan can be carried out at the cost that it states,
    and a cheaper one may exist. A plan without loads raises an `InputError`.

    Args:
        plan: A plan with loads, or the path of its file or of a ledger.
        instance: An instance, or the path of its file.
    """
    if not isinstance(plan, Plan) and is_ledger(plan):
        return check_ledger(read_ledger(plan), as_instance(instance))
    if not isinstance(plan, Plan) and format_of(plan).startswith("l2o-dispatch/"):
        raise InputError(
            f"{plan} is a dispatch. It does not hold the rules by which its orders wait, so it "
            "cannot be checked. Give a plan with loads, which `pack` writes for the orders that "
            "leave, or the ledger of a backtest, which has a dispatch for each date."
        )
    source = "The plan" if isinstance(plan, Plan) else f"{plan}: the plan"
    plan = plan if isinstance(plan, Plan) else read_plan(plan)
    instance = as_instance(instance)
    if plan.status in ("infeasible", "unknown"):
        raise InputError(f"{source} has the status '{plan.status}', so it has no loads to check.")
    if plan.scenarios is None:
        raise InputError(
            f"{source} has no loads to check.",
            # As text, since the option is one of `plan`, and `verify` would drop the remedy.
            Remedy("Make it again with {}.", str(option("loads"))),
        )
    if not instance.origin.consignment_price and _has_consignments(plan.scenarios):
        raise InputError(
            f"{source} joins orders into consignments. Only the tariff has their prices, and an "
            "instance file does not hold it.",
            Remedy(
                "Give the tables that the plan was made from, with {}, {} and {}.",
                *map(table_option, ("orders", "tariff", "consignee_column")),
            ),
        )
    return check_plan(plan, instance)


def _has_consignments(days: Sequence[DayPlan]) -> bool:
    if isinstance(days, LazyDays) and not days.is_built:
        return bool(days.table.consignments)
    return any(day.consignments for day in days)
