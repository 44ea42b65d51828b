"""The answer to a two-stage program."""

from typing import Any, Literal

from pydantic import Field

from l2o.core.model.plan import Status
from l2o.core.model.validation import DocumentedRecord

DECISION_FORMAT = "l2o-decision/1"


class Decision(DocumentedRecord):
    """A first stage, and what it costs with a real second-stage solution for every scenario.

    Attributes:
        format: The file format and its version.
        method: What chose it.
        status: "optimal" only with a bound within a millionth; else "feasible". Without a
            decision it is "infeasible", or "unknown" if time ran out.
        decision: The value of every first-stage variable, by name.
        expected_cost: The first stage's cost, and the mean of the scenarios' by their chances.
        lower_bound: No decision costs less. It is null if no bound was found. From `evaluate`,
            it is about this decision alone, and so are the status and the gap.
        gap: The cost less the bound, as a share of the cost's size. It is 0 if the cost is so
            near zero that the bound differs only by the solver's tolerance.
        first_stage_cost: The part that is paid now, with the program's constant.
        scenario_costs: The cost of each scenario's second stage, in their order.
        decision_seconds: The time until the method held this decision.
        seconds: The time with the pricing of every scenario, and the bound.
        reason: Why there is no decision.
        notes: What else the reader should know.
    """

    format: Literal["l2o-decision/1"] = "l2o-decision/1"
    method: str
    status: Status
    decision: dict[str, int | float] | None = None
    expected_cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    first_stage_cost: float | None = None
    scenario_costs: list[float] = Field(default_factory=list, repr=False)
    decision_seconds: float | None = None
    seconds: float
    reason: str | None = None
    notes: list[str] = Field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """As JSON."""
        return self.model_dump()
