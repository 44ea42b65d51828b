"""Methods side by side on one instance: each books on its days, and pays on fresh ones."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from time import perf_counter

from l2o.analysis.out_of_sample import bills, excess, with_days
from l2o.learning.decoding import Candidate, lp_prediction, predict, search, settle
from l2o.learning.saved import Model
from l2o.methods.api import plan
from l2o.model.instance import Instance
from l2o.model.plan import OPTIMAL_GAP
from l2o.model.tables import Row
from l2o.planning.heuristics.hedging import bundle_hedging, hedging
from l2o.planning.heuristics.mean_day import mean_booking
from l2o.planning.heuristics.repair import OutOfTime
from l2o.planning.heuristics.rounding import rounding
from l2o.planning.prepare.problem import Problem
from l2o.runtime.arrays import Ints
from l2o.runtime.budget import Budget


def _only(book: Callable[[Problem, Model, Budget], Ints]) -> "Contender":
    return lambda problem, model, budget: [Candidate(book(problem, model, budget))]


Contender = Callable[[Problem, Model, Budget], list[Candidate]]
CONTENDERS: dict[str, Contender] = {
    "classifier": _only(lambda problem, model, budget: predict(problem, model, budget).booking),
    "learned": lambda problem, model, budget: search(predict(problem, model, budget), budget),
    "lp-search": lambda problem, _, budget: search(lp_prediction(problem, budget), budget),
    "hedging": _only(lambda problem, _, budget: hedging(problem, budget).booking),
    "hedging-bundle": _only(lambda problem, _, budget: bundle_hedging(problem, budget).booking),
    "rounding": _only(lambda problem, _, budget: rounding(problem, budget)),
    "mean": _only(lambda problem, _, budget: mean_booking(problem, budget)),
}


@dataclass(frozen=True)
class TimedBooking:
    booked: dict[str, int]
    booking_seconds: float  # until it was chosen
    seconds: float  # until it had greedy loads too


def compare(
    instance: Instance,
    fresh: Instance,
    contenders: Mapping[str, tuple[str, Model]],
    time_limit: float,
    classifier_scenarios: int | None = None,
) -> list[Row]:
    """A row for `exact` and for each contender, given as its method and the model it may use."""
    exact = plan(instance, "exact", time_limit=time_limit, gap=OPTIMAL_GAP, loads=False)
    if exact.expected_cost is None:
        return [{"method": "exact", "failure": exact.reason}]
    rows: list[Row] = [
        {
            "method": "exact",
            "booked": exact.booked,
            "seconds": exact.seconds,
            "proven_gap": exact.gap,
        }
    ]
    failures = []
    for name, (method, model) in contenders.items():
        seen = instance
        if method == "classifier" and classifier_scenarios:
            seen = with_days(instance, range(min(classifier_scenarios, len(instance.scenarios))))
        try:
            rows.append({"method": name} | asdict(book(seen, method, model, time_limit)))
        except OutOfTime:
            failures.append({"method": name, "failure": "no plan within the time limit"})
    paid = bills(fresh, [row["booked"] for row in rows])
    for row, bill in zip(rows, paid, strict=True):
        first_stage = bill.booking_cost / paid[0].booking_cost - 1 if paid[0].booking_cost else None
        row["gap"] = excess(bill, paid[0])
        row["first_stage_gap"] = first_stage and 100 * first_stage
        row["l1_distance"] = l1_distance(row["booked"], exact.booked)
        row["unserved_days"] = int((~bill.served).sum())
        row["pricing_gap"] = bill.gap
    return rows + failures


def book(instance: Instance, method: str, model: Model, time_limit: float) -> TimedBooking:
    started = perf_counter()
    with Budget(time_limit).running() as budget:
        problem = Problem(instance)
        ranked = CONTENDERS[method](problem, model, budget)
        chosen = perf_counter()
    recourse = settle(problem, ranked, Budget(time_limit))
    return TimedBooking(
        problem.by_name(recourse.booking), chosen - started, perf_counter() - started
    )


def l1_distance(first: Mapping[str, int], second: Mapping[str, int]) -> int:
    return sum(abs(first.get(name, 0) - second.get(name, 0)) for name in {*first, *second})
