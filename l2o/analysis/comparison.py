"""Methods side by side on one instance: each books on its days, and pays on fresh ones."""

from collections.abc import Callable, Mapping
from time import perf_counter
from typing import Any

from l2o.analysis.out_of_sample import bills, excess, with_days
from l2o.learning.decoding import lp_prediction, predict, search, settle
from l2o.learning.saved import Model
from l2o.methods import plan
from l2o.model.instance import Instance
from l2o.planning.answer import booking_by_name
from l2o.planning.baselines import mean_booking, rounding
from l2o.planning.hedging import bundle_hedging, hedging
from l2o.planning.problem import Problem
from l2o.planning.repair import OutOfTime
from l2o.runtime.arrays import Ints
from l2o.runtime.budget import Budget

Ranked = list[tuple[float, Ints]]
CONTENDERS: dict[str, Callable[[Problem, Model, Budget], Ranked]] = {
    "classifier": lambda problem, model, budget: [(0, predict(problem, model, budget).booking)],
    "learned": lambda problem, model, budget: search(predict(problem, model, budget), budget),
    "lp-search": lambda problem, _, budget: search(lp_prediction(problem, budget), budget),
    "hedging": lambda problem, _, budget: [(0, hedging(problem, budget).booking)],
    "hedging-bundle": lambda problem, _, budget: [(0, bundle_hedging(problem, budget).booking)],
    "rounding": lambda problem, _, budget: [(0, rounding(problem, budget))],
    "mean": lambda problem, _, budget: [(0, mean_booking(problem, budget))],
}


def compare(
    instance: Instance,
    fresh: Instance,
    contenders: Mapping[str, tuple[str, Model]],
    time_limit: float,
    classifier_scenarios: int | None = None,
) -> list[dict[str, Any]]:
    """A row for `exact` and for each contender, given as its method and the model it may use."""
    exact = plan(instance, "exact", time_limit=time_limit, gap=1e-6, loads=False)
    if exact.expected_cost is None:
        return [{"method": "exact", "failure": exact.reason}]
    rows: list[dict[str, Any]] = [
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
            rows.append({"method": name} | book(seen, method, model, time_limit))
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


def book(instance: Instance, method: str, model: Model, time_limit: float) -> dict[str, Any]:
    """The booking, the seconds until it was chosen, and those until it had greedy loads too."""
    started = perf_counter()
    with Budget(time_limit).running() as budget:
        problem = Problem(instance)
        ranked = CONTENDERS[method](problem, model, budget)
        chosen = perf_counter()
    recourse = settle(problem, ranked, Budget(time_limit))
    return {
        "booked": booking_by_name(problem, recourse.booking),
        "booking_seconds": chosen - started,
        "seconds": perf_counter() - started,
    }


def l1_distance(first: Mapping[str, int], second: Mapping[str, int]) -> int:
    return sum(abs(first.get(name, 0) - second.get(name, 0)) for name in {*first, *second})
