"""The instance: items, handlers, and each scenario's oscillation of the handlers' profits."""

from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from l2o.core.errors import InputError
from l2o.core.model.numbers import Amount, Positive
from l2o.core.model.validation import Record, validate
from l2o.core.runtime.arrays import Floats
from l2o.formats.files.access import PathLike, read_text
from l2o.formats.files.json_files import parse_json, require_format
from l2o.research.studies.knapsack.request import KnapsackRequest
from l2o.solver.planning.prepare.grid import on_grid

RANGE = 1000


class Item(Record):
    name: str
    size: Positive
    profit: Amount
    handling: tuple[Amount, ...]  # the further profit with each handler
    change_cost: Amount = 0  # for loading it late, or unloading it


class Cargo(Record):
    format: Literal["l2o-cargo/1"] = "l2o-cargo/1"
    capacity: Positive
    handlers: tuple[str, ...] = Field(min_length=1)
    items: tuple[Item, ...] = Field(min_length=1, max_length=100_000)
    oscillations: tuple[tuple[Amount, ...], ...] = Field(min_length=1)  # per scenario and handler

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        rows = {f"items[{n}].handling": item.handling for n, item in enumerate(self.items)}
        rows |= {f"oscillations[{n}]": row for n, row in enumerate(self.oscillations)}
        for place, row in rows.items():
            if len(row) != len(self.handlers):
                raise ValueError(
                    f"{place} has {len(row)} entries. Give one for each of the "
                    f"{len(self.handlers)} handlers."
                )
        for field, names in (
            ("items", [item.name for item in self.items]),
            ("handlers", self.handlers),
        ):
            if len(set(names)) < len(names):
                raise ValueError(f"two {field} have the same name. Give each its own.")
        if len(self.items) * len(self.oscillations) * len(self.handlers) > 2 * 10**7:
            raise ValueError(
                "items times scenarios times handlers is above 20 million. Use fewer scenarios."
            )
        return self


def load_cargo(file: PathLike | None, request: KnapsackRequest) -> Cargo:
    """From a cargo file, or generated."""
    request.require_one_source(file is not None, "a file")
    if file is None:
        return generate(request.generator_options(CargoOptions), request.seed)
    return read_cargo(file)


def read_cargo(path: PathLike) -> Cargo:
    content = parse_json(read_text(path), str(path))
    require_format(content, "l2o-cargo/1", str(path))
    return validate(Cargo, content, str(path))


class Profits:
    """A cargo as arrays. An item loaded early gets the handler with the best expected profit."""

    def __init__(self, cargo: Cargo) -> None:
        ones = np.ones(len(cargo.items), np.int64)
        grid = on_grid([item.size for item in cargo.items], ones, 0 * ones)
        if not grid.is_exact or grid.up.sum() > 10**9:
            raise InputError(
                "The items' sizes add up to more than nine significant digits. Round them, or "
                "use a larger unit."
            )
        self.size = grid.up
        self.room = int(min(grid.rooms([cargo.capacity])[0], grid.up.sum()))
        self.base = np.array([item.profit for item in cargo.items], float)
        self.handling = np.array([item.handling for item in cargo.items], float)
        self.oscillation = np.array(cargo.oscillations, float)
        # A fee above all profits together is never paid, and would drown them in any sum.
        most = (self.base + self.handling.max(axis=1) + self.oscillation.max()).sum()
        self.fee = np.minimum([item.change_cost for item in cargo.items], 2 * most)
        self.handler = np.argmax(self.handling + self.oscillation.mean(axis=0), axis=1)

    @cached_property
    def early(self) -> Floats:
        """Per scenario and item: the profit if it was loaded early."""
        return (
            self.base
            + self.handling[np.arange(len(self.base)), self.handler]
            + self.oscillation[:, self.handler]
        )

    @cached_property
    def informed(self) -> Floats:
        """The same, with the scenario's best handler."""
        return self.base + (self.handling + self.oscillation[:, None]).max(axis=2)

    @property
    def late(self) -> Floats:
        return self.informed - self.fee


class CargoOptions(Record):
    kind: Literal["uc", "sc", "pc"] = "uc"
    items: int = Field(100, ge=1, le=100_000)
    handlers: int = Field(4, ge=1, le=100)
    scenarios: int = Field(50, ge=1, le=10_000)
    oscillation: float = Field(0.3, ge=0, le=100)  # the thesis's K
    law: Literal["uniform", "gumbel"] = "gumbel"
    capacity_share: float = Field(0.5, gt=0, le=1)
    change_cost: float = Field(0.2, ge=0, le=100)  # at most this share of the largest oscillation


def generate(options: CargoOptions, seed: int, sample: int | None = None) -> Cargo:
    """With a `sample`, the items do not depend on the scenarios, which it draws afresh."""
    random = np.random.default_rng(seed)
    size = random.integers(1, RANGE, options.items, endpoint=True)
    shape = options.items, 1 + options.handlers
    profits = {
        "uc": random.integers(1, RANGE, shape, endpoint=True),
        "sc": np.broadcast_to(size[:, None] + RANGE // 10, shape),
        "pc": np.round(size[:, None] * random.uniform(1, 5, shape), 2),
    }[options.kind]
    span = options.oscillation * (profits[:, 0].mean() + profits[:, 1:].mean())
    draws = options.scenarios, options.handlers
    later = random if sample is None else np.random.default_rng([seed, 2, sample])
    unit = (
        later.random(draws)
        if options.law == "uniform"
        else np.clip(0.5 + (later.gumbel(size=draws) - np.euler_gamma) / 7.84, 0, 1)
    )
    fees = (span * random.uniform(0, options.change_cost, options.items)).round(2)
    content = {
        "capacity": max(1, int(options.capacity_share * size.sum())),
        "handlers": [f"handler {number + 1}" for number in range(options.handlers)],
        "items": [
            {
                "name": f"item {number + 1}",
                "size": volume,
                "profit": row[0],
                "handling": row[1:],
                "change_cost": fee,
            }
            for number, (volume, row, fee) in enumerate(
                zip(size.tolist(), profits.tolist(), fees.tolist(), strict=True)
            )
        ],
        "oscillations": (span * unit).round(2).tolist(),
    }
    return validate(Cargo, content, "the synthetic instance")
