"""The methods. Whichever chooses the first stage, the two-stage recourse prices it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from operator import attrgetter

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.registry import Registry
from l2o.core.runtime.arrays import Flags, Ints
from l2o.core.runtime.budget import Budget
from l2o.learning.saved import Model
from l2o.research.studies.answers import Attained, head
from l2o.research.studies.knapsack.answer import Approximation, Changes, KnapsackAnswer
from l2o.research.studies.knapsack.cargo import Cargo, Profits
from l2o.research.studies.knapsack.features import features
from l2o.research.studies.knapsack.models import (
    Loading,
    beta,
    knapsack,
    logit,
    priced,
    repaired,
    two_stage,
    wait_and_see,
)
from l2o.solver.planning.warm_up import warm_up

PROBLEM = "knapsack"
DEFAULT_GAP = 1e-7
# The rest of the time is for pricing HiGHS's answer.
SHARE_OF_TIME = 0.9
# The rule's chance for an item that gains nothing from being loaded early: just not likely.
NO_GAIN = 0.499999


@dataclass(frozen=True)
class KnapsackRun:
    profits: Profits
    budget: Budget
    gap: float = DEFAULT_GAP
    model: Model | None = None


METHODS: Registry[Callable[[KnapsackRun], Loading]] = Registry("method")


@METHODS.register("two-stage")
def _two_stage(run: KnapsackRun) -> Loading:
    return _best_loading(run, [])


@METHODS.register("approximation")
def _by_approximation(run: KnapsackRun) -> Loading:
    return priced(run.profits, knapsack(run.profits, logit(run.profits).value).chosen)


@METHODS.register("learned")
def _learned(run: KnapsackRun) -> Loading:
    columns = features(run.profits)
    if run.model is None or not set(run.model.manifest.features) <= set(columns):
        raise InputError(
            "The method 'learned' needs --model, a folder made by `l2o knapsack --train FOLDER`."
        )
    return priced(run.profits, repaired(run.profits, run.model.chances(columns)))


@METHODS.register("rule")
def _rule(run: KnapsackRun) -> Loading:
    """The control: the sign of one feature, in place of a model."""
    chances = NO_GAIN + np.arctan(features(run.profits)["gain_over_waiting"]) / np.pi
    return priced(run.profits, repaired(run.profits, chances))


@METHODS.register("mean")
def _mean(run: KnapsackRun) -> Loading:
    return priced(run.profits, knapsack(run.profits, run.profits.early.mean(axis=0)).chosen)


def _best_loading(run: KnapsackRun, known: list[Loading]) -> Loading:
    """The two-stage model's answer, or the best heuristic one if that earns more."""
    profits = run.profits
    best = max(_rule(run), _mean(run), _by_approximation(run), *known, key=attrgetter("profit"))
    found = two_stage(profits, best.profit, run.budget, run.gap)
    if found.values is not None:
        best = max(priced(profits, repaired(profits, found.values)), best, key=attrgetter("profit"))
    # A limit below a profit that exists shows that HiGHS went wrong.
    is_sound = found.bound >= best.profit
    bound = found.bound if is_sound else inf
    return replace(best, bound=bound, has_failed=found.has_failed or not is_sound)


def _with_value(
    answer: KnapsackAnswer, run: KnapsackRun, best: Loading, informed: float
) -> KnapsackAnswer:
    scale = 100 / (best.profit or 1)
    approximate = _by_approximation(run)
    objective = float(logit(run.profits).value @ approximate.loaded)
    travels = best.final[:, approximate.loaded]
    return answer.with_fields(
        evpi=scale * (informed - best.profit),
        vss=scale * (best.profit - _mean(run).profit),
        value_error_at_most=scale * max(min(best.bound, informed) - best.profit, 0),
        approximation_gap=scale * (best.profit - approximate.profit),
        approximation_objective_gap=scale * (best.profit - objective),
        approximation_likelihood=100 * float(travels.mean()) if travels.size else None,
    )


def _approximation(cargo: Cargo, run: KnapsackRun) -> Approximation:
    loaded = _by_approximation(run).loaded
    model = logit(run.profits)
    sharpness = beta(run.profits)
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


def solve(
    cargo: Cargo,
    method: str = "two-stage",
    time_limit: float = 60,
    gap: float = DEFAULT_GAP,
    model: Model | None = None,
    with_value: bool = False,
) -> KnapsackAnswer:
    run_method = METHODS.named(method)
    warm_up()
    with Budget(time_limit).running() as budget:
        profits = Profits(cargo)
        informed = wait_and_see(profits)
        run = KnapsackRun(profits, budget.part(SHARE_OF_TIME), gap, model)
        ours = run_method(run)
        attained = Attained(-ours.profit, -min(informed, ours.bound), ours.has_failed)
        shared = head(PROBLEM, method, run.budget, attained, gap, maximise=True)
        answer = KnapsackAnswer(**shared.to_dict()).with_fields(seconds=budget.elapsed)
        if with_value or method == "approximation":
            answer = answer.with_fields(approximation=_approximation(cargo, run))
        if with_value:
            best = ours if method == "two-stage" else _best_loading(run, [ours])
            answer = _with_value(answer, run, best, informed)
    return _with_loads(answer, cargo, profits, ours)
