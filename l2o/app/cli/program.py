"""`l2o program`."""

from l2o.app.cli.output import show_lines
from l2o.core.model.decision import Decision
from l2o.report.terminal import print_table, say
from l2o.report.text import percent

MOST_SHOWN = 40


def _show(answer: Decision) -> None:
    values = answer.decision or {}
    rows = [{"variable": name, "value": value} for name, value in values.items() if value]
    say(f"{len(rows)} of {len(values)} first-stage variables are not zero.", "bold")
    if rows:
        print_table("Decision", rows[:MOST_SHOWN])
    if len(rows) > MOST_SHOWN:
        say(f"... and {len(rows) - MOST_SHOWN} more, which --json lists.")
    proof = "none was found"
    if answer.lower_bound is not None and answer.gap is not None:
        verdict = "proven optimal" if answer.status == "optimal" else f"gap {percent(answer.gap)}"
        # With no gap, the bound differs from the cost only by the solver's tolerance.
        proof = f"{answer.lower_bound if answer.gap else answer.expected_cost:,.8g} ({verdict})"
    paid_now = f"{answer.first_stage_cost:,.8g}"
    show_lines(
        {
            "Expected cost": f"{answer.expected_cost:,.8g}, of which {paid_now} is paid now",
            "Lower bound": proof,
            "Time": f"{answer.decision_seconds:.2f} s until the decision by {answer.method}, and "
            f"{answer.seconds:.2f} s with {len(answer.scenario_costs):,} scenarios priced",
        }
    )
