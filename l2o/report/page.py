"""The report of a plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from l2o.analysis.break_even import price_ranges
from l2o.analysis.out_of_sample import Bill, bill_of
from l2o.analysis.risk import Risk
from l2o.analysis.structure import usage, weight_use
from l2o.formats.basis import basis_of
from l2o.formats.tables import History
from l2o.learning.bins import Bins
from l2o.learning.decoding import Prediction, predict
from l2o.learning.explanation import contributions
from l2o.learning.features import MEANINGS, feature_matrix
from l2o.learning.saved import Model, load_model
from l2o.model.plan import Plan
from l2o.planning.answer import booking_by_name, recourse_of
from l2o.planning.recourse import Recourse
from l2o.report import plan_plots, summary
from l2o.report.html import FULL_WIDTH, fill, picture
from l2o.runtime.arrays import Floats
from l2o.runtime.budget import Budget

CURVE_POINTS = 12
CURVE_SECONDS = 5
PRICE_SECONDS = 20  # for all groups together
# The methods in which the model decides. `auto` only starts from its guess.
DECIDED_BY_MODEL = ("classifier", "learned")


def _curve(
    recourse: Recourse, plan: Plan, risk: Risk, capacity: Floats
) -> list[tuple[float, float]]:
    """(capacity, cost) of the bookings already priced, and of some that add the best-value bins
    first."""
    problem = recourse.problem
    tiers, bins = problem.tiers, Bins(problem, Budget(CURVE_SECONDS))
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


def _days(history: History, bill: Bill, risk: Risk) -> plan_plots.Days:
    problem, used, basis = bill.recourse.problem, usage(bill), history.basis
    demand, booked, unit = problem.demand, used.booked_room, basis.size_unit
    if risk.binding_limit == "weight":
        booked = np.full(len(demand), weight_use(bill.recourse).booked_limit)
        demand, unit = problem.weight_demand, basis.weight_unit
    return plan_plots.Days(
        names=[day.name or str(number) for number, day in enumerate(history.instance.scenarios)],
        measure=f"Total {risk.binding_limit}" + f", {unit}" * bool(unit),
        demand=demand,
        booked=booked,
        needs_spot=used.spot_bins > 0,
        leaves_items=used.items_left > 0,
    )


def _section(
    history: History,
    plan: Plan,
    risk: Risk | None,
    model: Model | None,
    currency: str,
    seconds: float,
) -> dict[str, Any]:
    instance, period = history.instance, history.period
    section: dict[str, Any] = {
        "name": instance.name,
        "basis": history.basis if history.basis.facts else basis_of(instance),
        "notes": plan.notes,
        "warnings": plan.warnings,
        "reason": plan.reason,
        "status": plan.status,
    }
    if risk is None:
        return section
    recourse = recourse_of(plan)
    problem, bill = recourse.problem, bill_of(recourse)
    is_by_weight = risk.binding_limit == "weight" and np.isfinite(problem.max_weight).all()
    capacity = problem.max_weight if is_by_weight else problem.capacity
    ranges = price_ranges(instance, plan, Budget(seconds))
    section |= {
        "period": period,
        "limit": risk.binding_limit,
        "headline": summary.headline(plan),
        "booking": summary.booking_rows(plan, instance),
        "costs": summary.cost_lines(plan, risk, history, currency),
        "risks": summary.risk_lines(risk, len(instance.scenarios), period),
        "changes": summary.change_rows(plan, risk),
        "prices": summary.price_rows(ranges, plan, currency),
        "prices_left_out": len(instance.offers) - len(ranges),
        "demand": picture(
            plan_plots.demand_against_capacity, _days(history, bill, risk), size=FULL_WIDTH
        ),
        "curve": picture(
            plan_plots.cost_against_capacity,
            _curve(recourse, plan, risk, capacity),
            (capacity @ recourse.booking, recourse.cost),
            "Payload booked" if is_by_weight else "Capacity booked",
        ),
        "spread": picture(plan_plots.cost_spread, bill.daily, problem.probability, risk.cost_p95),
        "drivers": [],
    }
    if plan.method in DECIDED_BY_MODEL:
        model = model or load_model()
        prediction = predict(problem, model, Budget(CURVE_SECONDS))
        section["guess"] = booking_by_name(problem, prediction.booking)
        section["drivers"] = _drivers(recourse, model, prediction)
    return section


def page(
    answers: Sequence[tuple[History, Plan, Risk | None]], model: Model | None, currency: str = ""
) -> str:
    """`model` is the one that was planned with, if it was not the one that ships."""
    seconds = PRICE_SECONDS / len(answers)
    sections = [_section(*answer, model, currency, seconds) for answer in answers]
    return fill("plan.html", sections=sections)
