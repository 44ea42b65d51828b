"""All that people are shown of one answer, in a form that every medium can render."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from l2o.report.views.sections import ViewSection, ViewTable

if TYPE_CHECKING:
    from l2o.report.views.load_plan import LoadPlan, LoadPlans

# The names of the spreadsheets.
BOOKINGS = "bookings"
LOADS = "loads"


@dataclass(frozen=True)
class KeyFigure:
    """What answers are compared by. It has no `value` if it is not a single number."""

    text: str
    value: float | None = None


@dataclass(frozen=True)
class VehicleFill:
    """One vehicle, or the items that are in none. The page stores these fields with its runs."""

    stage: str  # booked, spot, overflow, unserved or held
    vehicle: str
    items: int
    size: float
    share: float | None  # of the limit that it is nearest to
    limit: str | None
    orders: list[str]  # the first few
    plan: "LoadPlan | None" = None  # if its pieces have places


@dataclass(frozen=True, kw_only=True)
class GroupView:
    """The answer for one group of orders, such as a depot.

    What takes time to work out is a function, which only the medium that shows it calls.

    Attributes:
        headline: The answer in one line.
        has_answer: If not, `failures` say why.
        subject: The name of the orders.
        figures: By name. The page stores the names with its runs, and compares runs by them.
        sections: In the order of reading.
        failures: Why there is no answer, or why it leaves orders unserved.
        warnings: Doubts that could change the answer.
        notes: Other remarks.
        left_out: Which rows of the orders were not used.
        appendix: Gives the further sections that only the report has room for.
        data: Gives the plain values from which the page draws its chart and its forms.
        fills: Gives the loads by date.
    """

    headline: str
    has_answer: bool = True
    subject: str = ""
    figures: Mapping[str, KeyFigure] = field(default_factory=dict)
    sections: Sequence[ViewSection] = ()
    failures: Sequence[str] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    left_out: str = ""
    appendix: Callable[[], Sequence[ViewSection]] = tuple
    data: Callable[[], Mapping[str, Any]] = dict
    fills: Callable[[], Mapping[str, list[VehicleFill]]] = dict


@dataclass(frozen=True)
class View:
    """The answer of one command.

    Attributes:
        kind: What the answer is called, such as "Schedule".
        groups: By name. An answer that is not split into groups has one, named "".
        sheets: By name, what gives each spreadsheet. They hold all the groups.
        basis: What was read, if all the groups share that. It ends the report.
        has_report: Whether it is offered as an HTML report.
        load_plans: Gives those for the dock's sheets, if the answer has loads.
    """

    kind: str
    groups: Mapping[str, GroupView]
    sheets: Mapping[str, Callable[[], ViewTable[Any]]] = field(default_factory=dict)
    basis: Sequence[ViewSection] = ()
    has_report: bool = True
    load_plans: "Callable[[], LoadPlans] | None" = None

    @property
    def only_group(self) -> GroupView:
        (group,) = self.groups.values()
        return group
