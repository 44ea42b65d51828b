"""`evaluate` for programs: what a given first stage costs, with a bound on that cost."""

import os
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from decimal import Decimal
from math import inf, isfinite
from numbers import Real

import numpy as np

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Message
from l2o.core.model.decision import Decision
from l2o.core.model.plan import Status
from l2o.core.model.two_stage import ROW_TOLERANCE, TwoStageProgram
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import read_decision
from l2o.formats.smps.program import as_program
from l2o.learning.programs.answer import MORE_TIME, answer
from l2o.learning.programs.exact import ExactResult
from l2o.learning.programs.finalists import GRACE_SECONDS, Incumbent
from l2o.learning.programs.pricing import CLOSED, SecondStageCosts
from l2o.learning.programs.tiny_coefficients import require_harmless_coefficients
from l2o.learning.programs.wider_reading import READING_SHARE, REMEDIES, under_both_readings

EVALUATE = "evaluate"


def price_decision(
    decision: Decision | Mapping[str, float] | PathLike,
    given: object,
    seconds: float,
    gap: float | None,
) -> Decision:
    """The cost of a first stage on every scenario. The bound is about that first stage alone."""
    program = as_program(given)
    first = _checked(decision, program)
    if not program.first.allows(first):
        reason = "It breaks a constraint of the first stage. Change its values."
        return _without_cost(program, "infeasible", reason, 0.0)
    program = _fixed(program, first)
    with Budget(seconds).running() as budget:
        wider = program.wider_reading
        allowed = budget.part(READING_SHARE) if wider else budget
        pricing = SecondStageCosts(program, first)
        if not len(pricing.impossible):
            pricing.complete(Budget(allowed.left + GRACE_SECONDS))
        if pricing.cost < inf:
            pricing.prove(allowed, max(gap or 0, CLOSED))
            found = ExactResult(Incumbent(pricing, 0.0), pricing.bound)
        else:
            found = ExactResult(None, inf if len(pricing.impossible) else -inf)
        if wider:
            found = under_both_readings(program, wider, found, budget)
        require_harmless_coefficients(wider.program if wider else program, found, budget)
        if found.incumbent:
            return answer(program, EVALUATE, found, budget)
        if found.bound < inf or not len(pricing.impossible):
            reason = Message("A scenario has neither a solution nor a proof of none.", MORE_TIME)
            return _without_cost(program, "unknown", reason, budget.elapsed)
        reason = (
            f"It leaves the scenario '{program.names[pricing.impossible[0]]}' with no solution. "
            "Change its values, or let a variable with a high cost make up what is short."
        )
        return _without_cost(program, "infeasible", reason, budget.elapsed)


def _without_cost(
    program: TwoStageProgram, status: Status, reason: str, seconds: float
) -> Decision:
    return Decision(
        method=EVALUATE, status=status, reason=reason, seconds=seconds, notes=program.notes
    )


def _fixed(program: TwoStageProgram, first: Floats) -> TwoStageProgram:
    """The program in which only this first stage is allowed."""
    fixed = copy(program)
    fixed.first = copy(program.first)
    fixed.first.lower = fixed.first.upper = first
    if wider := program.wider_reading:
        fixed.wider_reading = replace(wider, program=_fixed(wider.program, first))
    return fixed


def _by_name(decision: object) -> Mapping[str, object]:
    if isinstance(decision, str | os.PathLike):
        decision = read_decision(decision)
    if isinstance(decision, Decision):
        if decision.decision is None:
            raise InputError(f"The decision is {decision.status}, and has no values. Give another.")
        return decision.decision
    if not isinstance(decision, Mapping):
        raise InputError(
            "A program is evaluated at a decision, its file, or values by name, as in {'x_1': 1}. "
            f"This is of type {type(decision).__name__}."
        )
    return decision


def _checked(decision: object, program: TwoStageProgram) -> Floats:
    """The first stage's values, if each is one that its variable may take."""
    stage = program.first
    positions = {name: position for position, name in enumerate(stage.names)}
    values = np.zeros(len(positions))
    for name, value in _by_name(decision).items():
        if name not in positions:
            raise InputError(
                f"The first stage has no variable '{name}'. {suggest(str(name), positions)}"
            )
        if not isinstance(value, Real | Decimal | np.bool_) or not isfinite(value):
            raise InputError(f"The decision gives '{name}' the value {value!r}. Give it a number.")
        values[positions[name]] = value
    first = stage.cleaned(values)
    is_outside = (first < stage.lower) | (first > stage.upper)
    wider = program.wider_reading
    for at in np.flatnonzero((np.abs(first - values) > ROW_TOLERANCE) | is_outside):
        is_doubtful = wider and stage.upper[at] < values[at] <= wider.program.first.upper[at]
        raise InputError(
            f"The decision gives '{stage.names[at]}' the value {values[at]:.10g}. It must be a "
            f"{'whole ' if stage.whole[at] else ''}number from {stage.lower[at]:g} to "
            f"{stage.upper[at]:g}.",
            *(REMEDIES if is_doubtful else ()),
        )
    return first
