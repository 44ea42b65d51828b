"""The report of a plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from l2o.core.model.plan import Plan
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.formats.reading.summary import basis_of
from l2o.formats.reading.tables import History
from l2o.learning.classifiers.explanation import contributions
from l2o.learning.features import MEANINGS, feature_matrix
from l2o.learning.features.bins import Bins
from l2o.learning.methods.decoding import Prediction, predict
from l2o.learning.saved import Model, load_model
from l2o.operations.analysis.abatement import abatement
from l2o.operations.analysis.break_even import price_ranges
from l2o.operations.analysis.out_of_sample import Bill, bill_of
from l2o.operations.analysis.risk import Risk
from l2o.operations.analysis.structure import usage
from l2o.report import plan_plots, summary
from l2o.report.html import FULL_WIDTH, fill, picture
from l2o.solver.packing.day import SIZE
from l2o.solver.planning.recourse import Recourse
from l2o.solver.planning.results.answer import recourse_of

AXIS_TITLES = {"size": "Capacity", "weight": "Payload"}
CURVE_POINTS = 12
CURVE_SECONDS = 5
CURVE_GAP = 1e-2
PRICE_SECONDS = 20  # for all groups together
# The methods in which the model decides. `auto` only starts from its guess.
DECIDED_BY_MODEL = ("classifier", "learned")


def _curve(
    recourse: Recourse, plan: Plan, risk: Risk, capacity: Floats
) -> list[tuple[float, float]]:
    """(capacity, cost) of the bookings already priced, and of some that add the best-value bins
    first."""
    problem = recourse.problem
    tiers = problem.tiers
    bins = Bins(problem, Budget(CURVE_SECONDS))
    points: list[tuple[Any, float]] = [
        (capacity @ tiers.counts(plan.booked | {change.offer: change.units}), change.expected_cost)
        for change in risk.changes
        if change.expected_cost is not None
    ]
    if len(bins.capacity):
        budget = Budget(CURVE_SECONDS)
        queue = bins.queue
        for length in np.unique(
            np.linspace(0, min(2 * queue.best + 2, len(queue.place)), CURVE_POINTS).astype(int)
        ):
            booking = tiers.allowed(bins.lots.booking(1.0 * (queue.place < length), len(capacity)))
            if budget.spent or (booking == recourse.booking).all():
                continue
            other = Recourse(problem, booking, budget).polish(CURVE_GAP, budget)
            if not budget.spent:  # hasty loads would make it look dearer than it is
                points.append((capacity @ booking, other.cost))
    return [point for point in points if point[1] < np.inf]


def _drivers(recourse: Recourse, model: Model, prediction: Prediction) -> list[dict[str, Any]]:
    """The two bins at the edge of the booking: the least likely one in it, the likeliest
    outside."""
    bins = prediction.bins
    chances = prediction.probabilities
    names = model.manifest.features
    is_booked = bins.lots.share(recourse.booking) > 0
    features = feature_matrix(bins, names, model.functions)
    panels = []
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


def _with_unit(title: str, history: History, dimension: str) -> str:
    unit = history.basis.units.get(dimension, "")
    return title if title.endswith(f" {unit}") or not unit else f"{title}, {unit}"


def _days(history: History, bill: Bill, binding: int) -> plan_plots.DailyDemand:
    problem = bill.recourse.problem
    booking = bill.recourse.booking
    used = usage(bill)
    name = problem.dimensions[binding].name
    measure = history.instance.origin.measure(name)
    demand = problem.items.totals[:, binding]
    booked = used.booked_room
    if binding != SIZE:
        limits = problem.tiers.limits[booking > 0, binding]
        booked = np.full(len(demand), booking[booking > 0] @ limits)
    return plan_plots.DailyDemand(
        names=[day.name or str(number) for number, day in enumerate(history.instance.scenarios)],
        measure=_with_unit(f"Total {measure}", history, name),
        demand=demand,
        booked=booked,
        needs_spot=used.spot_bins > 0,
        leaves_items=used.items_left > 0,
        overflowing=used.overflow[:, binding],
    )


def _section(
    history: History,
    plan: Plan,
    risk: Risk | None,
    model: Model | None,
    currency: str,
    seconds: float,
) -> dict[str, Any]:
    instance = history.instance
    period = history.period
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
    problem = recourse.problem
    bill = bill_of(recourse)
    binding = [dimension.name for dimension in problem.dimensions].index(risk.binding_limit)
    # A vehicle with no limit in that dimension would be off the chart.
    across = binding if np.isfinite(problem.tiers.limits[:, binding]).all() else SIZE
    capacity = problem.tiers.limits[:, across]
    axis = problem.dimensions[across].name
    ranges = price_ranges(instance, plan, Budget(seconds))
    cleaner = abatement(instance, plan, Budget(seconds))
    section |= {
        "period": period,
        "limit": instance.origin.measure(risk.binding_limit),
        "headline": summary.headline(plan, instance.origin),
        "booking": summary.booking_rows(plan, instance),
        "costs": summary.cost_lines(plan, risk, history, currency)
        | summary.abatement_line(cleaner, plan, period, currency),
        "risks": summary.risk_lines(risk, history),
        "changes": summary.change_rows(plan, risk),
        "prices": summary.price_rows(ranges, plan, currency),
        "prices_left_out": len(instance.offers) - len(ranges),
        "demand": picture(
            plan_plots.demand_against_capacity, _days(history, bill, binding), size=FULL_WIDTH
        ),
        "curve": picture(
            plan_plots.cost_against_capacity,
            _curve(recourse, plan, risk, capacity),
            (capacity @ recourse.booking, recourse.cost),
            _with_unit(f"{AXIS_TITLES.get(axis, axis.capitalize())} booked", history, axis),
        ),
        "spread": picture(plan_plots.cost_spread, bill.daily, problem.probability, risk.cost_p95),
        "drivers": [],
    }
    if plan.method in DECIDED_BY_MODEL:
        model = model or load_model()
        prediction = predict(problem, model, Budget(CURVE_SECONDS))
        section["guess"] = problem.by_name(prediction.booking)
        section["drivers"] = _drivers(recourse, model, prediction)
        section["on_the_model"] = prediction.notes
        section["notes"] = [note for note in plan.notes if note not in prediction.notes]
    return section


def page(
    answers: Sequence[tuple[History, Plan, Risk | None]], model: Model | None, currency: str = ""
) -> str:
    """`model` is the one that was planned with, if it was not the one that ships."""
    seconds = PRICE_SECONDS / len(answers)
    sections = [_section(*answer, model, currency, seconds) for answer in answers]
    return fill("plan.html", sections=sections)
