"""The table of benchmark suites."""

from l2o.benchmarks import histories, public, scale, solvers
from l2o.benchmarks.request import Request
from l2o.model.errors import InputError, suggest
from l2o.model.tables import Findings

SUITES = {
    "solvers": solvers.solvers,
    "lp": solvers.lp,
    "scaling": scale.scaling,
    "startup": scale.startup,
    "orders": scale.orders,
    "public": public.public,
    "schedule": histories.histories,
    "parallel": scale.parallel,
}


def run(suite: str, request: Request) -> Findings:
    if suite not in SUITES:
        raise InputError(
            f"There is no suite '{suite}'. {suggest(suite, SUITES)} A family goes after --family."
        )
    return SUITES[suite](request)
