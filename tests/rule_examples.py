"""For each rule, a tiny instance without it, and the same one with it."""

from dataclasses import dataclass, field, replace
from math import inf

from l2o.core.model.dimensions import BY_SIZE
from l2o.core.model.instance import Instance, Origin
from l2o.core.model.rules import Rule
from l2o.formats.tariffs.tariff import Band, Consignments, Quote, Scale, Scaled, ZoneQuotes
from tests.support import van

DATES = ("2026-07-06", "2026-07-07")
PIECES = 4  # on each date; two of them fill a van


@dataclass(frozen=True)
class Fields:
    """What to set on the offer, the spot bin, each day, the instance and its origin."""

    offer: dict = field(default_factory=dict)
    spot: dict = field(default_factory=dict)
    day: dict = field(default_factory=dict)
    instance: dict = field(default_factory=dict)
    origin: dict = field(default_factory=dict)

    def __or__(self, other):
        return Fields(**{name: own | vars(other)[name] for name, own in vars(self).items()})

    def built(self):
        day = {"sizes": [5] * PIECES, "spot": [van(10, 30, "hired") | self.spot]} | self.day
        content = {
            "offers": [van(10, 10) | self.offer],
            "scenarios": [day | {"name": name} for name in DATES],
        }
        instance = Instance.model_validate(content | self.instance)
        instance.set_origin(replace(Origin(), **self.origin))
        return instance


def on_both_bins(**fields):
    return Fields(offer=fields, spot=fields)


def on_each_piece(**fields):
    return Fields(day={name: [value] * PIECES for name, value in fields.items()})


PLAIN = Fields()
LOSS = Fields(day={"delivered": {"van": [4, 4, 4, 4]}})
# Every unit on offer loses some room, so that no relaxation can take only those that lose none.
SMALL_LOSS = Fields(offer={"capacity": 11, "count": 12}, day={"delivered": {"van": [10] * 12}})
CHEAP_SPOT = Fields(spot={"cost": 1})
FAR = on_each_piece(classes="far")
FAR_COSTS = on_both_bins(class_costs={"far": 7})
OVERFLOW = on_each_piece(overflow_costs=0.5)
FLAT_RATE = Quote([[Scale("", [Band(inf, True, 0.6)])]], {None: Scaled(BY_SIZE, 1)})
CONSIGNED = on_each_piece(consignees="shop") | Fields(
    origin={"consignment_price": Consignments({"shop": ZoneQuotes([FLAT_RATE])})}
)

# The setting in which a rule binds, and the fields that add the rule.
EXAMPLES = {
    Rule.DISCOUNTS: (PLAIN, Fields(offer={"discounts": [[2, 4]]})),
    Rule.MIN_COUNT: (PLAIN, Fields(offer={"min_count": 5})),
    Rule.MIN_IF_BOOKED: (PLAIN, Fields(offer={"min_if_booked": 5})),
    Rule.LIMITED_OFFERS: (PLAIN, Fields(offer={"count": 1})),
    Rule.USE_COST: (PLAIN, Fields(offer={"use_cost": 7})),
    Rule.CAPACITY_LOSS: (PLAIN, LOSS),
    Rule.LOSS_COST: (SMALL_LOSS, Fields(offer={"loss_cost": 100})),
    Rule.LIMITED_SPOT: (
        CHEAP_SPOT | Fields(instance={"unserved_cost": 9}),
        Fields(spot={"count": 1}),
    ),
    Rule.OVERFLOW: (PLAIN, OVERFLOW),
    Rule.CONSIGNMENTS: (OVERFLOW, CONSIGNED),
    Rule.UNSERVED_COST: (PLAIN, Fields(instance={"unserved_cost": 0.1})),
    Rule.WEIGHT: (on_both_bins(max_weight=1), on_each_piece(weights=1)),
    Rule.FURTHER_LIMITS: (
        on_both_bins(limits={"pallets": 1}),
        Fields(day={"amounts": {"pallets": [1] * PIECES}}),
    ),
    Rule.SHAPES: (on_both_bins(inside=[3, 3, 3]), on_each_piece(sides=[2, 2, 2])),
    Rule.CLASSES: (FAR_COSTS, FAR),
    Rule.CLASS_COSTS: (FAR, FAR_COSTS),
    Rule.ACCEPTED_CLASSES: (FAR, Fields(offer={"accepts": ["near"]})),
    Rule.CLASSES_APART: (
        Fields(day={"classes": ["a", "b", "c", "d"]}),
        Fields(instance={"apart": "all"}),
    ),
}


def without_rule(rule):
    return EXAMPLES[rule][0].built()


def with_rule(rule):
    setting, added = EXAMPLES[rule]
    return (setting | added).built()
