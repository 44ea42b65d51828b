"""What only a plan's report shows: charts, break-even prices and what the model relied on."""

from functools import partial

import numpy as np

from l2o.core.model.dimensions import BY_SIZE
from l2o.core.model.plan import Plan
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.formats.reading.summary import basis_of
from l2o.formats.reading.tables import History
from l2o.learning.classifiers.explanation import contributions
from l2o.learning.features import MEANINGS, feature_matrix
from l2o.learning.features.bins import Bins
from l2o.learning.methods.decoding import predict
from l2o.learning.saved import Model, load_model
from l2o.operations.analysis.abatement import Abatement, abatement
from l2o.operations.analysis.break_even import Limit, PriceRange, price_ranges
from l2o.operations.analysis.out_of_sample import Bill, bill_of
from l2o.operations.analysis.risk import Risk
from l2o.operations.analysis.solving import is_far_from_bound
from l2o.operations.analysis.structure import usage
from l2o.operations.placing import polished
from l2o.report.plots import plan as plots
from l2o.report.text import booking_text, counted, money
from l2o.report.views.inputs import ShownSize, basis_sections, measure_names, shown_size
from l2o.report.views.load_sheets import busiest_loads
from l2o.report.views.loads import loaded_days
from l2o.report.views.sections import (
    HALF_WIDTH,
    MONEY,
    NUMBER,
    Chart,
    Lines,
    Paragraphs,
    ViewColumn,
    ViewSection,
    ViewTable,
)
from l2o.solver.packing.day import SIZE
from l2o.solver.planning.recourse import Recourse
from l2o.solver.planning.results.answer import recourse_of

AXIS_TITLES = {"size": "Capacity", "weight": "Payload"}
CURVE_POINTS = 12
CURVE_SECONDS = 5
CURVE_GAP = 1e-2
DRIVERS_SIZE = (4.7, 2.4)  # inches
# The methods in which the model decides. `auto` only starts from its guess.
DECIDED_BY_MODEL = ("classifier", "learned")
_NO_BREAK_EVEN = (
    "They are not worked out, since these loads are not proven to be the cheapest. To see whether "
    "another price changes the booking, plan again with that price."
)


def plan_appendix(
    history: History,
    plan: Plan,
    risk: Risk | None,
    currency: str,
    model: Model | None,
    seconds: float,
) -> list[ViewSection]:
    """The break-even prices and the price of less CO2 may each take so many `seconds`."""
    instance = history.instance
    basis = basis_sections(history.basis if history.basis.facts else basis_of(instance))
    if risk is None:
        return basis
    ranges = price_ranges(instance, plan, Budget(seconds))
    cleaner = abatement(instance, plan, Budget(seconds))
    sections = _charts(history, plan, risk)
    if instance.has_shapes:
        sections += busiest_loads(list(loaded_days(history, plan)))
        if not ranges and is_far_from_bound(plan):
            sections.append(Paragraphs("Break-even prices", [_NO_BREAK_EVEN]))
    if ranges:
        sections.append(_price_table(ranges, plan, len(instance.offers), currency))
    if plan.expected_co2:
        line = _abatement_text(cleaner, plan, history.period, currency)
        sections.append(Lines("The price of less CO2", {"A tonne less": line}))
    if plan.method in DECIDED_BY_MODEL:
        sections += _model_sections(plan, model or load_model(), history.period)
    return [*sections, *basis]


def _charts(history: History, plan: Plan, risk: Risk) -> list[ViewSection]:
    recourse = recourse_of(plan)
    problem = recourse.problem
    bill = bill_of(recourse)
    period = history.period
    binding = [dimension.name for dimension in problem.dimensions].index(risk.binding_limit)
    # A vehicle with no limit in that dimension would be off the chart.
    across = binding if np.isfinite(problem.tiers.limits[:, binding]).all() else SIZE
    axis = problem.dimensions[across].name
    capacity = problem.tiers.limits[:, across] / _shown(history, axis).divisor
    demand = partial(plots.demand_against_capacity, shown=_demand(history, bill, binding))
    curve = partial(
        plots.cost_against_capacity,
        others=_other_bookings(recourse, plan, risk, capacity),
        chosen=(float(capacity @ recourse.booking), recourse.cost),
        label=_with_unit(f"{AXIS_TITLES.get(axis, axis.capitalize())} booked", history, axis),
    )
    spread = partial(
        plots.cost_spread,
        costs=bill.daily,
        probabilities=problem.probability,
        p95=risk.cost_p95,
        period=period,
    )
    return [
        Chart(f"Each {period}'s orders against the booked capacity", demand),
        Chart("What other bookings would cost", curve, HALF_WIDTH, is_narrow=True),
        Chart(f"How the cost of a {period} varies", spread, HALF_WIDTH, is_narrow=True),
    ]


def _shown(history: History, dimension: str) -> ShownSize:
    size = shown_size(history.instance)
    if dimension == BY_SIZE.name and size.divisor > 1:
        return size
    return ShownSize(history.basis.units.get(dimension, ""))


def _with_unit(title: str, history: History, dimension: str) -> str:
    unit = _shown(history, dimension).unit
    return title if title.endswith(f" {unit}") or not unit else f"{title}, {unit}"


