"""The table of families, and `generate`.

A generator is a module with `FAMILIES` (their names), `SCENARIOS` (the default number of days),
`GRID` (the options that its paper varies) and `generate(streams, scenarios, options)`.
"""

from types import ModuleType
from typing import Any

import numpy as np

from l2o.core.errors import InputError, suggest
from l2o.core.generators import (
    bruni,
    capacity_loss,
    crainic,
    depot,
    freight,
    gobbato,
    parcels,
    tight,
    weighted,
)
from l2o.core.generators.request import GenerateRequest
from l2o.core.generators.streams import NoOptions, Streams
from l2o.core.messages import Remedy, option
from l2o.core.model.instance import Instance
from l2o.core.model.validation import Record, validate

_OPTIONS: dict[ModuleType, type[Record]] = {
    bruni: bruni.BruniOptions,
    crainic: crainic.CrainicOptions,
    gobbato: gobbato.GobbatoOptions,
    capacity_loss: capacity_loss.CapacityLossOptions,
    weighted: NoOptions,
    parcels: NoOptions,
    depot: NoOptions,
    freight: freight.FreightOptions,
    tight: tight.TightOptions,
}
FAMILIES = {family: module for module in _OPTIONS for family in module.FAMILIES}


def drawn_options(family: str, seed: int) -> dict[str, Any]:
    """One point of the grid of options that the family's paper studies."""
    random = np.random.default_rng([seed, len(family)])
    return {
        name: values[random.integers(len(values))] for name, values in FAMILIES[family].GRID.items()
    }


def generate(
    family: str, seed: int = 0, scenarios: int | None = None, sample: int = 0, **options: object
) -> Instance:
    """A synthetic instance.

    Args:
        family: Such as "benchmark", "t3" or "parcels".
        seed: It decides the offers, and with `sample` the days.
        scenarios: The number of days. By default it is that of the family's paper.
        sample: Another sample has the same offers and fresh days.
        **options: The family's own, as in `spread="sp3"`.
    """
    request = GenerateRequest(seed=seed, scenarios=scenarios, sample=sample, settings=options)
    return generate_instance(family, request)


def generate_instance(family: str, request: GenerateRequest) -> Instance:
    """`generate`, for a caller that has a request."""
    family = family.lower()
    if family not in FAMILIES:
        raise InputError(f"There is no family '{family}'. {suggest(family, FAMILIES)}")
    module = FAMILIES[family]
    options = request.family_options
    for name in options.keys() & {"seed", "scenarios", "sample"}:
        raise InputError(
            f"{name} is not a parameter of the family.", Remedy("Use {} instead.", option(name))
        )
    lowered = {
        name: value.lower() if isinstance(value, str) else value for name, value in options.items()
    }
    content = module.generate(
        Streams(family, request.seed, request.sample),
        request.scenarios or module.SCENARIOS,
        validate(_OPTIONS[module], lowered, f"options of {family}"),
    )
    name = f"synthetic {family}, seed {request.seed}"
    if request.sample:
        name += f", sample {request.sample}"
    return validate(Instance, content | {"name": name}, family)
