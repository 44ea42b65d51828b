"""The depot stage: fit one depot's model, explain it by SHAP, and try it on later days."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd

from l2o.core.errors import InputError
from l2o.core.generators.families import generate
from l2o.core.model.instance import Instance
from l2o.core.runtime.arrays import Floats
from l2o.formats.files.access import write_atomically
from l2o.formats.files.json_files import read_instance
from l2o.learning.depot.inputs import day_inputs, offer_order
from l2o.learning.methods.fitting import fit
from l2o.learning.saved import DEPOT, Model, depot_model
from l2o.operations.analysis.depot_trial import Trial, payback, split_into_trials, summary
from l2o.pipeline.context import Context
from l2o.pipeline.problems.own_data import in_time_order
from l2o.report.media.terminal import print_table, say
from l2o.report.plots.figures import save_plot
from l2o.report.training.model_plots import importance_bar
from l2o.solver.planning.prepare.problem import Problem

TIGHT_LANES = "tight-lanes"
LATER_SHARE = 0.25  # of a history
DAYS_EXPLAINED = 60
_log = logging.getLogger(__name__)


def split_by_time(history: Instance, days: int) -> tuple[Instance, list[Instance]]:
    """Its earlier days, and its last quarter in windows of so many days."""
    order = in_time_order(history)
    windows = max(int(LATER_SHARE * len(order)) // days, 1)
    if (cut := len(order) - windows * days) < days:
        raise InputError(
            f"The history has {len(order)} days, and {2 * days} are needed to fit a model and to "
            "try it on later ones. Give a longer one."
        )

    def part(first: int, last: int) -> Instance:
        scenarios = (history.scenarios[at] for at in order[first:last])
        return history.with_scenarios(
            [s.model_copy(update={"probability": None}) for s in scenarios]
        )

    return part(0, cut), [part(first, first + days) for first in range(cut, len(order), days)]


def synthetic_trials(
    family: str, seed: int, days: int, trials: int
) -> tuple[Instance, list[Instance]]:
    """A synthetic depot's days to fit on, and as many for each trial."""
    name, options = ("opposed-month", {"lanes": 4}) if family == TIGHT_LANES else (family, {})
    return split_into_trials(generate(name, seed, (1 + trials) * days, 0, **options), days, seed)


def _days(context: Context) -> tuple[Instance, list[Instance]]:
    """Those to fit on, and those of each trial."""
    settings = context.settings.depot
    days = settings.days
    if settings.instance:
        return split_by_time(read_instance(settings.instance), days)
    (seed,) = context.seeds(1, for_test=True)
    return synthetic_trials(settings.family, seed, days, settings.trials)


def importance(model: Model, instance: Instance, seed: int) -> dict[str, float]:
    """By input, its mean |SHAP value| for what the model's booking saves on a day.

    The network knows only differences between bookings, so that is set against booking nothing.
    """
    import shap

    fitted = depot_model(model)
    problem = Problem(instance)
    days = day_inputs(fitted.depot, problem)
    booking = np.zeros(len(fitted.depot.offers))
    booking[offer_order(fitted.depot, problem)] = fitted.proposal(problem).search.best(1)[0]

    def saving(rows: Floats) -> Floats:
        return fitted.network.costs(rows, 0 * booking) - fitted.network.costs(rows, booking)

    rows = days.rows[:DAYS_EXPLAINED]
    explainer = shap.PermutationExplainer(saving, rows, seed=seed)
    values = explainer(rows, max_evals=8 * (2 * rows.shape[1] + 1), silent=True).values
    return dict(zip(days.names, np.abs(values).mean(axis=0).tolist(), strict=True))


def run(context: Context) -> None:
    settings = context.settings.depot
    folder: Path = context.folder / DEPOT
    seen, cases = _days(context)
    model = fit(seen, settings.time_limit, seed=context.params.seed)
    model.save(folder / "model")
    weights = {name: v for name, v in importance(model, seen, context.params.seed).items() if v}
    title = "What decides how much a booking saves on a day"
    picture = save_plot(folder / "shap.png", importance_bar, weights, title, "money a day")
    rows = summary([list(map(Trial.of(model, seen, settings.trial_seconds).on, cases))])
    write_atomically(folder / "summary.csv", pd.DataFrame(rows).to_csv(index=False))

    tracker = context.tracker
    tracker.log_metrics({f"gap:{row['method']}": row["gap %"] for row in rows if "gap %" in row})
    tracker.log_metrics({f"ms:{row['method']}": row["median ms"] for row in rows})
    tracker.log_files(folder / "summary.csv", picture)
    made = {name: each for name, each in model.manifest.settings.items() if name != DEPOT}
    model_id = tracker.log_model(DEPOT, folder / "model", made)
    print_table(f"One depot's model, on {len(cases)} sets of new days: cost above the best", rows)
    say(f"\n{payback(rows, model.manifest.settings['seconds'])}")
    also = f" In MLflow it is models:/{model_id}." if model_id else ""
    _log.info("Wrote the depot's model to %s, and %s.%s", folder / "model", picture, also)