def _demand(history: History, bill: Bill, binding: int) -> plots.DailyDemand:
    problem = bill.recourse.problem
    booking = bill.recourse.booking
    used = usage(bill)
    name = problem.dimensions[binding].name
    demand = problem.items.totals[:, binding]
    booked = used.booked_room
    if binding != SIZE:
        limits = problem.tiers.limits[booking > 0, binding]
        booked = np.full(len(demand), booking[booking > 0] @ limits)
    divisor = _shown(history, name).divisor
    return plots.DailyDemand(
        names=[day.name or str(number) for number, day in enumerate(history.instance.scenarios)],
        measure=_with_unit(f"Total {measure_names(history.instance)[name]}", history, name),
        demand=demand / divisor,
        booked=booked / divisor,
        needs_spot=used.spot_bins > 0,
        has_unserved=used.items_left > 0,
        overflow=used.overflow[:, binding] / divisor,
    )


def _other_bookings(
    recourse: Recourse, plan: Plan, risk: Risk, capacity: Floats
) -> list[tuple[float, float]]:
    """Their capacities and costs.

    They are the bookings that were already priced, and some that add vehicles in order of value.
    """
    problem = recourse.problem
    tiers = problem.tiers
    points = [
        (float(capacity @ tiers.counts(plan.booked | {each.offer: each.units})), each.expected_cost)
        for each in risk.changes
        if each.expected_cost is not None
    ]
    bins = Bins(problem, Budget(CURVE_SECONDS))
    if len(bins.capacity):
        budget = Budget(CURVE_SECONDS)
        queue = bins.queue
        longest = min(2 * queue.best + 2, len(queue.place))
        for length in np.unique(np.linspace(0, longest, CURVE_POINTS).astype(int)):
            booking = tiers.allowed(bins.lots.booking(1.0 * (queue.place < length), len(capacity)))
            if budget.spent or (booking == recourse.booking).all():
                continue
            other = polished(Recourse(problem, booking, budget), CURVE_GAP, budget)
            if not budget.spent:  # hasty loads would make it look dearer than it is
                points.append((float(capacity @ booking), other.cost))
    return [(booked, cost) for booked, cost in points if cost < np.inf]


def _price_table(
    ranges: list[PriceRange], plan: Plan, offers: int, currency: str
) -> ViewTable[PriceRange]:
    def beyond(word: str, limit: Limit | None, each: PriceRange) -> str:
        if limit is None:
            return "no change" if each.is_sure else "no change found"
        price = money(limit.price, currency)
        if not each.is_sure:
            price = f"about {price}"
        if each.offer.cost:
            price += f" ({limit.price / each.offer.cost - 1:+.1%})"
        return f"{word} {price}, book {booking_text(limit.booked)}"

    columns: list[ViewColumn[PriceRange]] = [
        ViewColumn("vehicle", lambda each: each.offer.name),
        ViewColumn("booked", lambda each: plan.booked.get(each.offer.name, 0), NUMBER),
        ViewColumn("price", lambda each: each.offer.cost, MONEY, currency),
        ViewColumn("if its price falls", lambda each: beyond("below", each.lowest, each)),
        ViewColumn("if its price rises", lambda each: beyond("above", each.highest, each)),
    ]
    caption = (
        "How far each contract price can move, with the others as they are, before another "
        "booking is cheaper."
    )
    if offers > len(ranges):
        caption += f" This leaves out {counted(offers - len(ranges), 'other vehicle')}."
    return ViewTable("Break-even prices", ranges, columns, caption=caption)


def _abatement_text(found: Abatement | None, plan: Plan, period: str, currency: str) -> str:
    if is_far_from_bound(plan) or plan.stopped_by == "interrupt":
        return "not priced, since the plan's own search did not finish"
    if found is None:
        return "no plan was found that emits less"
    how = "other loads" if found.booked == plan.booked else f"booking {booking_text(found.booked)}"
    price = f"about {money(found.cost_a_tonne, currency)}" if found.cost_a_tonne else "nothing"
    return f"costs {price}: {how} would save {found.kg_less:,.1f} kg a {period}"


def _model_sections(plan: Plan, model: Model, period: str) -> list[ViewSection]:
    """With a chart for the least likely vehicle that is booked, and the likeliest that is not."""
    recourse = recourse_of(plan)
    problem = recourse.problem
    prediction = predict(problem, model, Budget(CURVE_SECONDS))
    bins = prediction.bins
    probabilities = prediction.probabilities
    names = model.manifest.features
    features = feature_matrix(bins, names, model.functions)
    texts = [
        f"On its own, the model would book {booking_text(problem.by_name(prediction.booking))}. "
        f"That is only a starting point: the costs above come from packing every {period}. Each "
        "bar is a feature's effect against an average vehicle in the model's training data.",
        *(note for note in prediction.notes if note not in plan.notes),
    ]
    sections: list[ViewSection] = [Paragraphs("Which features drove the model's choice", texts)]
    is_booked = bins.lots.share(recourse.booking) > 0
    for rows, pick, verdict in (
        (is_booked, np.argmin, "booked"),
        (~is_booked, np.argmax, "not booked"),
    ):
        if not rows.any():
            continue
        row = int(np.flatnonzero(rows)[pick(probabilities[rows])])
        effects = zip(names, contributions(model.predictor, features, row), strict=True)
        draw = partial(plots.drivers, effects={MEANINGS.get(n, n): e for n, e in effects})
        offer = problem.tiers.offers[bins.lots.offer[row]].name
        title = f"{offer} no. {bins.lots.first[row] + 1}: {verdict}"
        caption = f"The model gave it a chance of {probabilities[row]:.0%}."
        sections.append(Chart(title, draw, DRIVERS_SIZE, caption=caption, is_narrow=True))
    return sections
