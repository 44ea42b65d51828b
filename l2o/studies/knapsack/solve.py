"""The table of methods. Whatever chooses the first stage, the two-stage recourse prices it."""

from dataclasses import dataclass, replace
from math import inf
from operator import attrgetter

import numpy as np

from l2o.learning.saved import Model
from l2o.model.errors import InputError, suggest
from l2o.planning.warm_up import warm_up
from l2o.runtime.arrays import Flags
from l2o.runtime.budget import Budget
from l2o.studies.answers import Answer, answer
from l2o.studies.knapsack.cargo import Cargo, Profits
from l2o.studies.knapsack.features import features
from l2o.studies.knapsack.models import (
    beta,
    knapsack,
    logit,
    recourse,
    repaired,
    two_stage,
    wait_and_see,
)

PROBLEM = "knapsack"
METHODS = ("two-stage", "approximation", "learned", "rule", "mean")
STARTS = ("rule", "mean", "approximation")
# The rest of the time is for pricing HiGHS's answer.
SHARE_OF_TIME = 0.9


def first_stage(profits: Profits, method: str, model: Model | None = None) -> Flags:
    if method == "approximation":
        return knapsack(profits, logit(profits)[0])[0]
    if method == "mean":
        return knapsack(profits, profits.early.mean(axis=0))[0]
    columns = features(profits)
    if method == "rule":  # the control: the sign of one feature, in place of a model
        return repaired(profits, 0.499999 + np.arctan(columns["gain_over_waiting"]) / np.pi)
    if model is None or not set(model.manifest.features) <= set(columns):
        raise InputError(
            "The method 'learned' needs --model, a folder made by `l2o knapsack --train FOLDER`."
        )
    return repaired(
        profits,
        model.predictor.predict(
            np.column_stack([columns[name] for name in model.manifest.features])
        ),
    )


@dataclass(frozen=True)
class Loading:
    """A first stage, priced by the recourse, with a limit on what any other could earn."""

    loaded: Flags
    profit: float
    final: Flags  # per scenario and item: whether it travels
    bound: float = inf
    has_failed: bool = False  # whether HiGHS did


def _priced(profits: Profits, loaded: Flags) -> Loading:
    return Loading(loaded, *recourse(profits, loaded))


def _best_loading(profits: Profits, budget: Budget, gap: float, *known: Loading) -> Loading:
    """The two-stage model's answer, or the best heuristic one if that earns more."""
    starts = [_priced(profits, first_stage(profits, start)) for start in STARTS]
    best = max(*starts, *known, key=attrgetter("profit"))
    found = two_stage(profits, best.profit, budget, gap)
    if found.values is not None:
        best = max(
            _priced(profits, repaired(profits, found.values)), best, key=attrgetter("profit")
        )
    # A limit below a profit that exists shows that HiGHS went wrong.
    is_sound = found.bound >= best.profit
    bound = found.bound if is_sound else inf
    return replace(best, bound=bound, has_failed=found.has_failed or not is_sound)


def _value(profits: Profits, best: Loading, informed: float) -> Answer:
    """In percent of the two-stage model's profit, whichever method gave the answer."""
    scale = 100 / (best.profit or 1)
    approximate = _priced(profits, first_stage(profits, "approximation"))
    objective = float(logit(profits)[0] @ approximate.loaded)
    travels = best.final[:, approximate.loaded]
    return {
        "evpi": scale * (informed - best.profit),
        "vss": scale * (best.profit - _priced(profits, first_stage(profits, "mean")).profit),
        "value_error_at_most": scale * max(min(best.bound, informed) - best.profit, 0),
        "approximation_gap": scale * (best.profit - approximate.profit),
        "approximation_objective_gap": scale * (best.profit - objective),
        "approximation_likelihood": 100 * float(travels.mean()) if travels.size else None,
    }


def _approximation(cargo: Cargo, profits: Profits) -> Answer:
    loaded = first_stage(profits, "approximation")
    value, shares = logit(profits)
    return {
        "beta": beta(profits) if beta(profits) < inf else None,
        "objective": float(value @ loaded),
        "shares": {
            cargo.items[item].name: dict(zip(cargo.handlers, shares[item].tolist(), strict=True))
            for item in np.flatnonzero(loaded)
        },
    }


def solve(
    cargo: Cargo,
    method: str = "two-stage",
    time_limit: float = 60,
    gap: float = 1e-7,
    model: Model | None = None,
    with_value: bool = False,
) -> Answer:
    if method not in METHODS:
        raise InputError(f"There is no method '{method}'. {suggest(method, METHODS)}")
    warm_up()
    with Budget(time_limit).running() as budget:
        profits = Profits(cargo)
        informed = wait_and_see(profits)
        solving = budget.part(SHARE_OF_TIME)
        if method == "two-stage":
            ours = _best_loading(profits, solving, gap)
        else:
            ours = _priced(profits, first_stage(profits, method, model))
        bound = min(informed, ours.bound)
        result = answer(
            "knapsack", method, solving, -ours.profit, -bound, gap, True, ours.has_failed
        )
        result["seconds"] = budget.elapsed
        if with_value or method == "approximation":
            result["approximation"] = _approximation(cargo, profits)
        if with_value:
            best = ours if method == "two-stage" else _best_loading(profits, solving, gap, ours)
            result |= _value(profits, best, informed)
    names, loaded, final = np.array([item.name for item in cargo.items]), ours.loaded, ours.final
    late_handler = np.argmax(profits.handling + profits.oscillation[:, None], axis=2)
    return result | {
        "loaded": {
            str(names[item]): cargo.handlers[profits.handler[item]]
            for item in np.flatnonzero(loaded)
        },
        "scenarios": [
            {
                "unloaded": names[loaded & ~travels].tolist(),
                "late": {
                    str(names[item]): cargo.handlers[handler[item]]
                    for item in np.flatnonzero(travels & ~loaded)
                },
            }
            for travels, handler in zip(final, late_handler, strict=True)
        ],
    }
