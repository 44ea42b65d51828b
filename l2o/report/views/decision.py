"""The view of the answer to a two-stage program."""

from operator import itemgetter

from l2o.core.model.decision import Decision
from l2o.report.text import cell, counted, percent
from l2o.report.views.sections import Format, Lines, ViewColumn, ViewTable
from l2o.report.views.view import GroupView, KeyFigure, View

VARIABLES_IN_TERMINAL = 40


def decision_view(decision: Decision) -> View:
    return View("Decision", {"": _group(decision)}, has_report=False)


def _group(decision: Decision) -> GroupView:
    if decision.reason:
        return GroupView(
            headline="There is no decision",
            has_answer=False,
            failures=[f"No decision: {decision.reason}"],
            notes=decision.notes,
        )
    values = decision.decision or {}
    chosen = [(name, value) for name, value in values.items() if value]
    columns: list[ViewColumn[tuple[str, float]]] = [
        ViewColumn("variable", itemgetter(0)),
        ViewColumn("value", itemgetter(1), Format(cell)),
    ]
    cost = f"{decision.expected_cost:,.8g}"
    scenarios = counted(len(decision.scenario_costs), "scenario")
    lines = {
        "Expected cost": f"{cost}, of which {decision.first_stage_cost:,.8g} is paid now",
        "Lower bound": _bound(decision),
        "Time": f"{decision.decision_seconds:.2f} s to decide by '{decision.method}', and "
        f"{decision.seconds:.2f} s in all, with the pricing of {scenarios}",
    }
    return GroupView(
        headline=f"{len(chosen)} of {len(values)} first-stage variables are not zero",
        figures={"Expected cost": KeyFigure(cost, decision.expected_cost)},
        sections=[
            ViewTable("", chosen, columns, rows_in_terminal=VARIABLES_IN_TERMINAL),
            Lines("", lines),
        ],
        notes=decision.notes,
    )


def _bound(decision: Decision) -> str:
    if decision.lower_bound is None or decision.gap is None:
        return "none was found"
    verdict = "proven optimal" if decision.status == "optimal" else f"gap {percent(decision.gap)}"
    # With no gap, the bound differs from the cost only by the solver's tolerance.
    bound = decision.lower_bound if decision.gap else decision.expected_cost
    return f"{bound:,.8g} ({verdict})"
