"""A plan that has been checked, with its risks and the doubts about its tables."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from l2o.app.service.reading import Reading
from l2o.core.errors import VerificationError
from l2o.core.model.plan import Plan
from l2o.core.runtime.budget import Budget
from l2o.formats.files.verify import verify
from l2o.formats.tables import History, Tables
from l2o.operations.analysis.risk import Risk, assess, history_warning
from l2o.solver.planning.results.answer import recourse_of

RISK_SECONDS = 3.0
OTHER_READING_SECONDS = 2.0


class CheckedPlan(NamedTuple):
    history: History
    plan: Plan
    risk: Risk | None = None

    def content(self, loads: bool) -> dict[str, Any]:
        return self.plan.to_dict(loads) | ({"risk": asdict(self.risk)} if self.risk else {})


def checked(history: History, plan: Plan) -> CheckedPlan:
    """The plan as an answer. No plan is shown unless its loads and costs pass `verify`."""
    if plan.expected_cost is not None and not (verdict := verify(plan, history.instance)):
        raise VerificationError(verdict.fault)
    return CheckedPlan(history, replace(plan, notes=[*history.notes, *plan.notes]))


def with_warnings(
    answers: dict[str, CheckedPlan],
    reading: Reading,
    solve: Callable[..., Plan],
    seconds: float | None,
    outcome: Callable[[Plan], str],
    only_complete: bool = True,
) -> dict[str, CheckedPlan]:
    """Each doubt about the tables, with what its other readings would come to.

    `only_complete` is as for `Tables.histories`.
    """

    def outcomes(tables: Tables) -> dict[str, str]:
        if any(answer.plan.stopped_by == "interrupt" for answer in answers.values()):
            return {}
        limit = min(seconds or OTHER_READING_SECONDS, OTHER_READING_SECONDS)
        return {
            name: outcome(solve(history.instance, time_limit=limit, loads=False))
            for name, history in tables.histories(only_complete)
        }

    if not reading.tables:
        return answers
    warnings = reading.warnings(list(answers), outcomes)
    for name, answer in answers.items():
        warnings[name] += answer.plan.warnings[len(answer.history.instance.origin.warnings) :]
    return {
        name: answer._replace(plan=replace(answer.plan, warnings=warnings[name]))
        for name, answer in answers.items()
    }


def with_risk(
    answer: CheckedPlan, time_limit: float | None, current: Mapping[str, int] | None = None
) -> CheckedPlan:
    """Pricing the alternatives counts towards a time limit that the user set."""
    history = answer.history
    plan = answer.plan
    if plan.expected_cost is None:
        return answer
    seconds = (
        RISK_SECONDS + plan.seconds
        if time_limit is None
        else min(RISK_SECONDS + plan.seconds, time_limit - plan.seconds)
    )
    budget = Budget(0 if plan.stopped_by == "interrupt" else max(seconds, 0.1))
    with budget.running():
        risk = assess(recourse_of(plan), budget, RISK_SECONDS, current)
    return CheckedPlan(
        history,
        replace(plan, notes=plan.notes + history_warning(len(history.instance.scenarios))),
        risk,
    )
