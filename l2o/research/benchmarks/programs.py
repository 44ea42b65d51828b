"""The methods for programs on SMPS files with known optima, beside HiGHS by itself."""

import logging
from math import inf
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.tables import Findings, Row
from l2o.core.model.two_stage import TwoStageProgram
from l2o.formats.files.access import read_text
from l2o.formats.smps.program import read_smps
from l2o.learning.programs.api import decide
from l2o.learning.programs.extensive import all_of, extensive_form
from l2o.learning.programs.problem import ProgramProblem
from l2o.research.benchmarks.request import SET_DATA, BenchmarkRequest

_log = logging.getLogger(__name__)

METHODS = ("exact", "learned", "lp-search", "classifier", "lp-rule", "rounding", "hedging")
SECONDS = 100.0
CLOSE = 1.0  # percent


def programs(request: BenchmarkRequest) -> Findings:
    if request.data is None:
        raise InputError("This suite needs a folder of SMPS files with an optima.csv.", SET_DATA)
    seconds = request.time_limit or SECONDS
    rows: list[Row] = []
    optima = _optima(request.data / "optima.csv")
    for name in request.families_among(optima, "file"):
        _log.info("Measuring %s", name)
        program = read_smps(request.data / f"{name}.cor")
        optimum = optima[name]
        for method in METHODS:
            found = decide(program, method, time_limit=seconds)
            rows.append(
                {
                    "file": name,
                    "method": method,
                    "gap %": _gap(found.expected_cost, optimum),
                    "decision s": found.decision_seconds,
                    "with pricing s": found.seconds,
                    "status": found.status,
                }
            )
        rows += [{"file": name} | row for row in _highs(program, optimum, seconds)]
    return {"programs": rows}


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


def _highs(program: TwoStageProgram, optimum: float, seconds: float) -> list[Row]:
    """When it first came close with its default settings, or else where it ended.

    Its solutions have poor second stages, so each first stage is also priced afresh, for free.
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
    earliest = {tuple(program.first.cleaned(x)): moment for moment, x in reversed(firsts.items())}
    repriced = {moment: ProgramProblem().cost(program, x) for x, moment in earliest.items()}
    rows: list[Row] = []
    for title, costs in (("HiGHS", own), ("HiGHS, priced afresh", repriced)):
        gaps = {moment: _gap(cost, optimum) or 0 for moment, cost in costs.items() if cost < inf}
        close = min((moment for moment, gap in gaps.items() if gap <= CLOSE), default=None)
        gap = min(gaps.values(), default=None) if close is None else gaps[close]
        status = "not within 1%" if close is None else "within 1%"
        rows.append({"method": title, "gap %": gap, "decision s": close or ended, "status": status})
    return rows
