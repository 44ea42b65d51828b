"""The table of families, and `generate`."""

from types import ModuleType
from typing import Any

import numpy as np
from pydantic import Field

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
from l2o.core.generators.streams import Streams
from l2o.core.model.instance import Instance
from l2o.core.model.validation import Record, validate

_OPTIONS: dict[ModuleType, type[Record]] = {
    bruni: bruni.BruniOptions,
    crainic: crainic.CrainicOptions,
    gobbato: gobbato.GobbatoOptions,
    capacity_loss: capacity_loss.CapacityLossOptions,
    weighted: weighted.WeightedOptions,
    parcels: parcels.ParcelOptions,
    depot: depot.DepotOptions,
    freight: freight.FreightOptions,
    tight: tight.TightOptions,
}
FAMILIES = {family: module for module in _OPTIONS for family in module.FAMILIES}


class _Request(Record):
    seed: int = Field(ge=0)
    scenarios: int | None = Field(ge=1, le=100_000)
    sample: int = Field(ge=0)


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
    family = family.lower()
    if family not in FAMILIES:
        raise InputError(f"There is no family '{family}'. {suggest(family, FAMILIES)}")
    module = FAMILIES[family]
    request = validate(_Request, {"seed": seed, "scenarios": scenarios, "sample": sample}, family)
    lowered = {
        name: value.lower() if isinstance(value, str) else value for name, value in options.items()
    }
    content = module.generate(
        Streams(family, request.seed, request.sample),
        request.scenarios or module.SCENARIOS,
        validate(_OPTIONS[module], lowered, f"options of {family}"),
    )
    name = f"synthetic {family}, seed {seed}" + (f", sample {sample}" if sample else "")
    return validate(Instance, content | {"name": name}, family)
