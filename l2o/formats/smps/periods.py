"""The time file: which rows and columns belong to the second stage."""

from dataclasses import dataclass

import numpy as np

from l2o.core.errors import InputError
from l2o.core.runtime.arrays import Flags
from l2o.formats.smps.core import FREE, Core
from l2o.formats.smps.lines import Line, MpsSection, Text, sections

KNOWN = ("TIME", "NAME", "PERIODS", "ROWS", "COLUMNS")


@dataclass(frozen=True)
class Periods:
    is_later_row: Flags
    is_later_column: Flags


def read_periods(text: Text, core: Core) -> Periods:
    found = sections(text, KNOWN, {}, [*core.rows, *core.columns])
    for line in (line for part in found if part.name in ("TIME", "NAME") for line in part.lines):
        raise line.fault("this is in no section. Put PERIODS before it, at the start of a line.")
    listed = [line for part in found if part.name == "PERIODS" for line in part.lines]
    if len(listed) != 2:
        why = "Programs with more than two stages are not supported"
        raise InputError(
            f"{text.source}: PERIODS lists {len(listed)} stages. "
            f"{why if len(listed) > 2 else 'List the first stage and the second'}."
        )
    is_explicit = any(part.name in ("ROWS", "COLUMNS") for part in found)
    periods = _explicit(text, core, found, listed) if is_explicit else _implicit(core, listed)
    if periods.is_later_column.all() or not periods.is_later_column.any():
        raise listed[1].fault("one of the stages has no column. Give each at least one.")
    for row, column in core.entries:
        is_misplaced = periods.is_later_column[column] and not periods.is_later_row[row]
        if is_misplaced and core.types[row] != FREE and core.entries[row, column]:
            raise listed[1].fault(
                f"the first stage's row '{list(core.rows)[row]}' uses the second stage's column "
                f"'{list(core.columns)[column]}'. Move the row to the second stage."
            )
    return periods


def _implicit(core: Core, listed: list[Line]) -> Periods:
    """Each line names the column and the row at which its stage begins."""
    for line in listed:
        line.require_words([3], "COLUMN ROW STAGE")
    columns = [line.position(line.words[0], core.columns, "column") for line in listed]
    rows = [line.position(line.words[1], core.rows, "row") for line in listed]
    if columns[0] != 0:
        raise listed[0].fault(
            "the first stage should begin at the core's first column, "
            f"'{next(iter(core.columns))}'."
        )
    return Periods(np.arange(len(core.rows)) >= rows[1], np.arange(len(core.columns)) >= columns[1])


def _explicit(text: Text, core: Core, found: list[MpsSection], listed: list[Line]) -> Periods:
    """Each row and each column is listed with its stage."""
    names = [line.words[-1] for line in listed]

    def are_later(title: str, known: dict[str, int], what: str) -> Flags:
        stages: dict[int, bool] = {}
        for line in (line for part in found if part.name == title for line in part.lines):
            line.require_words([2], f"{what.upper()} STAGE")
            if line.words[1] not in names:
                raise line.fault(f"there is no stage '{line.words[1]}'. Use {' or '.join(names)}.")
            is_later = line.words[1] == names[1]
            at = line.position(line.words[0], known, what)
            if stages.setdefault(at, is_later) != is_later:
                raise line.fault(f"the {what} '{line.words[0]}' is in both stages. Keep one.")
        if what == "row":  # the objective needs no stage
            stages |= {at: False for at in known.values() if core.types[at] == FREE}
        for name in (name for name, at in known.items() if at not in stages):
            raise InputError(f"{text.source}: the {what} '{name}' has no stage. Add it to {title}.")
        return np.array([stages[at] for at in known.values()])

    return Periods(
        are_later("ROWS", core.rows, "row"), are_later("COLUMNS", core.columns, "column")
    )
