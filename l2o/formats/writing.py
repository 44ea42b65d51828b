"""`write`, for everything that l2o can store."""

from l2o.core.model.decision import Decision
from l2o.core.model.dispatch import Dispatch, Ledger
from l2o.core.model.instance import Instance
from l2o.core.model.plan import Plan
from l2o.core.model.schedule import Schedule
from l2o.core.model.two_stage import TwoStageProgram
from l2o.formats.files import json_files
from l2o.formats.files.access import PathLike
from l2o.formats.smps.writer import write_smps


def write(
    content: Instance | Plan | Schedule | Dispatch | Ledger | Decision | TwoStageProgram,
    path: PathLike,
) -> None:
    """Save as JSON, or a program as SMPS. If writing a file fails, any older one stays whole.

    Args:
        content: An instance, a plan, a schedule, a dispatch, a decision or a program.
        path: The file to write. For a program it ends in .cor, and a .tim and a .sto file are
            written beside it.
    """
    if isinstance(content, TwoStageProgram):
        write_smps(content, path)
    else:
        json_files.write(content, path)
