"""A depot's model beside its rivals, on days that it has not seen."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, inf
from time import perf_counter

import numpy as np

from l2o.core.model.instance import Instance
from l2o.core.model.tables import Row
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.statistics import mean_and_margin
from l2o.learning.depot.situations import Variation
from l2o.learning.methods.api import evaluate, plan
from l2o.learning.methods.decoding import SAMPLE_DAYS, sampled_search
from l2o.learning.methods.prediction import predictions
from l2o.learning.saved import Model, load_model
from l2o.solver.planning.prepare.problem import Problem

MODEL = "depot model"
EXACT = "exact"
NEW_DAYS = Variation(least_demand=0.7, most_demand=1.3, price_spread=0.15, has_daily_prices=False)
# The exact search and the pricing of each booking stop at this proven gap.
GAP = 0.002


@dataclass(frozen=True)
class Trial:
    """`standing` is the exact booking for the days that the model was fitted on."""

    model: Model
    standing: Mapping[str, int]
    seconds: float  # for the exact search, and for pricing each booking

    @classmethod
    def of(cls, model: Model, seen: Instance, seconds: float) -> "Trial":
        return cls(model, _exact(seen, seconds), seconds)

    def on(self, instance: Instance) -> list[Row]:
        """A row for each method. Its gap is to the cheapest booking that any of them found."""
        methods: dict[str, Callable[[], Mapping[str, int]]] = {
            MODEL: lambda: next(predictions([instance], self.model)).booked,
            f"lp-search on {SAMPLE_DAYS} days": lambda: _by_sample(instance),
            "standing booking": lambda: self.standing,
            EXACT: lambda: _exact(instance, self.seconds),
        }
        if not instance.has_shapes:
            shipped = load_model()
            methods["shipped classifier"] = lambda: next(predictions([instance], shipped)).booked
        costs: dict[frozenset[tuple[str, int]], float] = {}
        rows: list[Row] = []
        for name, book in methods.items():
            started = perf_counter()
            booked = book()
            milliseconds = 1000 * (perf_counter() - started)
            if (key := frozenset(booked.items())) not in costs:
                priced = evaluate(booked, instance, time_limit=self.seconds, gap=GAP, loads=False)
                costs[key] = inf if priced.expected_cost is None else priced.expected_cost
            rows.append({"method": name, "cost": costs[key], "ms": milliseconds})
        best = min(costs.values())
        return [row | {"gap": 100 * (row["cost"] / best - 1) if best else 0.0} for row in rows]


def split_into_trials(whole: Instance, days: int, seed: int) -> tuple[Instance, list[Instance]]:
    """Its first so many days, and each further set of as many with other demand and prices."""
    random = np.random.default_rng(seed)
    starts = range(days, len(whole.scenarios), days)
    cases = [NEW_DAYS.of(whole, range(start, start + days), random) for start in starts]
    return whole.with_scenarios(whole.scenarios[:days]), cases


def _exact(instance: Instance, seconds: float) -> dict[str, int]:
    return plan(instance, EXACT, time_limit=seconds, gap=GAP, loads=False).booked


def _by_sample(instance: Instance) -> dict[str, int]:
    problem = Problem(instance)
    return problem.by_name(sampled_search(problem, Budget()))


def summary(depots: Sequence[Sequence[Sequence[Row]]]) -> list[Row]:
    """From each depot's trials. An interval is over the depots, or over one depot's trials.

    A trial in which some booking cannot serve a day is counted, and left out of the gaps.
    """
    gaps = [np.array([[row["gap"] for row in trial] for trial in depot]) for depot in depots]
    failures = sum((~np.isfinite(each)).sum(axis=0) for each in gaps)
    gaps = [whole for each in gaps if len(whole := each[np.isfinite(each).all(axis=1)])]
    times = np.array([[row["ms"] for row in trial] for depot in depots for trial in depot])
    rows: list[Row] = []
    for at, first in enumerate(depots[0][0]):
        row: Row = {"method": first["method"]}
        if gaps:
            draws = np.array([each.mean(axis=0) for each in gaps]) if len(gaps) > 1 else gaps[0]
            gap = mean_and_margin(draws[:, at])
            behind = mean_and_margin(draws[:, at] - draws[:, 0])
            row |= {"gap %": gap.mean, "±95%": gap.margin}
            row["worst %"] = max(float(each[:, at].max()) for each in gaps)
            row |= {"behind the model %": behind.mean, "±95% of that": behind.margin}
        row["median ms"] = float(np.median(times[:, at]))
        rows.append(row | {"unserved": int(np.asarray(failures)[at])})
    return rows


def payback(rows: Sequence[Row], seconds_to_fit: float) -> str:
    """In a sentence, when fitting a model saves time. `rows` are those of `summary`."""
    by_method = {row["method"]: row["median ms"] for row in rows}
    model, exact = by_method[MODEL], by_method[EXACT]
    times = f"The model books in {model:,.0f} ms, and the exact search in {exact:,.0f} ms"
    if model >= exact:
        return f"{times}, so fitting saves no time here."
    bookings = ceil(1000 * seconds_to_fit / (exact - model))
    return f"{times}, so the {seconds_to_fit:.0f} s of fitting pay after {bookings:,} bookings."
