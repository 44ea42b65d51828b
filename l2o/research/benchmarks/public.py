"""Public bin packing instances against their known optima or best known costs."""

import csv
import logging
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import mean

from l2o.core.errors import InputError
from l2o.core.model.plan import OPTIMAL_GAP
from l2o.core.model.tables import Findings, Row
from l2o.formats.files.access import read_text
from l2o.formats.reading.api import read_file
from l2o.learning.methods.api import DEFAULT_SECONDS, plan
from l2o.pipeline.jobs import progress_bar
from l2o.research.benchmarks import packing_solver, tasks
from l2o.research.benchmarks.request import SET_DATA, BenchmarkRequest

_log = logging.getLogger(__name__)

SUFFIXES = (".txt", ".vbp")
NO_DATA = "This suite needs a folder of .txt or .vbp instances."
ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class KnownCost:
    cost: float
    by_heuristic: float | None


@dataclass(frozen=True)
class PublicResult:
    cost: float | None
    bound: float
    seconds: float
    known: KnownCost | None

    @property
    def gap(self) -> float:
        return 1.0 if self.cost is None else 1 - self.bound / (self.cost or self.bound or 1)


def instance_files(folder: Path) -> list[Path]:
    if not (paths := sorted(path for path in folder.rglob("*") if path.suffix in SUFFIXES)):
        raise InputError(NO_DATA, SET_DATA)
    return paths


def public(request: BenchmarkRequest) -> Findings:
    """The folder holds instances, and CSV files of `file,cost` or `file,cost,heuristic` rows."""
    if not (folder := request.data):
        raise InputError(NO_DATA, SET_DATA)
    paths = instance_files(folder)
    known = _known_costs(folder)
    is_raced = has_rival(request.rivals or [])
    seconds = request.time_limit or DEFAULT_SECONDS
    groups: dict[tuple[str, str], list[PublicResult]] = defaultdict(list)
    with progress_bar() as bar:
        for path in bar.track(paths[: request.instances], description="public"):
            best = known.get(path.relative_to(folder).as_posix())
            group = _set_name(path) if path.parent == folder else path.parent.name
            ours = plan(read_file(path), "exact", time_limit=seconds, gap=OPTIMAL_GAP, loads=False)
            if ours.expected_cost is None:
                raise InputError(f"{path}: no plan. {ours.reason}")
            groups[group, "l2o"].append(
                PublicResult(ours.expected_cost, ours.lower_bound or 0, ours.seconds, best)
            )
            if is_raced:
                theirs = tasks.isolated(partial(tasks.pack_with_rival, seconds, path))
                groups[group, packing_solver.NAME].append(
                    PublicResult(theirs["cost"], theirs["bound"], theirs["seconds"], best)
                )
    return {
        "public instances": [
            {"set": group, "solver": solver} | _summary(results)
            for (group, solver), results in groups.items()
        ]
    }


def _set_name(path: Path) -> str:
    """A file's name up to the numbers that tell it from the others of its set."""
    return re.split(r"_?\d\d|_\d|\d$", path.stem)[0]


def has_rival(wishes: list[str]) -> bool:
    for wish in wishes:
        if wish.lower() != packing_solver.NAME.lower():
            raise InputError(f"This suite has no rival '{wish}'. Use {packing_solver.NAME}.")
    if wishes and not packing_solver.is_installed():
        _log.info(packing_solver.NOT_INSTALLED)
        return False
    return bool(wishes)


def _known_costs(folder: Path) -> dict[str, KnownCost]:
    known = {}
    for table in sorted(folder.glob("*.csv")):
        header, *rows = list(csv.reader(read_text(table).splitlines())) or [[]]
        has_heuristic = len(header) > 2 and "heuristic" in header[2]
        try:
            for row in filter(None, rows):
                known[row[0]] = KnownCost(float(row[1]), float(row[2]) if has_heuristic else None)
        except (IndexError, ValueError):
            raise InputError(f"{table} is not a table of file,cost. Correct or move it.") from None
    return known


def _summary(results: list[PublicResult]) -> Row:
    row: Row = {
        "instances": len(results),
        "proven optimal": sum(result.gap <= OPTIMAL_GAP for result in results),
        "at or below known": None,
        "mean above known %": None,
        "bounds above known": None,
    }
    if pairs := [(each, each.known) for each in results if each.known and each.known.cost]:
        ratios = [result.cost / known.cost for result, known in pairs if result.cost is not None]
        row["at or below known"] = sum(ratio <= ROUNDING for ratio in ratios)
        row["mean above known %"] = 100 * (mean(ratios) - 1) if ratios else None
        row["bounds above known"] = sum(r.bound > known.cost * ROUNDING for r, known in pairs)
    if heuristics := [(r.cost, known.by_heuristic) for r, known in pairs if known.by_heuristic]:
        row["above the heuristic"] = sum(cost is None or cost > best for cost, best in heuristics)
    return row | {
        "worst gap %": 100 * max(result.gap for result in results),
        "mean s": mean(result.seconds for result in results),
        "worst s": max(result.seconds for result in results),
    }
