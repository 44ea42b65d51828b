"""The report of a plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from l2o.analysis.out_of_sample import bill_of
from l2o.analysis.risk import Risk
from l2o.analysis.structure import usage
from l2o.formats.history import History
from l2o.learning.decoding import Prediction, predict
from l2o.learning.explanation import contributions
from l2o.learning.features import MEANINGS, feature_matrix
from l2o.learning.saved import Model
from l2o.model.plan import Plan
from l2o.planning.answer import booking_by_name, recourse_of
from l2o.planning.recourse import Recourse
from l2o.report import plan_plots, summary
from l2o.report.html import FULL_WIDTH, fill, picture
from l2o.runtime.budget import Budget

CURVE_POINTS = 12
CURVE_SECONDS = 5


def _curve(
    recourse: Recourse, plan: Plan, risk: Risk, prediction: Prediction
) -> list[tuple[float, float]]:
    """(capacity, cost) of the bookings already priced, and of some that add the best-value bins
    first."""
    problem, bins = recourse.problem, prediction.bins
    tiers, capacity = problem.tiers, problem.capacity
    points: list[tuple[Any, float]] = [
        (capacity @ tiers.counts(plan.booked | {change.offer: change.units}), change.expected_cost)
        for change in risk.changes
        if change.expected_cost is not None
    ]
    if len(bins.capacity):
        budget, queue = Budget(CURVE_SECONDS), bins.queue
        for length in np.unique(
            np.linspace(0, min(2 * queue.best + 2, len(queue.place)), CURVE_POINTS).astype(int)
        ):
            booking = tiers.allowed(bins.lots.booking(1.0 * (queue.place < length), len(capacity)))
            if not budget.spent and (booking != recourse.booking).any():
                points.append(
                    (
                        capacity @ booking,
                        Recourse(problem, booking, budget).polish(1e-2, budget).cost,
                    )
                )
    return [point for point in points if point[1] < np.inf]


def _drivers(recourse: Recourse, model: Model, prediction: Prediction) -> list[dict[str, Any]]:
    """The two bins at the edge of the booking: the least likely one in it, the likeliest
    outside."""
    bins, chances = prediction.bins, prediction.chances
    names, is_booked = model.manifest.features, bins.lots.share(recourse.booking) > 0
    features, panels = feature_matrix(bins, names, model.functions), []
    for rows, pick, verdict in (
        (is_booked, np.argmin, "booked"),
        (~is_booked, np.argmax, "not booked"),
    ):
        if rows.any():
            row = int(np.flatnonzero(rows)[pick(chances[rows])])
            pushes = contributions(model.predictor, features, row)
            offer = recourse.problem.tiers.offers[bins.lots.offer[row]].name
            panels.append(
                {
                    "title": (
                        f"{offer} no. {bins.lots.first[row] + 1}: {verdict}; the model gave it "
                        f"{chances[row]:.0%}"
                    ),
                    "picture": picture(
                        plan_plots.drivers,
                        {MEANINGS.get(n, n): p for n, p in zip(names, pushes, strict=True)},
                        size=(4.7, 2.4),
                    ),
                }
            )
    return panels


def _section(history: History, plan: Plan, risk: Risk | None, model: Model) -> dict[str, Any]:
    instance, period = history.instance, history.period
    section = {
        "name": instance.name,
        "notes": plan.notes,
        "reason": plan.reason,
        "status": plan.status,
    }
    if risk is None:
        return section
    recourse = recourse_of(plan)
    problem, bill = recourse.problem, bill_of(recourse)
    used, prediction = usage(bill), predict(problem, model, Budget(CURVE_SECONDS))
    names = [day.name or str(number) for number, day in enumerate(instance.scenarios)]
    return section | {
        "period": period,
        "headline": summary.headline(plan),
        "booking": summary.booking_rows(plan, instance),
        "costs": summary.cost_lines(plan, risk, period),
        "risks": summary.risk_lines(risk, len(names), period),
        "changes": summary.change_rows(plan, risk),
        "demand": picture(
            plan_plots.demand_against_capacity,
            names,
            problem.demand,
            used.booked_room,
            used.spot_bins > 0,
            size=FULL_WIDTH,
        ),
        "curve": picture(
            plan_plots.cost_against_capacity,
            _curve(recourse, plan, risk, prediction),
            (problem.capacity @ recourse.booking, recourse.cost),
        ),
        "spread": picture(plan_plots.cost_spread, bill.daily, problem.probability, risk.cost_p95),
        "guess": booking_by_name(problem, prediction.booking),
        "drivers": _drivers(recourse, model, prediction),
    }


def page(answers: Sequence[tuple[History, Plan, Risk | None]], model: Model) -> str:
    return fill("plan.html", sections=[_section(*answer, model) for answer in answers])
