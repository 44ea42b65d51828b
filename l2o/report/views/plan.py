"""The view of a plan, of a booking that was evaluated, and of packed days."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, Protocol

from l2o.core.model.instance import Instance, Offer
from l2o.core.model.plan import Plan
from l2o.core.model.timing import total_size
from l2o.formats.reading.tables import History
from l2o.operations.analysis.risk import Risk, UnitChange
from l2o.operations.analysis.solving import is_cut_short
from l2o.report.text import booking_text, counted, money, percent
from l2o.report.views.inputs import shown_size
from l2o.report.views.load_list import load_list
from l2o.report.views.load_plan import LoadPlans
from l2o.report.views.load_sheets import load_sheets, load_warnings
from l2o.report.views.loads import loaded_days
from l2o.report.views.plan_lines import PlanLines
from l2o.report.views.sections import (
    MONEY,
    NUMBER,
    Lines,
    TableRole,
    ViewColumn,
    ViewSection,
    ViewTable,
)
from l2o.report.views.view import BOOKINGS, LOADS, GroupView, KeyFigure, View

if TYPE_CHECKING:
    from l2o.learning.saved import Model

MOST_KINDS_IN_HEADLINE = 8
CHANGES_IN_TERMINAL = 24
PRICE_SECONDS = 20  # for the break-even prices of all groups together


class PlanAnswer(Protocol):
    """A plan, with the orders that it is for. Packed days have no `risk`."""

    @property
    def history(self) -> History: ...
    @property
    def plan(self) -> Plan: ...
    @property
    def risk(self) -> Risk | None: ...


def plan_view(
    answers: Mapping[str, PlanAnswer],
    currency: str = "",
    *,
    model: "Model | None" = None,
    shows_loads: bool = False,
) -> View:
    """`model` is the one that was planned with, if it was not the one that ships."""

    def appendix(answer: PlanAnswer) -> list[ViewSection]:
        from l2o.report.views.plan_appendix import plan_appendix  # Matplotlib is slow to import

        seconds = PRICE_SECONDS / len(answers)
        return plan_appendix(answer.history, answer.plan, answer.risk, currency, model, seconds)

    groups = {
        name: replace(
            _group(answer, currency, shows_loads),
            subject=answer.history.instance.name or "",
            warnings=[*answer.plan.warnings, *_on_loads(answer)],
            notes=answer.plan.notes,
            left_out=answer.history.basis.left_out,
            appendix=partial(appendix, answer),
        )
        for name, answer in answers.items()
    }
    planned = [answer for answer in answers.values() if not answer.plan.reason]

    def load_plans() -> LoadPlans:
        return load_sheets([day for a in planned for day in loaded_days(a.history, a.plan)])

    return View("Booking", groups, _sheets(planned), load_plans=load_plans if planned else None)


def _on_loads(answer: PlanAnswer) -> list[str]:
    """Only for one packed day. The loads of a history will never leave."""
    instance = answer.history.instance
    if answer.risk or len(instance.scenarios) > 1 or not instance.has_shapes:
        return []
    days = loaded_days(answer.history, answer.plan)
    return [warning for day in days for warning in load_warnings(day)]


def plan_outcome(plan: Plan) -> str:
    """What another reading of the tables comes to. It is empty if the search found nothing."""
    if plan.status == "unknown" or plan.stopped_by == "interrupt":
        return ""
    if plan.expected_cost is None:
        return f"would leave no plan ({plan.status})"
    cost = money(plan.expected_cost)
    if is_cut_short(plan):
        return f"would cost at most {cost}"
    if plan.method == "evaluate":
        return f"would cost {cost}"
    return f"would book {booking_text(plan.booked)}, at {cost}"


def _group(answer: PlanAnswer, currency: str, shows_loads: bool) -> GroupView:
    history, plan, risk = answer.history, answer.plan, answer.risk
    if plan.reason:
        failure = f"No plan ({plan.status}). {plan.reason}"
        return GroupView(headline="There is no plan", has_answer=False, failures=[failure])
    lines = PlanLines(history, plan, currency)
    loads = _load_tables(history, plan) if shows_loads else []
    if risk is None:
        costs = Lines("", lines.of_packed_days())
        return GroupView(headline=_packing_headline(plan), sections=[*loads, costs])
    sections: list[ViewSection] = [
        Lines("", lines.of_costs(risk)),
        Lines("Risk and fill", lines.of_risks(risk)),
    ]
    if plan.booked:
        sections.append(_booking_table(plan, history.instance, currency))
    if risk.changes or risk.changes_not_priced:
        sections.append(_changes_table(plan, risk, history, currency))
    return GroupView(
        headline=_headline(plan, history.instance),
        figures=_figures(plan, risk, currency),
        sections=[*sections, *loads],
        data=partial(_data, plan, history.instance),
        fills=lambda: {str(day.scenario.name): day.fills() for day in loaded_days(history, plan)},
    )


def _headline(plan: Plan, instance: Instance) -> str:
    if len(plan.booked) > MOST_KINDS_IN_HEADLINE:
        units = counted(sum(plan.booked.values()), instance.origin.bin)
        return f"Book {units} of {len(plan.booked)} kinds"
    return f"Book {booking_text(plan.booked)}"


def _packing_headline(plan: Plan) -> str:
    days = plan.scenarios or ()
    if len(days) == 1:
        used = Counter(load.offer for load in days[0].bins)
        if 0 < len(used) <= MOST_KINDS_IN_HEADLINE:
            return f"Load {booking_text(used)}"
    return f"Loads for {counted(len(days), 'day')}"


def _figures(plan: Plan, risk: Risk, currency: str) -> dict[str, KeyFigure]:
    cost = plan.expected_cost or 0
    return {
        "Booking": KeyFigure(booking_text(plan.booked)),
        "Cost a day": KeyFigure(money(cost, currency), cost),
        "Spot needed": KeyFigure(f"{percent(risk.spot_day_share)} of days", risk.spot_day_share),
        "Worst day": KeyFigure(money(risk.worst_day_cost, currency), risk.worst_day_cost),
    }


def _booking_table(plan: Plan, instance: Instance, currency: str = "") -> ViewTable[Offer]:
    """Without a currency it is also a spreadsheet, whose titles scripts read."""

    unit, divisor = shown_size(instance)

    def units(offer: Offer) -> int:
        return plan.booked.get(offer.name, 0)

    def capacity(offer: Offer) -> float:
        size = float(offer.capacity) / divisor
        return size if size % 1 else int(size)

    def load_space(offer: Offer) -> str | None:
        return " x ".join(f"{float(side):.10g}" for side in offer.inside or ()) or None

    def cost(offer: Offer) -> float:
        return units(offer) * float(offer.unit_price(units(offer)))

    columns: list[ViewColumn[Offer]] = [
        ViewColumn("vehicle", lambda offer: offer.name, width=24),
        ViewColumn("book", units, NUMBER),
        ViewColumn("capacity each", capacity, NUMBER, unit, is_optional=True),
        ViewColumn("cost", cost, MONEY, currency, is_optional=True),
        ViewColumn("load space", load_space, unit=instance.origin.length_unit, is_optional=True),
    ]
    offers = list(filter(units, instance.offers))
    return ViewTable("The booking", offers, columns, role=TableRole.ANSWER, is_narrow=True)


def _changes_table(
    plan: Plan, risk: Risk, history: History, currency: str
) -> ViewTable[UnitChange]:
    def name(change: UnitChange) -> str:
        return f"{change.units - plan.booked.get(change.offer, 0):+} {change.offer}"

    def extra(change: UnitChange) -> float | None:
        cost = change.expected_cost
        return None if cost is None else cost - (risk.reloaded_cost or plan.expected_cost or 0)

    columns: list[ViewColumn[UnitChange]] = [
        ViewColumn("change", name),
        ViewColumn("expected cost", lambda change: change.expected_cost, MONEY, currency),
        ViewColumn("extra cost", extra, MONEY, currency),
        ViewColumn(
            f"{history.period}s unserved",
            lambda change: change.days_not_served or None,
            NUMBER,
            is_optional=True,
        ),
    ]
    captions = []
    if risk.reloaded_cost:
        captions.append(
            "These are loaded with more care than the plan was. Its own booking then costs "
            f"{money(risk.reloaded_cost, currency)}, and the extra cost is counted from that."
        )
    if risk.changes_not_priced:
        unpriced = counted(risk.changes_not_priced, "other change")
        captions.append(f"The run ended before it had priced {unpriced}.")
    return ViewTable(
        "If you book one more or one fewer",
        risk.changes,
        columns,
        caption=" ".join(captions),
        is_narrow=True,
        rows_in_terminal=CHANGES_IN_TERMINAL,
    )


def _load_tables(history: History, plan: Plan) -> list[ViewSection]:
    tables: list[ViewSection] = []
    for day in loaded_days(history, plan):
        vehicles = sum(group.number is not None for group in day.groups)
        tables.append(day.table(f"{day.name}: {counted(vehicles, history.instance.origin.bin)}"))
    return tables


def _data(plan: Plan, instance: Instance) -> dict[str, Any]:
    unit, divisor = shown_size(instance)
    past = [
        {
            "date": day.name,
            "total": total_size(day) / divisor,
            "is_hired": any(load.stage == "spot" for load in loads.bins),
        }
        for day, loads in zip(instance.scenarios, plan.scenarios or (), strict=True)
    ]
    capacity = sum(float(each.capacity) * plan.booked.get(each.name, 0) for each in instance.offers)
    return {"booking": plan.booked, "unit": unit, "capacity": capacity / divisor, "past": past}


def _sheets(planned: Sequence[PlanAnswer]) -> dict[str, Callable[[], ViewTable[Any]]]:
    sheets: dict[str, Callable[[], ViewTable[Any]]] = {}
    instances = [answer.history.instance for answer in planned]
    if len(planned) == 1:
        booking = _booking_table(planned[0].plan, instances[0])
        sheets[BOOKINGS] = lambda: replace(booking, title="booking")
    if planned:
        sheets[LOADS] = lambda: load_list(
            instances, chain.from_iterable(loaded_days(a.history, a.plan) for a in planned)
        )
    return sheets
