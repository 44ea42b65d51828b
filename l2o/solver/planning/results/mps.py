"""An instance's full model as an MPS file, for other solvers."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance
from l2o.core.runtime.optimisation.mip import MAX_EXACT_STEPS
from l2o.core.runtime.optimisation.program import check
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.search.extensive import FullModel, columns_needed, full_model

MAX_COLUMNS = 5_000_000
LONGEST_NAME = 40


@dataclass(frozen=True)
class Mps:
    text: bytes
    notes: list[str]


def as_mps(instance: Instance) -> Mps:
    """Its optimum is the instance's least expected cost."""
    if instance.has_shapes:
        raise InputError(
            "The full model knows only sums, and these pieces have sides. To convert the sums "
            "alone, leave the sides out."
        )
    problem = Problem(instance)
    problem.require_no_consignments("An MPS model")
    if (columns := columns_needed(problem)) > MAX_COLUMNS:
        raise InputError(
            f"The full model would have {columns:,} variables, and the limit is {MAX_COLUMNS:,}. "
            "Convert fewer days, or give the offers and the spot bins a count."
        )
    model = full_model(problem, is_literal=True)
    steps = np.abs(model.program.rows().values).max(initial=0)
    highs = model.program.load()
    for column, name in enumerate(_column_names(problem, model)):
        highs.passColName(column, name)
    with tempfile.TemporaryDirectory() as folder:
        check(highs.writeModel(f"{folder}/model.mps"))
        text = Path(folder, "model.mps").read_bytes()
    notes = []
    if steps > MAX_EXACT_STEPS:
        notes.append(
            "The sizes are fine enough that a solver's tolerance may let a bin be slightly "
            "overfull."
        )
    if instance.origin.relaxation is not None:
        notes.append(
            "The file holds the problem as it was read, which is harder than the original."
        )
    return Mps(text, notes)


def _column_names(problem: Problem, model: FullModel) -> list[str]:
    """Such as book_van_2, and day3_bin1_item4. Names in MPS have no spaces."""
    names = [f"other_{column}" for column in range(model.program.width)]
    titles = [re.sub(r"\W", "_", offer.name, flags=re.ASCII) for offer in problem.tiers.offers]
    titles = [title[:LONGEST_NAME] for title in titles]
    units = problem.tiers.lots()
    for column, offer, unit in zip(model.is_booked, units.offer, units.first, strict=True):
        tag = f".{offer + 1}" if titles.count(titles[offer]) > 1 else ""
        names[column] = f"book_{titles[offer]}{tag}_{unit + 1}"
    for day, assignment in enumerate(model.days, 1):
        for (bin_, item), column in np.ndenumerate(assignment.columns):
            names[column] = f"day{day}_bin{bin_ + 1}_item{item + 1}"
    return names
