"""The answer: a booking, what it costs, and how good it provably is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from l2o.core.model.numbers import Count
from l2o.core.model.shapes import Place

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
OPTIMAL_GAP = 1e-6
# A gap below this is rounding error.
ROUNDING_GAP = 1e-12
PLAN_FORMAT = "l2o-plan/1"
SOLVER_FAILURE = "solver_failure"

HIRED = -1  # in place of a unit
# In place of a bin.
LEFT_BEHIND = -1
OVERFLOW = -2

Consignment = list[tuple[int, int]]  # pairs of an index into a day's sizes and a number of copies


@dataclass(frozen=True)
class LoadTable:
    """Every day's loads as flat columns, which are quick to make and to check however many.

    Bins are in order of day. An entry is some copies of one item, in one bin.
    """

    day_cost: list[float]
    names: list[str]  # of offers and of spot bins
    bin_day: "NDArray[np.int64]"
    bin_name: "NDArray[np.int64]"  # an index into `names`
    bin_unit: "NDArray[np.int64]"  # which booked unit it is, or HIRED
    entry_day: "NDArray[np.int64]"
    entry_bin: "NDArray[np.int64]"  # an index into the bins, LEFT_BEHIND or OVERFLOW
    entry_item: "NDArray[np.int64]"  # an index into its day's `sizes`
    entry_copies: "NDArray[np.int64]"
    places: dict[int, list[Place]] = field(default_factory=dict)  # by bin, for those that have any
    consignments: dict[int, list[Consignment]] = field(default_factory=dict)  # by day, likewise


@dataclass(frozen=True, kw_only=True)
class Load:
    """One bin on one day.

    Attributes:
        offer: The name of the offer or of the spot bin.
        stage: Whether the bin was booked ahead or hired on the day.
        unit: Which booked unit of its offer it is, from 0.
        items: What it carries, as pairs of an index into the day's sizes and a number of copies.
        places: Where each piece with sides stands, in the order of loading. It is None if there
            are no such pieces, or the bin has no `inside`.
    """

    offer: str
    stage: Literal["booked", "spot"]
    unit: int | None = None
    items: list[tuple[int, int]]
    places: list[Place] | None = None


@dataclass(frozen=True, kw_only=True)
class DayPlan:
    """One day's loads.

    Attributes:
        cost: All that the day costs beyond the booking.
        unserved: The items that are left behind, as pairs like a load's.
        overflow: The items that are sent by tariff, likewise.
        consignments: Groups of those items that are priced as one consignment. The others are
            each priced alone.
        bins: The bins that carry something.
    """

    cost: float
    unserved: list[tuple[int, int]] = field(default_factory=list)
    overflow: list[tuple[int, int]] = field(default_factory=list)
    consignments: list[Consignment] = field(default_factory=list)
    bins: list[Load]


class LazyDays(Sequence[DayPlan]):
    """Load lists, built from the solver's `source` when first read: that can outlast solving."""

    def __init__(self, source: Any, days: int, tabulate: Callable[[], LoadTable]) -> None:
        self.source = source
        self._length = days
        self._tabulate = tabulate

    @cached_property
    def table(self) -> LoadTable:
        """The same loads as flat columns."""
        return self._tabulate()

    @property
    def is_built(self) -> bool:
        return "_days" in vars(self)

    @cached_property
    def _days(self) -> list[DayPlan]:
        table = self.table
        days = [DayPlan(cost=cost, bins=[]) for cost in table.day_cost]
        for day, consignments in table.consignments.items():
            days[day].consignments.extend(consignments)
        bins: list[list[tuple[int, int]]] = []
        columns = (table.bin_day, table.bin_name, table.bin_unit)
        for day, name, unit in zip(*(column.tolist() for column in columns), strict=True):
            offer = table.names[name]
            places = table.places.get(len(bins))
            if unit == HIRED:
                load = Load(offer=offer, stage="spot", items=[], places=places)
            else:
                load = Load(offer=offer, stage="booked", unit=unit, items=[], places=places)
            days[day].bins.append(load)
            bins.append(load.items)
        pairs = zip(table.entry_item.tolist(), table.entry_copies.tolist(), strict=True)
        homes = table.entry_bin.tolist()
        for day, home, pair in zip(table.entry_day.tolist(), homes, pairs, strict=True):
            if home == LEFT_BEHIND:
                days[day].unserved.append(pair)
            elif home == OVERFLOW:
                days[day].overflow.append(pair)
            else:
                bins[home].append(pair)
        return days

    def __getitem__(self, index: Any) -> Any:
        return self._days[index]

    def __iter__(self) -> Iterator[DayPlan]:
        return iter(self._days)

    def __len__(self) -> int:
        return self._length

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._days == list(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self._days,)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A booking with the cost of real loads and a proven bound, or the reason there is none.

    Costs are for one day, as means over the scenarios. They are None if there is no plan.

    Attributes:
        format: The file format and its version.
        method: The method that made it, or "evaluate" or "pack".
        status: "optimal" if the gap is at most 1e-6, or else "feasible". With no plan, it is
            "infeasible" if none exists, and "unknown" if that is not proven.
        stopped_by: What ended the search, such as "gap" or "time_limit".
        reason: Why there is no plan.
        booked: Units by offer. Offers that are not booked are left out.
        booking_cost: The price of the booked units.
        expected_spot_cost: The cost of the bins hired on the day, with their class costs.
        expected_loss_cost: The cost of capacity that booked units do not deliver.
        expected_unserved_cost: The cost of the items left behind.
        expected_use_cost: The cost of using booked units, with their class costs. None if there
            are neither.
        expected_overflow_cost: The cost of items sent by tariff. None if none can be.
        expected_cost: The sum of the costs above, from real loads.
        expected_co2: The kg of CO2 of the bins that carry something. None if no bin has a factor.
        lower_bound: What no booking can beat. From `evaluate`, it is about that booking alone.
        gap: The cost less the bound, as a share of the cost.
        seconds: The time spent solving.
        notes: Remarks on the instance or the method.
        warnings: Doubts about the input that could change the booking.
        scenarios: Each day's loads, unless they were turned off.
    """

    format: str = PLAN_FORMAT
    method: str
    status: Status
    stopped_by: str | None = None
    reason: str | None = None
    booked: dict[str, Count] = field(default_factory=dict)
    booking_cost: float | None = None
    expected_spot_cost: float | None = None
    expected_loss_cost: float | None = None
    expected_unserved_cost: float | None = None
    expected_use_cost: float | None = None
    expected_overflow_cost: float | None = None
    expected_cost: float | None = None
    expected_co2: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    scenarios: Sequence[DayPlan] | None = field(default=None, repr=False)

    def to_dict(self, loads: bool = True) -> dict[str, Any]:
        """The content of the plan file, with or without each day's loads."""
        content = {part.name: getattr(self, part.name) for part in fields(self)}
        content["scenarios"] = None
        if loads and self.scenarios is not None:
            may_overflow = self.expected_overflow_cost is not None
            content["scenarios"] = [_day_content(day, may_overflow) for day in self.scenarios]
        content["notes"] = self.notes or None
        content["warnings"] = self.warnings or None
        if self.expected_cost is None:
            content["booked"] = self.booked or None
        return {name: value for name, value in content.items() if value is not None}

    def __str__(self) -> str:
        if self.expected_cost is None:
            return f"{self.status}: {self.reason}"
        booking = ", ".join(f"{units} x {name}" for name, units in self.booked.items())
        return (
            f"Book {booking or 'nothing'}: expected cost {self.expected_cost:.8g}, "
            f"{self.status}, gap {self.gap or 0:.4%} ({self.method}, {self.seconds:.3f} s)"
        )


def _day_content(day: DayPlan, may_overflow: bool) -> dict[str, Any]:
    bins = [
        {"offer": load.offer, "stage": load.stage}
        | ({} if load.unit is None else {"unit": load.unit})
        | {"items": [list(pair) for pair in load.items]}
        | ({"places": [list(place) for place in load.places]} if load.places else {})
        for load in day.bins
    ]
    content = {"cost": day.cost, "unserved": [list(pair) for pair in day.unserved]}
    if may_overflow or day.overflow:
        content["overflow"] = [list(pair) for pair in day.overflow]
    if day.consignments:
        content["consignments"] = [list(map(list, each)) for each in day.consignments]
    return content | {"bins": bins}
