"""From tables and a request to plans that have been checked, with their risks and warnings."""

import logging
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from l2o.app.service.reading import Outcomes, Reading
from l2o.core.errors import VerificationError
from l2o.core.model.instance import Instance
from l2o.core.model.plan import Plan
from l2o.core.runtime.budget import Budget
from l2o.formats.files.verify import verify
from l2o.formats.reading.open_questions import Outcome
from l2o.formats.reading.tables import History
from l2o.formats.schedules.bookings import checked_booking
from l2o.learning.methods.api import DEFAULT_SECONDS, choose_booking, price_booking
from l2o.learning.methods.request import EvaluateRequest, PlanRequest
from l2o.operations.analysis.risk import Risk, assess, history_warning
from l2o.report.views.plan import plan_outcome
from l2o.solver.planning.results.answer import recourse_of

log = logging.getLogger(__name__)

RISK_SECONDS = 3.0
LEAST_RISK_SECONDS = 0.1
SHARE_FOR_RISK = 0.15
OTHER_READING_SECONDS = 2.0

Booking = Mapping[str, int] | Path  # units by offer, or a plan file
Asked = TypeVar("Asked", PlanRequest, EvaluateRequest)


class CheckedPlan(NamedTuple):
    history: History
    plan: Plan
    risk: Risk | None = None
    seconds_to_check: float = 0.0  # with the arranging of its places

    def content(self, loads: bool) -> dict[str, Any]:
        """As JSON."""
        return self.plan.to_dict(loads) | ({"risk": asdict(self.risk)} if self.risk else {})


Plans = dict[str, CheckedPlan]  # by group. Without groups, the only key is "".


def plans_content(answers: Plans, loads: bool) -> dict[str, Any]:
    """As JSON."""
    contents = {name: answer.content(loads) for name, answer in answers.items()}
    return contents.get("") or {"format": "l2o-plans/1", "plans": contents}


def plan_groups(reading: Reading, request: PlanRequest) -> Plans:
    """The best standing booking for each group."""
    reading.require_contract_prices()
    if "due_column" in reading.source.flags:
        log.info("A plan loads each day's orders on their own. Due dates count in a schedule.")
    answers = {}
    for name, history in reading.complete_histories().items():
        current = None
        if request.current is not None:
            current = checked_booking(request.current, history.instance)
        answer = checked(history, choose_booking(history.instance, _for_search(request, history)))
        answers[name] = with_risk(answer, request.time_limit, current)
    return answers


def evaluate_booking(
    reading: Reading, booking: Booking, request: EvaluateRequest, current: Booking | None = None
) -> Plans:
    """The cost of a given standing booking, perhaps beside that of the `current` one."""
    history = reading.complete_histories()[""]
    compared = None if current is None else checked_booking(current, history.instance)
    plan = price_booking(booking, history.instance, _for_search(request, history))
    return {"": with_risk(checked(history, plan), request.time_limit, compared)}


def pack_orders(reading: Reading, booking: Booking | None, request: EvaluateRequest) -> Plans:
    """Loads for the orders in hand. By default only the contracts' minimum is booked."""
    history = reading.histories()[""]
    if _must_book(booking, history.instance):
        log.info(
            "There is no booking and no spot market, so %ss are chosen at contract prices.",
            history.instance.origin.bin,
        )
    request = replace(request, time_limit=request.time_limit or DEFAULT_SECONDS)
    plan = _packed(booking, history.instance, request)
    return {"": checked(history, replace(plan, method="pack"))}


def _must_book(booking: Booking | None, today: Instance) -> bool:
    return booking is None and not any(day.spot for day in today.scenarios)


def _packed(booking: Booking | None, today: Instance, request: EvaluateRequest) -> Plan:
    if today.origin.exported_on:  # orders in hand are loaded, even if more may come
        today = today.with_scenarios(today.scenarios)
    if _must_book(booking, today):
        return choose_booking(today, PlanRequest("exact", **vars(request)))
    least = {offer.name: offer.fewest for offer in today.offers}
    return price_booking(least if booking is None else booking, today, request)


def _for_search(request: Asked, history: History) -> Asked:
    """A search for places takes all the time that it gets, so some is kept for the risk figures."""
    instance, seconds = history.instance, request.time_limit
    has_choice = any(offer.count != offer.fewest for offer in instance.offers)
    if not (seconds and has_choice and instance.has_shapes):
        return request
    return replace(request, time_limit=seconds - min(SHARE_FOR_RISK * seconds, RISK_SECONDS))


def checked(history: History, plan: Plan) -> CheckedPlan:
    """The plan as an answer. No plan is shown unless its loads and costs pass `verify`."""
    clock = Budget()
    if plan.expected_cost is not None and not (verdict := verify(plan, history.instance)):
        raise VerificationError(verdict.fault)
    plan = replace(plan, notes=[*history.notes, *plan.notes])
    return CheckedPlan(history, plan, seconds_to_check=clock.elapsed)


def with_risk(
    answer: CheckedPlan, time_limit: float | None, current: Mapping[str, int] | None = None
) -> CheckedPlan:
    """Add the risk figures. Pricing other bookings counts towards a limit that the user set."""
    history, plan = answer.history, answer.plan
    if plan.expected_cost is None:
        return answer
    seconds = RISK_SECONDS + plan.seconds
    if time_limit is not None:
        seconds = min(seconds, time_limit - plan.seconds - answer.seconds_to_check)
    budget = Budget(0 if plan.stopped_by == "interrupt" else max(seconds, LEAST_RISK_SECONDS))
    with budget.running():
        risk = assess(recourse_of(plan), budget, RISK_SECONDS, current)
    notes = plan.notes + history_warning(len(history.instance.scenarios))
    return CheckedPlan(history, replace(plan, notes=notes), risk)


def plan_outcomes(request: PlanRequest, reading: Reading) -> Outcomes:
    """What one reading of the tables would book, by a short search."""
    reading.require_contract_prices()
    return {
        name: _outcome(choose_booking(history.instance, _quick(request)))
        for name, history in reading.complete_histories().items()
    }


def evaluation_outcomes(booking: Booking, request: EvaluateRequest, reading: Reading) -> Outcomes:
    instance = reading.complete_histories()[""].instance
    return {"": _outcome(price_booking(booking, instance, _quick(request)))}


def packing_outcomes(
    booking: Booking | None, request: EvaluateRequest, reading: Reading
) -> Outcomes:
    """The loads are the answer, so equal costs do not make two readings the same."""
    plan = _packed(booking, reading.histories()[""].instance, _quick(request))
    return {"": Outcome(_outcome(plan).text)}


def _quick(request: Asked) -> Asked:
    seconds = min(request.time_limit or OTHER_READING_SECONDS, OTHER_READING_SECONDS)
    return replace(request, time_limit=seconds, loads=False, progress=None)


def _outcome(plan: Plan) -> Outcome:
    if plan.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if plan.status != "optimal" or plan.expected_cost is None:
        return Outcome(plan_outcome(plan))
    booked = frozenset(pair for pair in plan.booked.items() if pair[1])
    return Outcome(plan_outcome(plan), (booked, f"{plan.expected_cost:.9g}"))
