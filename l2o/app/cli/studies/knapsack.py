"""`l2o knapsack`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from l2o.app.cli import flags
from l2o.app.cli.output import show_findings
from l2o.app.cli.studies.common import check_file, deliver_checked, show_answer
from l2o.core.runtime.installation import require
from l2o.research.studies.knapsack.request import KnapsackRequest


def knapsack(
    request: KnapsackRequest,
    file: Annotated[Path | None, typer.Argument(help="A cargo file.")] = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """Choose what to load now, when the handlers' profits are not yet known."""
    from l2o.research.studies.knapsack.answer import KnapsackAnswer, check
    from l2o.research.studies.knapsack.cargo import load_cargo
    from l2o.research.studies.knapsack.solve import solve_cargo

    if request.train:
        require("train", "--train")
        from l2o.research.studies.knapsack.training import train

        show_findings(train(request.train, request), as_json, output)
        return
    cargo = load_cargo(file, request)
    if request.check:
        check_file(request.check, KnapsackAnswer, partial(check, cargo))
        return
    answer = solve_cargo(cargo, request)
    deliver_checked(answer, partial(check, cargo), as_json, output)
    if not as_json:
        rows = [
            {"handler": name, "items": [item for item, by in answer.loaded.items() if by == name]}
            for name in cargo.handlers
        ]
        title = f"Load {len(answer.loaded)} of {len(cargo.items)} items now"
        show_answer(answer, "Expected profit", title, rows)
