"""What a tonne of CO2 less would cost."""

from dataclasses import dataclass

from l2o.core.model.emissions import KG_A_TONNE, at_carbon_price
from l2o.core.model.instance import Instance
from l2o.core.model.plan import Plan
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.control import pass_on_interrupt
from l2o.learning.methods.api import plan
from l2o.operations.analysis.solving import is_far_from_bound

# Carbon is priced at these shares of the plan's own cost for each tonne, until it emits less.
PRICE_SHARES = (0.03, 0.15, 0.75, 4)
LEAST_SAVING = 0.005  # as a share of the CO2


@dataclass(frozen=True)
class Abatement:
    """A plan that emits less than the chosen one."""

    booked: dict[str, int]
    kg_less: float  # a day
    cost_a_tonne: float


def abatement(instance: Instance, chosen: Plan, budget: Budget) -> Abatement | None:
    """The first plan that emits less as carbon gets dearer. Its loads may differ too.

    Only finished searches are compared, or poor loads would pass for the price of the CO2.
    """
    if not (chosen.expected_co2 and chosen.expected_cost) or is_far_from_bound(chosen):
        return None
    for done, share in enumerate(PRICE_SHARES):
        if budget.spent:
            break
        price = share * chosen.expected_cost / chosen.expected_co2 * KG_A_TONNE
        seconds = max(budget.left / (len(PRICE_SHARES) - done), 0.05)
        other = plan(
            at_carbon_price(instance, price), "exact", time_limit=seconds, gap=1e-4, loads=False
        )
        pass_on_interrupt(other.stopped_by)
        if other.expected_cost is None or other.expected_co2 is None or is_far_from_bound(other):
            continue
        kg_less = chosen.expected_co2 - other.expected_co2
        if kg_less > LEAST_SAVING * chosen.expected_co2:
            cost = other.expected_cost - price * other.expected_co2 / KG_A_TONNE
            a_tonne = max(cost - chosen.expected_cost, 0) / kg_less * KG_A_TONNE
            return Abatement(other.booked, kg_less, a_tonne)
    return None
