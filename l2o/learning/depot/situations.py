"""Days like a depot's own, with more or fewer orders and other prices."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from l2o.core.model.instance import Instance, Offer, Scenario, Spot
from l2o.core.model.scenario import LISTS_BY_SIZE

Kind = TypeVar("Kind", Offer, Spot)


@dataclass(frozen=True)
class Variation:
    """Attributes:
    least_demand: As a multiple of the days' own.
    most_demand: Likewise.
    price_spread: The share by which each price may rise or fall.
    has_daily_prices: Whether each day draws its own spot and tariff prices.
    """

    least_demand: float
    most_demand: float
    price_spread: float
    has_daily_prices: bool

    def of(self, instance: Instance, days: Iterable[int], random: np.random.Generator) -> Instance:
        """These days, equally likely, under one level of demand and one contract."""
        demand = float(random.uniform(self.least_demand, self.most_demand))
        seed = random.integers(2**63)
        scenarios = [
            self._repriced_day(
                scaled_day(instance.scenarios[at], demand, random),
                random if self.has_daily_prices else np.random.default_rng(seed),
            )
            for at in days
        ]
        unserved = instance.unserved_cost
        changes = {
            "offers": tuple(self._repriced(offer, random) for offer in instance.offers),
            "scenarios": tuple(scenarios),
            "unserved_cost": unserved and unserved * self._factor(random),
        }
        return instance.model_copy(update=changes)

    def _factor(self, random: np.random.Generator) -> float:
        return float(random.uniform(1 - self.price_spread, 1 + self.price_spread))

    def _repriced(self, kind: Kind, random: np.random.Generator) -> Kind:
        factor = self._factor(random)
        changes: dict[str, object] = {"cost": kind.cost * factor}
        if isinstance(kind, Offer):
            tiers = kind.discounts
            changes["discounts"] = tiers and tuple((n, price * factor) for n, price in tiers)
            changes["use_cost"] = kind.use_cost * self._factor(random)
        if kind.class_costs:
            factor = self._factor(random)
            changes["class_costs"] = {name: c * factor for name, c in kind.class_costs.items()}
        return kind.model_copy(update=changes)

    def _repriced_day(self, day: Scenario, random: np.random.Generator) -> Scenario:
        factor = self._factor(random)
        tariff = day.overflow_costs and tuple(each and each * factor for each in day.overflow_costs)
        spot = tuple(self._repriced(kind, random) for kind in day.spot)
        return day.model_copy(update={"overflow_costs": tariff, "spot": spot})


def scaled_day(day: Scenario, demand: float, random: np.random.Generator) -> Scenario:
    """With `demand` times as many copies of each row, rounded up or down at random."""
    counts = np.floor(demand * np.array(day.copies) + random.random(len(day.sizes)))
    rows = np.flatnonzero(counts).tolist()

    def kept(values: tuple[Any, ...] | None) -> Any:
        return None if values is None else tuple(values[at] for at in rows)

    changes: dict[str, object] = {name: kept(getattr(day, name)) for name in LISTS_BY_SIZE}
    changes |= {
        "probability": None,
        "sizes": kept(day.sizes),
        "counts": tuple(counts[rows].astype(int).tolist()),
        "amounts": day.amounts and {name: kept(each) for name, each in day.amounts.items()},
    }
    return day.model_copy(update=changes)
