"""`l2o knapsack`."""

from pathlib import Path
from typing import Annotated

import typer

from l2o.app.cli import flags, inputs
from l2o.app.cli.output import show_findings
from l2o.app.cli.studies.common import Check, Gap, Seconds, Value, answered, recipe_of, show
from l2o.core.model.validation import validate
from l2o.core.runtime.executors import Workers
from l2o.core.runtime.extras import require


def knapsack(
    file: Annotated[Path | None, typer.Argument(help="A cargo file.")] = None,
    generate: Annotated[
        str | None, typer.Option(help="A synthetic instance: uc, sc or pc.")
    ] = None,
    settings: flags.Settings = None,
    method: Annotated[
        str, typer.Option(help="two-stage, approximation, learned, rule or mean.")
    ] = "two-stage",
    model: Annotated[
        Path | None, typer.Option(help="For learned: a folder made by --train.")
    ] = None,
    train: Annotated[
        Path | None, typer.Option(help="Label, train, explain and test, into this folder.")
    ] = None,
    instances: Annotated[int, typer.Option(min=5, max=999_999, help="For --train.")] = 200,
    value: Value = False,
    time_limit: Seconds = 10,
    gap: Gap = 1e-7,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    cluster: flags.Cluster = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
    check: Check = None,
) -> None:
    """Choose what to load now, when the handlers' profits are not yet known."""
    from l2o.learning.saved import read_model
    from l2o.research.studies.knapsack import cargo as cargoes
    from l2o.research.studies.knapsack.answer import KnapsackAnswer
    from l2o.research.studies.knapsack.check import check as checker
    from l2o.research.studies.knapsack.solve import PROBLEM, solve

    inputs.require_outputs([output], [file])
    if train:
        require("train", "--train")
        from l2o.research.studies.knapsack import training

        given = inputs.settings(settings) | ({"kind": generate.lower()} if generate else {})
        given = validate(cargoes.CargoOptions, given, "--set").model_dump(exclude_unset=True)
        show_findings(
            training.train(train, instances, given, time_limit, seed, Workers(workers, cluster)),
            as_json,
            output,
        )
        return
    recipe = recipe_of(cargoes.CargoOptions, generate, settings, file is not None, "a file")
    cargo = cargoes.read_cargo(file) if file else cargoes.generate(recipe, seed)
    loaded = read_model(model, PROBLEM) if model else None
    if answer := answered(
        KnapsackAnswer,
        lambda: solve(cargo, method, time_limit, gap, loaded, value),
        lambda each: checker(cargo, each),
        check,
        as_json,
        output,
    ):
        rows = [
            {
                "handler": name,
                "items": [item for item, by in answer.loaded.items() if by == name],
            }
            for name in cargo.handlers
        ]
        show(
            answer,
            "Expected profit",
            f"Load {len(answer.loaded)} of {len(cargo.items)} items now",
            rows,
        )
