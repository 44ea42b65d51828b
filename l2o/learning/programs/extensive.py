"""The extensive form: the first stage once, and a second stage for each of some scenarios."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from l2o.core.model.two_stage import Stage, TwoStageProgram
from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.optimisation.program import Program
from l2o.core.runtime.ratios import ratio

# No cost reaches HiGHS as more than this many units.
WIDEST_SPAN = 1e12


@dataclass(frozen=True)
class Sample:
    """Scenarios by position, with weights that add up to 1."""

    scenarios: Ints
    weights: Floats

    def requiring(self, scenarios: Iterable[int]) -> "Sample":
        """This sample and these scenarios, which must have a solution but add no cost."""
        more = np.setdiff1d(np.fromiter(scenarios, np.int64), self.scenarios)
        return Sample(np.append(self.scenarios, more), np.append(self.weights, 0.0 * more))


NO_SCENARIO = Sample(np.zeros(0, np.int64), np.zeros(0))


@dataclass(frozen=True)
class SampleSolution:
    """A solution of a sample's extensive form."""

    sample: Sample
    values: Floats


@dataclass(frozen=True)
class Box:
    """Limits on the first stage's variables, within their own."""

    lower: Floats
    upper: Floats


def with_choices(program: TwoStageProgram, chosen: Flags) -> Box:
    """The box that fixes the binary variables, and leaves the others free."""
    lower = program.first.lower.copy()
    upper = program.first.upper.copy()
    lower[program.choices] = upper[program.choices] = chosen
    return Box(lower, upper)


def all_of(program: TwoStageProgram) -> Sample:
    return Sample(np.arange(len(program.scenarios)), program.probabilities)


def only(scenario: int) -> Sample:
    return Sample(np.array([scenario]), np.ones(1))


def drawn(program: TwoStageProgram, count: int, seed: int = 0) -> Sample:
    """All scenarios if there are no more, or else a systematic sample by probability."""
    if len(program.scenarios) <= count:
        return all_of(program)
    # Files often list scenarios in a pattern, with which even steps could keep pace.
    order = np.random.default_rng(seed).permutation(len(program.scenarios))
    positions = np.searchsorted(
        np.cumsum(program.probabilities[order]), (np.arange(count) + 0.5) / count
    )
    scenarios, times = np.unique(order[positions], return_counts=True)
    return Sample(scenarios, times / count)


def stratified(program: TwoStageProgram, costs: Floats, count: int) -> Sample:
    """One scenario for each run of similar `costs`, with the whole run's probability.

    Runs are short among the extreme costs, so a rare costly scenario counts, but not too much.
    """
    order = np.argsort(costs, kind="stable")
    order = order[program.probabilities[order] > 0]
    probabilities = program.probabilities[order]
    excess = probabilities * np.abs(costs[order] - probabilities @ costs[order])
    measure = probabilities + ratio(excess, excess.sum())
    run = (count * (np.cumsum(measure) - measure / 2) / measure.sum()).astype(np.int64)
    starts = np.flatnonzero(np.diff(run, prepend=-1))
    middles = (starts + np.append(starts[1:], len(order))) // 2
    return Sample(order[middles], np.add.reduceat(probabilities, starts))


def scenarios_within(program: TwoStageProgram, size: int) -> int:
    """How many scenarios make a model of this size."""
    return max(1, size // max(1, max(scenario.size for scenario in program.scenarios)))


def extensive_form(
    program: TwoStageProgram, sample: Sample, box: Box | None = None, is_whole: bool = True
) -> Program:
    """The model of a sample of scenarios. Its first columns are the first stage's.

    Unless `is_whole`, the second stages are relaxed.
    """
    first = program.first
    model = Program()
    box = box or Box(first.lower, first.upper)
    columns = model.add_columns(first.cost, box.upper, box.lower, first.whole)
    _add_rows(model, first, columns)
    for index, weight in zip(sample.scenarios, sample.weights, strict=True):
        stage = program.scenarios[index]
        whole = stage.whole & is_whole
        rows = _add_rows(
            model, stage, model.add_columns(weight * stage.cost, stage.upper, stage.lower, whole)
        )
        if linking := stage.linking:
            model.put(rows[linking.rows], columns[linking.columns], linking.values)
    return model


def column_name(program: TwoStageProgram, column: int) -> str:
    """What a message calls a column of the extensive form of all scenarios."""
    stages = [program.first, *program.scenarios]
    starts = np.cumsum([0, *(len(stage.cost) for stage in stages)])
    at = int(np.searchsorted(starts, column, side="right")) - 1
    name = f"'{stages[at].names[column - starts[at]]}'"
    return f"{name} in the scenario '{program.names[at - 1]}'" if at else name


def second_stage(stage: Stage, first: Floats) -> Program:
    """One scenario's problem, once the first stage has these values."""
    model = Program()
    columns = model.add_columns(stage.cost, stage.upper, stage.lower, stage.whole)
    _add_rows(model, stage, columns, stage.linking.times(first) if stage.linking else 0.0)
    return model


def _add_rows(model: Program, stage: Stage, columns: Ints, taken: Floats | float = 0.0) -> Ints:
    rows = model.add_rows(stage.row_lower - taken, stage.row_upper - taken)
    model.put(rows[stage.matrix.rows], columns[stage.matrix.columns], stage.matrix.values)
    return rows


def usual_cost(cost: Floats) -> float:
    """The unit in which HiGHS gets costs, since its tolerances are absolute.

    It lies between the least cost and the median, so that many huge penalties hide no real cost.
    """
    sizes = np.abs(cost[cost != 0])
    if not len(sizes):
        return 1.0
    return float(max(np.sqrt(sizes.min() * np.median(sizes)), sizes.max() / WIDEST_SPAN))
