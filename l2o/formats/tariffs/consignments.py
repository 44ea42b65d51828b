"""What a tariff charges for several orders of one consignee that leave together."""

from dataclasses import dataclass, field

import numpy as np

from l2o.core.model.dimensions import BY_SIZE, Dimension
from l2o.core.model.instance import Scenario
from l2o.formats.tariffs.tariff import Scale

Scales = list[list[Scale]]  # of each list the cheapest counts, and then the dearest


@dataclass
class Consignments:
    """A consignee whose orders are in several zones gets a name for each."""

    scales: dict[str, Scales] = field(default_factory=dict)
    dimension: Dimension = BY_SIZE  # that the bands measure
    factor: float = 0.0  # from its unit to the tariff's
    litres: float = 0.0  # in a unit of size

    def name_for(self, consignee: str, scales: Scales) -> str:
        name = consignee
        number = 1
        while self.scales.setdefault(name, scales) != scales:
            number += 1
            name = f"{consignee} ({number})"
        return name

    def __call__(self, orders: Scenario) -> float | None:
        """None if no band takes them together."""
        names = set(orders.consignees or ())
        scales = self.scales.get(names.pop() or "") if len(names) == 1 else None
        if not scales:
            return None
        copies = np.array(orders.copies, float)
        amount = np.array([self.dimension.all_amounts([orders])], float) @ copies * self.factor
        litres = np.array([orders.sizes], float) @ copies * self.litres
        quotes = [[each.prices(amount.round(9), litres)[0] for each in rivals] for rivals in scales]
        price = float(np.max([np.fmin.reduce(each) for each in quotes]))
        return None if np.isnan(price) else price
