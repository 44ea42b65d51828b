"""The methods. Whichever chooses the first stage, the two-stage recourse prices it."""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from operator import attrgetter
from pathlib import Path

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option
from l2o.core.model.registry import Registry
from l2o.core.runtime.arrays import Flags, Ints
from l2o.core.runtime.budget import Budget
from l2o.learning.saved import Model, read_model
from l2o.research.studies.answers import StudyOutcome
from l2o.research.studies.knapsack.answer import Approximation, Changes, KnapsackAnswer
from l2o.research.studies.knapsack.cargo import Cargo, Profits
from l2o.research.studies.knapsack.features import features
from l2o.research.studies.knapsack.models import (
    Loading,
    beta,
    evaluate_loading,
    knapsack,
    logit,
    round_to_fit,
    two_stage,
    wait_and_see,
)
from l2o.research.studies.knapsack.request import KnapsackRequest
from l2o.solver.planning.warm_up import warm_up

PROBLEM = KnapsackAnswer.study
# The rest of the time is for pricing HiGHS's answer.
SHARE_OF_TIME = 0.9
# The rule's chance for an item that gains nothing from being loaded early: just not likely.
NO_GAIN = 0.499999


def _two_stage(profits: Profits, request: KnapsackRequest, budget: Budget) -> Loading:
    return _best_loading(profits, request.gap, budget, [])


def _by_approximation(profits: Profits) -> Loading:
    return evaluate_loading(profits, knapsack(profits, logit(profits).value).chosen)


def _learned(profits: Profits, request: KnapsackRequest, _: Budget) -> Loading:
    columns = features(profits)
    model = request.model
    if not (isinstance(model, Model) and set(model.manifest.features) <= set(columns)):
        raise InputError(
            "The method 'learned' needs a model that was trained on this problem.",
            Remedy("Set {} to a folder made with {}.", option("model"), option("train")),
        )
    return evaluate_loading(profits, round_to_fit(profits, model.chances(columns)))


def _rule(profits: Profits) -> Loading:
    """The control for `learned`: the sign of one feature, in place of a model."""
    probabilities = NO_GAIN + np.arctan(features(profits)["gain_over_waiting"]) / np.pi
    return evaluate_loading(profits, round_to_fit(profits, probabilities))


def _mean(profits: Profits) -> Loading:
    return evaluate_loading(profits, knapsack(profits, profits.early.mean(axis=0)).chosen)


METHODS: Registry[Callable[[Profits, KnapsackRequest, Budget], Loading]] = Registry("method")
METHODS.update(
    {
        "two-stage": _two_stage,
        "approximation": lambda profits, *_: _by_approximation(profits),
        "learned": _learned,
        "rule": lambda profits, *_: _rule(profits),
        "mean": lambda profits, *_: _mean(profits),
    }
)


def _best_loading(profits: Profits, gap: float, budget: Budget, known: list[Loading]) -> Loading:
    """The two-stage model's answer, or the best heuristic one if that earns more."""
    best = max(
        _rule(profits), _mean(profits), _by_approximation(profits), *known, key=attrgetter("profit")
    )
    found = two_stage(profits, best.profit, budget, gap)
    if found.values is not None:
        best = max(
            evaluate_loading(profits, round_to_fit(profits, found.values)),
            best,
            key=attrgetter("profit"),
        )
    # A limit below a profit that exists shows that HiGHS went wrong.
    is_sound = found.bound >= best.profit
    bound = found.bound if is_sound else inf
    return replace(best, bound=bound, has_failed=found.has_failed or not is_sound)


def _with_value(
    answer: KnapsackAnswer, profits: Profits, best: Loading, informed: float
) -> KnapsackAnswer:
    scale = 100 / (best.profit or 1)
    approximate = _by_approximation(profits)
    objective = float(logit(profits).value @ approximate.loaded)
    travels = best.final[:, approximate.loaded]
    return answer.with_fields(
        evpi=scale * (informed - best.profit),
        vss=scale * (best.profit - _mean(profits).profit),
        value_error_at_most=scale * max(min(best.bound, informed) - best.profit, 0),
        approximation_gap=scale * (best.profit - approximate.profit),
        approximation_objective_gap=scale * (best.profit - objective),
        approximation_likelihood=100 * float(travels.mean()) if travels.size else None,
    )


def _approximation(cargo: Cargo, profits: Profits) -> Approximation:
    loaded = _by_approximation(profits).loaded
    model = logit(profits)
    sharpness = beta(profits)
    return Approximation(
        beta=sharpness if sharpness < inf else None,
        objective=float(model.value @ loaded),
        shares={
            cargo.items[item].name: dict(
                zip(cargo.handlers, model.shares[item].tolist(), strict=True)
            )
            for item in np.flatnonzero(loaded)
        },
    )


def _with_loads(
    answer: KnapsackAnswer, cargo: Cargo, profits: Profits, ours: Loading
) -> KnapsackAnswer:
    def handled(is_chosen: Flags, handler: Ints) -> dict[str, str]:
        items = np.flatnonzero(is_chosen)
        return {cargo.items[item].name: cargo.handlers[handler[item]] for item in items}

    late_handlers = np.argmax(profits.handling + profits.oscillation[:, None], axis=2)
    scenarios = [
        Changes(
            unloaded=[cargo.items[item].name for item in np.flatnonzero(ours.loaded & ~travels)],
            late=handled(travels & ~ours.loaded, handler),
        )
        for travels, handler in zip(ours.final, late_handlers, strict=True)
    ]
    return answer.with_fields(loaded=handled(ours.loaded, profits.handler), scenarios=scenarios)


def solve_cargo(cargo: Cargo, request: KnapsackRequest) -> KnapsackAnswer:
    if isinstance(request.model, Path):
        request = replace(request, model=read_model(request.model, PROBLEM))
    run_method = METHODS.named(request.method)
    warm_up()
    with Budget(request.time_limit).running() as whole:
        profits = Profits(cargo)
        informed = wait_and_see(profits)
        budget = whole.part(SHARE_OF_TIME)
        ours = run_method(profits, request, budget)
        outcome = StudyOutcome(-ours.profit, -min(informed, ours.bound), ours.has_failed)
        answer = KnapsackAnswer.of(outcome, request, budget).with_fields(seconds=whole.elapsed)
        if request.value or request.method == "approximation":
            answer = answer.with_fields(approximation=_approximation(cargo, profits))
        if request.value:
            is_exact = request.method == "two-stage"
            best = ours if is_exact else _best_loading(profits, request.gap, budget, [ours])
            answer = _with_value(answer, profits, best, informed)
    return _with_loads(answer, cargo, profits, ours)
