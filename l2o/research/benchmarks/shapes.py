"""Loads with places: bookings, large days, and the public container loading sets."""

import logging
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import mean

from l2o.core.errors import InputError, VerificationError
from l2o.core.model.instance import Instance
from l2o.core.model.plan import Plan
from l2o.core.model.shapes import DEFAULT_SUPPORT
from l2o.core.model.tables import Findings, Row
from l2o.core.runtime.budget import Budget
from l2o.core.verification.verdict import check_plan
from l2o.formats.files.benchmarks import read_container_problems
from l2o.formats.files.json_files import read_instance
from l2o.learning.methods.api import evaluate, plan
from l2o.research.benchmarks import packing_solver, tasks
from l2o.research.benchmarks.public import has_rival
from l2o.research.benchmarks.request import SET_DATA, BenchmarkRequest
from l2o.research.benchmarks.shaped_families import FAMILIES
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse
from l2o.solver.planning.warm_up import warm_up_for

_log = logging.getLogger(__name__)

PARTS = ("bookings", "days", "containers")
SEEDS = 2
BOOKING_SECONDS = 30.0
SHORT_SHARE = 1 / 3  # of that time
DAY_SECONDS = 3.0
PIECES = (2000, 20_000)
CONTAINER_SECONDS = 2.0
# Of each set whose problems have one container. The other sets are run whole.
PROBLEMS = 10


def shapes(request: BenchmarkRequest) -> Findings:
    """The folder holds container loading sets as .txt files, and instances as .json files."""
    parts = request.families_among(PARTS, "part")
    if request.data and not request.data.is_dir():
        raise InputError(f"{request.data} is not a folder of sets or instances.", SET_DATA)
    findings = {}
    if "bookings" in parts:
        seconds = request.time_limit or BOOKING_SECONDS
        findings["bookings with places"] = [
            {"instance": name} | tasks.isolated(partial(_book, make, seconds))
            for name, make in _instances(request)
        ]
    if "days" in parts:
        findings["one day with places"] = [
            {"family": name, "pieces": pieces}
            | tasks.isolated(
                partial(_load, partial(make, 0, 1, pieces), request.time_limit or DAY_SECONDS)
            )
            for name, make in FAMILIES.items()
            for pieces in PIECES
        ]
    if "containers" in parts:
        findings["container loading"] = [_race(path, request) for path in _files(request, "txt")]
        if not findings["container loading"]:
            _log.info("The container loading sets are left out: no folder of them is given.")
    return findings


def _files(request: BenchmarkRequest, suffix: str) -> list[Path]:
    return sorted(request.data.glob(f"*.{suffix}")) if request.data else []


def _instances(request: BenchmarkRequest) -> Iterator[tuple[str, Callable[[], Instance]]]:
    """The folder's instances, or else synthetic ones."""
    if paths := _files(request, "json"):
        yield from ((path.stem, partial(read_instance, path)) for path in paths)
        return
    days = {"days": request.scenarios} if request.scenarios else {}
    for name, make in FAMILIES.items():
        for number, seed in enumerate(request.seeds(SEEDS)):
            yield f"{name} {number}", partial(make, seed, **days)


def _verified(found: Plan, instance: Instance) -> float:
    if found.expected_cost is None:
        raise InputError(f"{instance.name or 'An instance'} has no plan. {found.reason}")
    if not (verdict := check_plan(found, instance)):
        raise VerificationError(str(verdict.fault))
    return found.expected_cost


def _first_cost(instance: Instance, booked: dict[str, int]) -> tasks.Figures:
    budget = Budget()
    problem = Problem(instance, booked=booked)
    cost = Recourse(problem, problem.tiers.counts(booked), budget).cost
    return {"first loads": cost, "first loads s": budget.elapsed}


def _book(make: Callable[[], Instance], seconds: float) -> tasks.Figures:
    instance = make()
    early = plan(instance, time_limit=SHORT_SHARE * seconds)
    late = plan(instance, time_limit=seconds)
    days = [day.model_copy(update={"sides": None}) for day in instance.scenarios]
    by_sums = plan(instance.with_scenarios(days), time_limit=SHORT_SHARE * seconds, loads=False)
    return {
        "by sums": by_sums.expected_cost,
        "first loads": _first_cost(instance, late.booked)["first loads"],
        "a third of the time": _verified(early, instance),
        "cost": _verified(late, instance),
        "bound": late.lower_bound,
    }


def _load(make: Callable[[], Instance], seconds: float) -> tasks.Figures:
    instance = make()
    warm_up_for(instance)
    found = evaluate({}, instance, time_limit=seconds)
    return _first_cost(instance, {}) | {
        "cost": _verified(found, instance),
        "bound": found.lower_bound,
        "s": found.seconds,
    }


def _race(path: Path, request: BenchmarkRequest) -> Row:
    """One container's problems give their mean fill, and the others their total of containers."""
    _log.info("Measuring %s", path.name)
    seconds = request.time_limit or CONTAINER_SECONDS
    problems = read_container_problems(path)
    is_fill = any(problem.offers for problem in problems)
    problems = problems[: request.instances or (PROBLEMS if is_fill else None)]

    def ours(problem: Instance, support: float) -> float:
        problem = problem.model_copy(update={"support": support})
        cost = _verified(plan(problem, time_limit=seconds), problem)
        day = problem.scenarios[0]
        total = sum(float(size) * n for size, n in zip(day.sizes, day.copies, strict=True))
        return 100 * (total - cost) / float(problem.offers[0].capacity) if is_fill else cost

    solvers: dict[str, Callable[[Instance], float]] = {
        "no support": partial(ours, support=0),
        "75% support": partial(ours, support=DEFAULT_SUPPORT),
        "full support": partial(ours, support=1),
    }
    if has_rival(request.rivals or []):
        solvers[packing_solver.NAME] = partial(packing_solver.load_boxes, time_limit=seconds)
    results = [[solve(problem) for solve in solvers.values()] for problem in problems]
    summary = mean if is_fill else sum
    row: Row = {"set": path.stem, "problems": len(problems)}
    row["measure"] = "mean fill %" if is_fill else "containers"
    return row | dict(zip(solvers, map(summary, zip(*results, strict=True)), strict=True))
