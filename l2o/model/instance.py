"""What can be booked, and the days that may come."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from math import fsum
from typing import Annotated, Literal, Self

from pydantic import Field, FiniteFloat, PrivateAttr, model_validator

from l2o.model.errors import suggest
from l2o.model.numbers import Amount, Count, NonNegative, Number, Positive, exact
from l2o.model.validation import Record

MOST_ITEMS_A_DAY = 10**7


class Spot(Record):
    """A kind of bin that can be hired on the day."""

    name: Annotated[str, Field(min_length=1)]
    capacity: Positive
    cost: Amount
    count: Count | None = None
    max_weight: Positive | None = None


class Offer(Spot):
    """A kind of bin that can be booked ahead."""

    min_count: Count = 0
    min_if_booked: Count = 0
    loss_cost: Amount = 0
    attributes: dict[str, FiniteFloat] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _minimum_is_on_offer(self) -> Self:
        if self.count is not None and self.fewest > self.count:
            field = "min_count" if self.min_count > self.count else "min_if_booked"
            raise ValueError(
                f"{field} ({self.fewest}) of '{self.name}' is above its count ({self.count}). "
                f"Lower {field} or raise count."
            )
        return self

    @property
    def fewest(self) -> int:
        """The fewest units that the contract allows."""
        return max(self.min_count, self.min_if_booked) if self.min_count else 0


class Scenario(Record):
    """One day: its items, its spot market and the capacity that turns up."""

    name: str | None = None
    probability: Amount | None = None
    sizes: tuple[Positive, ...]
    counts: tuple[Count, ...] | None = None
    weights: tuple[NonNegative, ...] | None = None
    spot: tuple[Spot, ...] = ()
    delivered: dict[str, tuple[NonNegative, ...]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _lists_agree(self) -> Self:
        for field, values in (("counts", self.counts), ("weights", self.weights)):
            if values is not None and len(values) != len(self.sizes):
                raise ValueError(
                    f"{field} has {len(values)} entries and sizes has {len(self.sizes)}. "
                    "Give one for each size."
                )
        if sum(self.copies) > MOST_ITEMS_A_DAY:
            raise ValueError(
                f"counts add up to {sum(self.copies):,} items, above the limit of "
                f"{MOST_ITEMS_A_DAY:,} in one scenario. Check them, or group items into pallets."
            )
        _require_distinct_names("spot", self.spot)
        return self

    @property
    def copies(self) -> tuple[int, ...]:
        """`counts`, with its default filled in."""
        return self.counts if self.counts is not None else (1,) * len(self.sizes)


@dataclasses.dataclass(frozen=True)
class Origin:
    """What the reader of an instance knows beyond its fields, for the messages about it.

    It is not stored, and does not make two instances differ.
    """

    is_from_tables: bool = dataclasses.field(default=False, compare=False)
    warnings: tuple[str, ...] = dataclasses.field(default=(), compare=False)
    oversize: str | None = dataclasses.field(
        default=None, compare=False
    )  # the rows that fit no vehicle


class Instance(Record):
    """A booking problem: offers to choose from now, and scenarios for the days to come."""

    format: Literal["l2o-instance/1"] = "l2o-instance/1"
    name: str | None = None
    unserved_cost: Amount | None = None
    offers: tuple[Offer, ...] = ()
    scenarios: Annotated[tuple[Scenario, ...], Field(min_length=1)]
    _origin: Origin = PrivateAttr(default=Origin())

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        _require_distinct_names("offers", self.offers)
        _check_probabilities(self.scenarios)
        capacities = {offer.name: offer.capacity for offer in self.offers}
        for index, scenario in enumerate(self.scenarios):
            _check_delivered(f"scenarios[{index}].delivered", scenario, capacities)
        return self

    @property
    def probabilities(self) -> list[float]:
        equal = 1 / len(self.scenarios)
        return [equal if day.probability is None else day.probability for day in self.scenarios]

    @property
    def origin(self) -> Origin:
        return self._origin

    def set_origin(self, origin: Origin) -> None:
        self._origin = origin

    def day_name(self, index: int) -> str:
        name = self.scenarios[index].name
        if self._origin.is_from_tables:
            return f"day '{name}'" if name else "this day"
        return f"day '{name}' (scenarios[{index}])" if name else f"scenarios[{index}]"

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.offers)} offers, {len(self.scenarios)} days>"

    __str__ = __repr__


def _require_distinct_names(field: str, bins: Sequence[Spot]) -> None:
    names = [kind.name for kind in bins]
    if len(set(names)) < len(names):
        name = Counter(names).most_common(1)[0][0]
        raise ValueError(f"{field} uses the name '{name}' twice. Give each its own name.")


def _check_probabilities(scenarios: Sequence[Scenario]) -> None:
    given = [day.probability for day in scenarios if day.probability is not None]
    if given and len(given) < len(scenarios):
        index = next(i for i, day in enumerate(scenarios) if day.probability is None)
        raise ValueError(
            f"scenarios[{index}].probability is missing. Give it for all scenarios or for none."
        )
    if given and abs(fsum(given) - 1) > 1e-5:
        raise ValueError(
            f"the scenarios' probability values add up to {fsum(given):.9g}. "
            "Make them add up to 1, or leave them all out for equal chances."
        )


def _check_delivered(place: str, scenario: Scenario, capacities: dict[str, Number]) -> None:
    for name, delivered in scenario.delivered.items():
        if name not in capacities:
            raise ValueError(
                f"{place} names '{name}', which is no offer. {suggest(name, capacities)}"
            )
        if delivered and exact(max(delivered)) > exact(capacities[name]):
            raise ValueError(
                f"{place}.{name} holds {max(delivered)}, above the offer's capacity of "
                f"{capacities[name]}. Lower it, or raise the capacity."
            )
