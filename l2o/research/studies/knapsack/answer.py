"""The answer file of `l2o knapsack`."""

from pydantic import BaseModel, Field

from l2o.research.studies.answers import StudyAnswer


class Approximation(BaseModel):
    beta: float | None
    objective: float
    shares: dict[str, dict[str, float]]  # by item and handler


class Changes(BaseModel):
    """What one scenario changes of the first stage."""

    unloaded: list[str]
    late: dict[str, str]  # each item's handler


class KnapsackAnswer(StudyAnswer):
    approximation: Approximation | None = None
    # In percent of the two-stage model's profit, whichever method gave the answer.
    evpi: float | None = None
    vss: float | None = None
    value_error_at_most: float | None = None
    approximation_gap: float | None = None
    approximation_objective_gap: float | None = None
    approximation_likelihood: float | None = None
    loaded: dict[str, str] = Field(default_factory=dict)  # each item's handler
    scenarios: list[Changes] = Field(default_factory=list)
