"""The answer file of `l2o tour`."""

from pydantic import Field

from l2o.research.studies.answers import StudyAnswer


class TourAnswer(StudyAnswer):
    tour: list[str] = Field(default_factory=list)
    disagreement: list[float] | None = None  # in each round of hedging
    # In percent of the best tour's expected time, whichever method gave the answer.
    evpi: float | None = None
    evpi_at_most: float | None = None
    vss: float | None = None
    value_error_at_most: float | None = None
