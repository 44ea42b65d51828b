"""The answer: a booking, what it costs, and how good it provably is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Literal

from l2o.model.load_table import HIRED, LEFT_BEHIND, LoadTable

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
OPTIMAL_GAP = 1e-6
PLAN_FORMAT = "l2o-plan/1"
SOLVER_FAILURE = "solver_failure"


@dataclass(frozen=True, kw_only=True)
class Load:
    """One bin on one day. `items` holds (index into sizes, copies)."""

    offer: str
    stage: Literal["booked", "spot"]
    unit: int | None = None
    items: list[tuple[int, int]]


@dataclass(frozen=True, kw_only=True)
class DayPlan:
    """One day's loads. `cost` is spot bins plus capacity loss plus items left behind."""

    cost: float
    unserved: list[tuple[int, int]] = field(default_factory=list)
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
        bins = []
        columns = table.bin_day.tolist(), table.bin_name.tolist(), table.bin_unit.tolist()
        for day, name, unit in zip(*columns, strict=True):
            if unit == HIRED:
                load = Load(offer=table.names[name], stage="spot", items=[])
            else:
                load = Load(offer=table.names[name], stage="booked", unit=unit, items=[])
            days[day].bins.append(load)
            bins.append(load.items)
        pairs = zip(table.entry_item.tolist(), table.entry_copies.tolist(), strict=True)
        places = table.entry_day.tolist(), table.entry_bin.tolist()
        for day, home, pair in zip(*places, pairs, strict=True):
            (days[day].unserved if home == LEFT_BEHIND else bins[home]).append(pair)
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
    """A booking with the cost of real loads and a proven bound, or the reason there is none."""

    format: str = PLAN_FORMAT
    method: str
    status: Status
    stopped_by: str | None = None
    reason: str | None = None
    booked: dict[str, int] = field(default_factory=dict)
    booking_cost: float | None = None
    expected_spot_cost: float | None = None
    expected_loss_cost: float | None = None
    expected_unserved_cost: float | None = None
    expected_cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    scenarios: Sequence[DayPlan] | None = field(default=None, repr=False)

    def to_dict(self, loads: bool = True) -> dict[str, Any]:
        """The content of the plan file."""
        content = {part.name: getattr(self, part.name) for part in fields(self)}
        days = self.scenarios if loads else None
        content["scenarios"] = None if days is None else [_day_content(day) for day in days]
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


def _day_content(day: DayPlan) -> dict[str, Any]:
    bins = [
        {"offer": load.offer, "stage": load.stage}
        | ({} if load.unit is None else {"unit": load.unit})
        | {"items": [list(pair) for pair in load.items]}
        for load in day.bins
    ]
    return {"cost": day.cost, "unserved": [list(pair) for pair in day.unserved], "bins": bins}
