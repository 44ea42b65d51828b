"""A plan on its way out: terminal, JSON, load list, report and exit status."""

from pathlib import Path

import typer

from l2o.app.cli.output import EXIT_STATUS, deliver, show_lines, show_remarks
from l2o.app.service.planning import CheckedPlan
from l2o.report import summary
from l2o.report.load_lists import bin_rows, write_load_list
from l2o.report.terminal import note, print_table, say
from l2o.report.text import money

MOST_ROWS_SHOWN = 24


def _show(answer: CheckedPlan, loads: bool, currency: str) -> None:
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
            say(f"The run ended before it had priced {risk.changes_not_priced} other changes.")
    for number, day in enumerate(plan.scenarios or ()) if loads else ():
        name = history.instance.scenarios[number].name or f"Day {number}"
        print_table(f"{name}: {len(day.bins)} {origin.bin}s", bin_rows(plan, history, number))
    if not risk:
        cost = (
            f"{money(plan.expected_cost or 0)}, of which {money(plan.booking_cost or 0)} is booked"
        )
        show_lines({"Cost": cost, "Quality": summary.quality(plan)})


def finish(
    answers: dict[str, CheckedPlan],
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
