"""What the solver and the verifier may ask of the tariffs about one consignee's orders."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from l2o.core.model.carriage import Array
from l2o.core.model.dimensions import Dimension
from l2o.core.model.scenario import Scenario


class ZoneRates(Protocol):
    """All the tariffs' prices for one zone. Amounts have a column for each of its `dimensions`."""

    @property
    def dimensions(self) -> Sequence[Dimension]:
        """Those that its prices go by."""

    def prices(self, amounts: Array) -> Array:
        """The lowest price of each row as one consignment. It is infinite if there is none."""

    def least_prices(self, amounts: Array, total: Array) -> Array:
        """A price for each row, so that no consignment of up to `total` is below their sum."""


class ConsignmentPrices(Protocol):
    """The tariffs that an instance was read with."""

    @property
    def rates(self) -> Mapping[str, ZoneRates]:
        """By consignee."""

    def __call__(self, orders: Scenario) -> float | None:
        """Their price as one consignment. None if they have several consignees, or no price."""

    def carrier_of(self, orders: Scenario) -> str:
        """Who charges that price, if the tariffs name anyone."""
