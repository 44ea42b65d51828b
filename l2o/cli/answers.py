"""A plan on its way out: risk, terminal, JSON, load list, report and exit status."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

import typer

from l2o.analysis.risk import Risk, assess, history_warning
from l2o.cli.output import EXIT_STATUS, deliver, show_lines, show_remarks
from l2o.cli.reading import Reading
from l2o.formats.tables import History, Tables
from l2o.model.errors import Fault
from l2o.model.plan import Plan
from l2o.planning.results.answer import recourse_of
from l2o.report import summary
from l2o.report.load_lists import bin_rows, write_load_list
from l2o.report.terminal import note, print_table, say
from l2o.report.text import money
from l2o.runtime.budget import Budget
from l2o.verification.verdict import verify

RISK_SECONDS = 3.0
OTHER_READING_SECONDS = 2.0
MOST_ROWS_SHOWN = 24


class Answer(NamedTuple):
    history: History
    plan: Plan
    risk: Risk | None = None

    def content(self, loads: bool) -> dict[str, Any]:
        return self.plan.to_dict(loads) | ({"risk": asdict(self.risk)} if self.risk else {})


def checked(history: History, plan: Plan) -> Answer:
    """The plan as an answer. No plan is shown unless its loads and costs pass `verify`."""
    if plan.expected_cost is not None and not (verdict := verify(plan, history.instance)):
        raise Fault(verdict.fault)
    return Answer(history, plan)


def with_warnings(
    answers: dict[str, Answer], reading: Reading, solve: Callable[..., Plan], seconds: float | None
) -> dict[str, Answer]:
    """Each doubt about the tables, with what its other readings would come to."""

    def outcomes(tables: Tables) -> dict[str, str]:
        limit = min(seconds or OTHER_READING_SECONDS, OTHER_READING_SECONDS)
        return {
            name: summary.outcome(solve(history.instance, time_limit=limit, loads=False))
            for name, history in tables.histories()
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
    answer: Answer, time_limit: float | None, current: Mapping[str, int] | None = None
) -> Answer:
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
    budget = Budget(0.1 if plan.stopped_by == "interrupt" else max(seconds, 0.1))
    with budget.running():
        risk = assess(recourse_of(plan), budget, RISK_SECONDS, current)
    return Answer(
        history,
        replace(plan, notes=plan.notes + history_warning(len(history.instance.scenarios))),
        risk,
    )


def _show(answer: Answer, loads: bool, currency: str) -> None:
    history, plan, risk = answer
    origin = history.instance.origin
    if risk:
        say(summary.headline(plan, origin), "bold")
        if len(plan.booked) > 1:
            print_table("Booking", summary.booking_rows(plan, history.instance))
        show_lines(summary.cost_lines(plan, risk, history, currency))
        show_lines(summary.risk_lines(risk, history))
        print_table("One more or one fewer", summary.change_rows(plan, risk)[:MOST_ROWS_SHOWN])
        if hidden := max(0, len(risk.changes) - MOST_ROWS_SHOWN):
            say(f"--json lists {hidden} more.")
        if risk.changes_not_priced:
            say(f"There was no time to price {risk.changes_not_priced} other changes.")
    for number, day in enumerate(plan.scenarios or ()) if loads else ():
        name = history.instance.scenarios[number].name or f"Day {number}"
        print_table(f"{name}: {len(day.bins)} {origin.bin}s", bin_rows(plan, history, number))
    if not risk:
        cost = (
            f"{money(plan.expected_cost or 0)}, of which {money(plan.booking_cost or 0)} is booked"
        )
        show_lines({"Cost": cost, "Quality": summary.quality(plan)})


def finish(
    answers: dict[str, Answer],
    as_json: bool,
    loads: bool,
    output: Path | None,
    load_list: Path | None,
    currency: str = "",
) -> None:
    """The key "" marks a single plan; other keys are those of groups."""
    if as_json or output:
        contents = {name: answer.content(loads) for name, answer in answers.items()}
        deliver(
            contents.get("") or {"format": "l2o-plans/1", "plans": contents}, as_json, output, loads
        )
    for name, answer in answers.items():
        plan = answer.plan
        prefix = f"{name}: " * bool(name)
        if name and not as_json:
            say(f"\n== {name} ==", "bold")
        if plan.reason:
            say(f"{prefix}No plan ({plan.status}). {plan.reason}", "red", stderr=True)
        elif not as_json:
            _show(answer, loads, currency)
    if load_list and (
        planned := [(a.plan, a.history) for a in answers.values() if not a.plan.reason]
    ):
        write_load_list(planned, load_list)
        note(f"Wrote {load_list}")
    for name, answer in answers.items():
        show_remarks(name, answer.plan.notes, answer.plan.warnings)
    raise typer.Exit(max(EXIT_STATUS[answer.plan.status] for answer in answers.values()))
