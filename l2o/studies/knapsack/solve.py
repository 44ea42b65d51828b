"""The table of methods. Whatever chooses the first stage, the two-stage recourse prices it."""

from math import inf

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
        starts = ("rule", "mean", "approximation") if method == "two-stage" else (method,)
        stages = [first_stage(profits, start, model) for start in starts]
        profit, final, loaded = max(
            ((*recourse(profits, each), each) for each in stages), key=lambda found: found[0]
        )
        bound = wait_and_see(profits)
        extra = _comparisons(profits) if with_value or method == "approximation" else {}
        informed = bound
        if method == "two-stage":
            found, proven = two_stage(profits, budget.part(0.9), gap)
            bound = min(bound, proven)
            if (
                found is not None
                and (priced := recourse(profits, candidate := repaired(profits, found)))[0]
                >= profit
            ):
                loaded, (profit, final) = candidate, priced
        result = answer("knapsack", method, budget, -profit, -bound, gap, maximise=True)
    if method == "two-stage" and result["stopped_by"] == "completed":
        result["stopped_by"] = budget.cause
    names, scale = np.array([item.name for item in cargo.items]), 100 / (profit or 1)
    if extra:
        shares = logit(profits)[1]
        result["approximation"] = {
            "beta": beta(profits) if beta(profits) < inf else None,
            "objective": extra["objective"],
            "shares": {
                str(names[item]): dict(zip(cargo.handlers, shares[item].tolist(), strict=True))
                for item in np.flatnonzero(extra["loaded"])
            },
        }
    if with_value:
        result |= {
            "evpi": scale * (informed - profit),
            "vss": scale * (profit - extra["mean_profit"]),
            "approximation_gap": scale * (profit - extra["profit"]),
            "approximation_objective_gap": scale * (profit - extra["objective"]),
            "approximation_likelihood": 100 * float(final[:, extra["loaded"]].mean())
            if extra["loaded"].any()
            else None,
        }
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


def _comparisons(profits: Profits) -> Answer:
    loaded = first_stage(profits, "approximation")
    return {
        "loaded": loaded,
        "objective": float(logit(profits)[0] @ loaded),
        "profit": recourse(profits, loaded)[0],
        "mean_profit": recourse(profits, first_stage(profits, "mean"))[0],
    }
