"""The answer file of `l2o knapsack`, and its check, which uses none of the solvers' code."""

from pydantic import BaseModel, Field

from l2o.core.model.numbers import exact
from l2o.research.studies.answers import StudyAnswer, require, require_close, require_sound_bound
from l2o.research.studies.knapsack.cargo import Cargo


class Approximation(BaseModel):
    beta: float | None
    objective: float
    shares: dict[str, dict[str, float]]  # by item and handler


class Changes(BaseModel):
    """What one scenario changes of the first stage."""

    unloaded: list[str]
    late: dict[str, str]  # each item's handler


class KnapsackAnswer(StudyAnswer):
    study = "knapsack"
    maximises = True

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


def check(cargo: Cargo, answer: KnapsackAnswer) -> None:
    items = {item.name: item for item in cargo.items}
    early = answer.loaded
    total = 0.0
    sizes = {name: exact(item.size) for name, item in items.items()}
    require(
        sum(sizes[name] for name in early) <= exact(cargo.capacity), "the first stage is overfull"
    )
    require(len(answer.scenarios) == len(cargo.oscillations), "one entry per scenario is needed")
    for oscillation, day in zip(cargo.oscillations, answer.scenarios, strict=True):
        require(set(day.unloaded) <= set(early), "an item is unloaded that was not loaded")
        require(not set(day.late) & set(early), "an item is loaded twice")
        on_board = {name: early[name] for name in set(early) - set(day.unloaded)} | day.late
        require(
            sum(sizes[name] for name in on_board) <= exact(cargo.capacity), "a scenario is overfull"
        )
        for name, handler in on_board.items():
            number = cargo.handlers.index(handler)
            total += items[name].profit + items[name].handling[number] + oscillation[number]
        total -= sum(items[name].change_cost for name in [*day.unloaded, *day.late])
    profit = total / len(cargo.oscillations)
    require_close(answer.expected_profit, profit, "the expected profit")
    require_sound_bound(-profit, -answer.upper_bound, answer.status)
