"""The rules that an instance can have, beyond the sizes, capacities and prices that all have.

Every field of an instance is listed here: under a `Rule`, or in `FIELDS_WITHOUT_RULE`. Each
`CostModel` then says how it treats each rule. The verifier uses none of this.
"""

from collections.abc import Callable, Collection, Container
from dataclasses import dataclass
from enum import Enum
from typing import Any

from l2o.core.model.dimensions import all_bins
from l2o.core.model.instance import Instance

Detector = Callable[[Instance], bool]


def _some_offer_has(field: str) -> Detector:
    return lambda instance: any(getattr(offer, field) for offer in instance.offers)


def _some_day_has(field: str) -> Detector:
    return lambda instance: any(getattr(day, field) for day in instance.scenarios)


def _with_classes(detect: Detector) -> Detector:
    return lambda instance: _some_day_has("classes")(instance) and detect(instance)


@dataclass(frozen=True)
class _Definition:
    """`detect` may find a rule that turns out not to bind, but never misses one."""

    fields: str  # separated by spaces; those of a spot bin are also an offer's
    detect: Detector


class Rule(Enum):
    """Something that changes what a booking costs, or which bookings and loads are allowed."""

    # The contract
    DISCOUNTS = _Definition("Offer.discounts", _some_offer_has("discounts"))
    MIN_COUNT = _Definition("Offer.min_count", _some_offer_has("min_count"))
    MIN_IF_BOOKED = _Definition("Offer.min_if_booked", _some_offer_has("min_if_booked"))
    LIMITED_OFFERS = _Definition(
        "Offer.count", lambda instance: any(offer.count is not None for offer in instance.offers)
    )
    USE_COST = _Definition("Offer.use_cost", _some_offer_has("use_cost"))
    CAPACITY_LOSS = _Definition("Scenario.delivered", _some_day_has("delivered"))
    LOSS_COST = _Definition("Offer.loss_cost", _some_offer_has("loss_cost"))

    # What the booked bins do not carry
    LIMITED_SPOT = _Definition(
        "Spot.count",
        lambda instance: any(k.count is not None for day in instance.scenarios for k in day.spot),
    )
    OVERFLOW = _Definition("Scenario.overflow_costs", _some_day_has("overflow_costs"))
    CONSIGNMENTS = _Definition(
        "Scenario.consignees", lambda instance: instance.origin.consignment_price is not None
    )
    UNSERVED_COST = _Definition(
        "Instance.unserved_cost", lambda instance: instance.unserved_cost is not None
    )

    # What a bin takes
    WEIGHT = _Definition("Scenario.weights Spot.max_weight", _some_day_has("weights"))
    FURTHER_LIMITS = _Definition("Scenario.amounts Spot.limits", _some_day_has("amounts"))
    SHAPES = _Definition(
        "Scenario.sides Scenario.up Scenario.stackable Spot.inside Instance.support "
        "Instance.crushing",
        lambda instance: instance.has_shapes,
    )

    # Items have classes, which the next three rules act on
    CLASSES = _Definition("Scenario.classes", _some_day_has("classes"))
    CLASS_COSTS = _Definition(
        "Spot.class_costs",
        _with_classes(lambda instance: any(kind.class_costs for kind in all_bins(instance))),
    )
    ACCEPTED_CLASSES = _Definition(
        "Spot.accepts",
        _with_classes(lambda instance: any(k.accepts is not None for k in all_bins(instance))),
    )
    CLASSES_APART = _Definition(
        "Instance.apart", _with_classes(lambda instance: bool(instance.apart))
    )

    @property
    def fields(self) -> list[str]:
        """The fields that state it, such as "Offer.discounts"."""
        return self.value.fields.split()

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        """By name, since a detector cannot be pickled."""
        return getattr, (Rule, self.name)


CLASS_RULES = (Rule.CLASSES, Rule.CLASS_COSTS, Rule.ACCEPTED_CLASSES, Rule.CLASSES_APART)
# Under these, it matters which item goes in which bin, and not only whether all of them fit.
FREIGHT_RULES = (*CLASS_RULES, Rule.USE_COST, Rule.OVERFLOW)

FIELDS_WITHOUT_RULE = {
    "Every cost model reads it": (
        "Instance.offers Instance.scenarios Scenario.probability Scenario.sizes Scenario.counts "
        "Scenario.spot Spot.capacity Spot.cost"
    ),
    "It is in no cost": (
        "Instance.format Instance.name Scenario.name Spot.name Spot.co2 Spot.class_co2 "
        "Offer.attributes"
    ),
    "It decides which orders and prices a date has, before any cost model sees them": (
        "Instance.prices_from Instance.prices_until Scenario.notice Scenario.cancelled "
        "Scenario.slack"
    ),
}


class Rules(Container[Rule]):
    """The rules of one instance. Each is only looked for when it is asked about.

    Args:
        instance: The instance.
        idle: Rules that are known to change nothing in it.
    """

    def __init__(self, instance: Instance, idle: Collection[Rule] = ()) -> None:
        self._instance = instance
        self._known = dict.fromkeys(idle, False)

    def __contains__(self, rule: object) -> bool:
        if not isinstance(rule, Rule):
            return False
        if rule not in self._known:
            self._known[rule] = rule.value.detect(self._instance)
        return self._known[rule]

    def has_any(self, rules: Collection[Rule]) -> bool:
        return any(rule in self for rule in rules)
