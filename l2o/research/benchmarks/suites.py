"""The table of benchmark suites."""

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Remedy, option
from l2o.core.model.tables import Findings
from l2o.research.benchmarks import (
    ablation,
    depots,
    histories,
    prediction,
    programs,
    public,
    scale,
    shapes,
    shipped,
    short_histories,
    solvers,
    tight,
)
from l2o.research.benchmarks.request import BenchmarkRequest

SUITES = {
    "solvers": solvers.solvers,
    "tight": tight.tight,
    "ablation": ablation.ablation,
    "predict": prediction.prediction,
    "shipped": shipped.shipped,
    "short": short_histories.short_histories,
    "depot": depots.depots,
    "lp": solvers.lp,
    "scaling": scale.scaling,
    "startup": scale.startup,
    "orders": scale.orders,
    "public": public.public,
    "shapes": shapes.shapes,
    "schedule": histories.schedules,
    "book": histories.order_books,
    "slack": histories.waiting,
    "programs": programs.programs,
    "parallel": scale.parallel,
}


def run(suite: str, request: BenchmarkRequest) -> Findings:
    if suite not in SUITES:
        raise InputError(
            f"There is no suite '{suite}'. {suggest(suite, SUITES)}",
            Remedy("To measure one family, use {}.", option("families")),
        )
    if request.plot and (suite != "tight" or request.plot.suffix.lower() != ".png"):
        raise InputError(
            f"{option('plot')} is for the 'tight' suite, and its file must end in .png."
        )
    return SUITES[suite](request)
