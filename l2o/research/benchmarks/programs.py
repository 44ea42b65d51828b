"""The methods for programs at equal time, on SMPS files with known optima or on synthetic ones."""

import logging
from collections.abc import Callable, Iterator
from math import inf
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from l2o.core.errors import InputError, suggest
from l2o.core.generators import capacities, locations
from l2o.core.model.decision import Decision
from l2o.core.model.tables import Findings, Row
from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.runtime.statistics import mean_and_margin
from l2o.formats.files.access import read_text
from l2o.formats.smps.program import read_smps
from l2o.learning.programs.api import decide
from l2o.learning.programs.extensive import all_of, extensive_form
from l2o.learning.programs.problem import ProgramProblem
from l2o.learning.programs.sampled import SAMPLED
from l2o.research.benchmarks.request import BenchmarkRequest

_log = logging.getLogger(__name__)

DEFAULT = "learned"
# By its title, a method and the gap at which it stops.
ENTRANTS = {
    DEFAULT: (DEFAULT, 0.0),
    SAMPLED: (SAMPLED, 0.0),
    "exact": ("exact", 0.0),
    "learned-alone": (DEFAULT, inf),
    "lp-search-alone": ("lp-search", inf),
    **{name: (name, 0.0) for name in ("classifier", "lp-rule", "rounding", "hedging")},
}
HIGHS = "HiGHS"
REPRICED = "HiGHS, priced afresh"
FAMILIES: dict[str, Callable[[int], TwoStageProgram]] = {
    **locations.FAMILIES,
    **capacities.FAMILIES,
}
INSTANCES = 10
SECONDS = 10.0
CLOSE = 1.0  # percent


def programs(request: BenchmarkRequest) -> Findings:
    known = [*ENTRANTS, HIGHS, REPRICED] if request.data else list(ENTRANTS)
    for name in request.rivals or ():
        if name not in known:
            raise InputError(f"This suite has no rival '{name}'. {suggest(name, known)}")
    rivals = request.rivals or (known if request.data else [SAMPLED])
    titles = list(dict.fromkeys([DEFAULT, *rivals]))
    seconds = request.time_limit or SECONDS
    if request.data is None:
        return {"programs": list(_synthetic(request, titles, seconds))}
    rows: list[Row] = []
    optima = _optima(request.data / "optima.csv")
    for name in request.families_among(optima, "file"):
        _log.info("Measuring %s", name)
        program = read_smps(request.data / f"{name}.cor")
        optimum = optima[name]
        for title in (each for each in titles if each in ENTRANTS):
            found = _decided(program, title, seconds)
            rows.append(
                {
                    "file": name,
                    "method": title,
                    "gap %": _gap(found.expected_cost, optimum),
                    "bound %": _gap(found.lower_bound, optimum),
                    "decision s": found.decision_seconds,
                    "with pricing s": found.seconds,
                    "status": found.status,
                }
            )
        if HIGHS in titles or REPRICED in titles:
            own = _highs(program, optimum, seconds, REPRICED in titles)
            rows += [{"file": name} | row for row in own]
    return {"programs": rows}


def _decided(program: TwoStageProgram, title: str, seconds: float) -> Decision:
    method, gap = ENTRANTS[title]
    return decide(program, method, time_limit=seconds, gap=gap)


def _synthetic(request: BenchmarkRequest, titles: list[str], seconds: float) -> Iterator[Row]:
    """Gaps are to the least cost that any method found. The default method comes first."""
    for family in request.families_among(FAMILIES):
        _log.info("Measuring %s", family)
        drawn = map(FAMILIES[family], request.seeds(INSTANCES))
        answers = [[_decided(each, title, seconds) for title in titles] for each in drawn]
        costs = np.array([[each.expected_cost for each in row] for row in answers], float)
        best = np.nanmin(costs, axis=1, keepdims=True)
        gaps = 100 * (costs - best) / np.abs(best)
        for at, title in enumerate(titles):
            behind, margin = mean_and_margin(gaps[:, at] - gaps[:, 0])
            yield {
                "family": family,
                "method": title,
                "gap %": float(gaps[:, at].mean()),
                "worst %": float(gaps[:, at].max()),
                f"behind {DEFAULT}": behind,
                "±": margin,
                "mean s": float(np.mean([row[at].seconds for row in answers])),
            }


def _optima(path: Path) -> dict[str, float]:
    """By file name. The first line holds the titles."""
    optima = {}
    for line in read_text(path).split()[1:]:
        name, _, figure = line.partition(",")
        try:
            optima[name] = float(figure)
        except ValueError:
            raise InputError(
                f"{path}: '{line}' is not a row of name,optimum. Correct it."
            ) from None
        if not optima[name]:
            raise InputError(f"{path}: the optimum of '{name}' is 0, so it has no gap in percent.")
    return optima


def _gap(cost: float | None, optimum: float) -> float | None:
    if cost is None:
        return None
    return round(100 * (cost - optimum) / abs(optimum), 4) + 0  # a rounded -0.0 becomes 0.0


def _highs(
    program: TwoStageProgram, optimum: float, seconds: float, is_repriced: bool
) -> list[Row]:
    """Where it ended with its default settings, and when it first came close.

    Its solutions have poor second stages, so each first stage can be priced afresh, for free.
    """
    highs = extensive_form(program, all_of(program)).load()
    highs.setOptionValue("time_limit", seconds)
    own: dict[float, float] = {}
    firsts: dict[float, Any] = {}

    def note(event: Any) -> None:
        moment = perf_counter() - started
        own[moment] = event.data_out.objective_function_value + program.constant
        firsts[moment] = np.array(event.data_out.mip_solution[: len(program.first.cost)])

    highs.cbMipImprovingSolution.subscribe(note)
    started = perf_counter()
    highs.run()
    ended = perf_counter() - started
    readings = {HIGHS: own}
    if is_repriced:
        earliest = {tuple(program.first.cleaned(x)): at for at, x in reversed(firsts.items())}
        readings[REPRICED] = {at: ProgramProblem().cost(program, x) for x, at in earliest.items()}
    rows: list[Row] = []
    for title, costs in readings.items():
        gaps = {moment: _gap(cost, optimum) or 0 for moment, cost in costs.items() if cost < inf}
        close = min((moment for moment, gap in gaps.items() if gap <= CLOSE), default=None)
        gap = min(gaps.values(), default=None)
        status = "not within 1%" if close is None else "within 1%"
        rows.append({"method": title, "gap %": gap, "decision s": close or ended, "status": status})
    return rows
