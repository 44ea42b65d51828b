"""A booking that the user brings, checked against what is on offer."""

from collections.abc import Mapping

from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import plan_from, read_plan
from l2o.model.errors import InputError, suggest
from l2o.model.instance import Instance
from l2o.model.plan import Plan


def checked_booking(
    plan: Plan | Mapping[str, int] | PathLike, instance: Instance
) -> dict[str, int]:
    """The booking, if the instance's offers allow it."""
    source = "the booking" if isinstance(plan, Plan | Mapping) else str(plan)
    if isinstance(plan, Mapping):
        plan = plan_from({"booked": dict(plan)}, source)
    elif not isinstance(plan, Plan):
        plan = read_plan(plan)
    if plan.status in ("infeasible", "unknown") and not plan.booked:
        raise InputError(
            f"{source}: the plan is {plan.status} and books nothing. Give one that was solved."
        )
    offers = {offer.name: offer for offer in instance.offers}
    for name in (name for name, units in plan.booked.items() if units and name not in offers):
        raise InputError(
            f"{source}: booked names '{name}', which is not on offer. {suggest(name, offers)}"
        )
    for name, offer in offers.items():
        units = plan.booked.get(name, 0)
        place = f"{source}: booked.{name}"
        if offer.count is not None and units > offer.count:
            raise InputError(
                f"{place} is {units}, above the offer's count. Book {offer.count} at most."
            )
        if units < (least := max(offer.min_count, offer.min_if_booked if units else 0)):
            field = "min_count" if units < offer.min_count else "min_if_booked"
            raise InputError(
                f"{place} is {units}, below the offer's {field}. Book {least} at least."
            )
    return {name: units for name, units in plan.booked.items() if units}
