"""Parcels, carriers, and their tables."""

from math import inf
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, FiniteFloat, model_validator

from l2o.core.errors import InputError, suggest
from l2o.core.messages import option
from l2o.core.model.numbers import Amount, Count, Positive
from l2o.core.model.validation import Record, validate
from l2o.formats.cells import columns
from l2o.formats.cells.units import base_unit
from l2o.formats.files.access import OnNote
from l2o.formats.guessing.opening import open_table
from l2o.formats.guessing.usual_names import assign_usual, require_all_read
from l2o.formats.options import Dialect
from l2o.formats.rates.records import POSITION, records
from l2o.research.studies.carriers.request import CarriersRequest

MAX_MIN_COUNT = 100_000
_YES = ("1", "1.0", "yes", "y", "true", "x")
_NO = ("0", "0.0", "no", "n", "false", "")
_CARRIERS = {field: columns.RATES[field] for field in ("capacity", "cost", "count", "min_count")}


class Carrier(Record):
    name: str
    capacity: Positive
    cost: Amount
    count: Count | None = None
    min_count: Count = 0


class Parcel(Record):
    name: str
    size: Positive
    compulsory: bool = True
    profits: tuple[FiniteFloat, ...]  # with each carrier


class Tender(Record):
    carriers: tuple[Carrier, ...] = Field(min_length=1, max_length=200)
    parcels: tuple[Parcel, ...] = Field(min_length=1, max_length=20_000)
    max_vehicles: Count | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for what, named in (("carriers", self.carriers), ("parcels", self.parcels)):
            if len({each.name for each in named}) < len(named):
                raise ValueError(f"two {what} have the same name. Give each its own.")
        for carrier in self.carriers:
            limit = min(MAX_MIN_COUNT, inf if carrier.count is None else carrier.count)
            if carrier.min_count > limit:
                raise ValueError(
                    f"the min_count of '{carrier.name}' is above its count, or {MAX_MIN_COUNT:,}. "
                    "Lower it."
                )
        return self


def load_tender(request: CarriersRequest, note: OnNote) -> Tender:
    """From the request's tables, or generated."""
    has_files = bool(request.parcels and request.carriers)
    request.require_one_source(has_files, f"{option('parcels')} and {option('carriers')}")
    if has_files:
        return read_tender(
            request.parcels, request.carriers, request.max_vehicles, request.dialect, note
        )
    tender = generate(request.generator_options(TenderOptions), request.seed)
    return tender.model_copy(update={"max_vehicles": request.max_vehicles})


def read_tender(
    parcels: Any, carriers: Any, max_vehicles: int | None, dialect: Dialect, note: OnNote
) -> Tender:
    vocabulary = {"name": (*columns.RATES["name"], "carrier"), **_CARRIERS}
    card = open_table(carriers, "carriers", vocabulary, dialect, note)
    required = ("name", "capacity", "cost")
    assign_usual(card, required)
    fleet = []
    for place, row in records(card, required, note):
        del row[POSITION]
        fleet.append(validate(Carrier, row, place))
    require_all_read(card, dialect.accept_guesses)
    own = {
        f"profit {carrier.name}": (columns.plain(f"profit {carrier.name}"),) for carrier in fleet
    }
    vocabulary = {
        "name": ("name", "parcel", "id", "parcel id"),
        "size": columns.ORDERS["size"],
        "compulsory": ("compulsory",),
        "profit": ("profit",),
    }
    table = open_table(parcels, "parcels", vocabulary | own, dialect, note)
    table.require("size")
    for field in ("name", "compulsory", "profit", *own):
        table.find(field)
    for title in table.unused_titles():
        if "profit" in columns.plain(title):
            raise InputError(
                f"{table.source}: the column '{title}' names no carrier. {suggest(title, own)}"
            )
    table.load()
    require_all_read(table, dialect.accept_guesses)
    table.drop_totals("size", note)
    count = len(table.rows)
    sizes = table.checked_numbers("size", "a number above 0", lambda size: size > 0)
    units = {table.unit_of("size"), limit := card.unit_of("capacity")}
    if limit and None not in units and len(units) > 1:
        sizes = table.in_unit("size", sizes, base_unit(limit))
        capacities = card.in_unit("capacity", [each.capacity for each in fleet], base_unit(limit))
        fleet = [
            carrier.model_copy(update={"capacity": capacity})
            for carrier, capacity in zip(fleet, capacities, strict=True)
        ]
    usual = table.checked_numbers("profit", default=[0] * count)
    profits = [table.checked_numbers(field, default=usual) for field in own]
    marks = (
        [mark.lower() for mark in table.text("compulsory")]
        if "compulsory" in table.place_of
        else ["yes"] * count
    )
    if bad := [at for at, mark in enumerate(marks) if mark not in _YES + _NO]:
        raise InputError(
            f"{table.place('compulsory')}: neither yes nor no in "
            f"{table.listed(bad, 'compulsory')}. Correct it there."
        )
    names = table.text("name") if "name" in table.place_of else [f"row {row}" for row in table.rows]
    listed = [
        {
            "name": name,
            "size": size,
            "compulsory": mark in _YES,
            "profits": tuple(map(float, gains)),
        }
        for name, size, mark, *gains in zip(names, sizes, marks, *profits, strict=True)
    ]
    return validate(
        Tender, {"carriers": fleet, "parcels": listed, "max_vehicles": max_vehicles}, table.source
    )


class TenderOptions(Record):
    kind: Literal["0", "1", "2", "3", "tender"] = "3"
    parcels: int | None = Field(None, ge=1, le=20_000)
    sizes: Literal["i1", "i2", "i3"] = "i1"
    types: Literal["a", "b"] = "b"
    profits: Literal["uniform", "gumbel"] = "gumbel"
    compulsory: float = Field(0.5, ge=0, le=1)  # class 3 and the tender


def generate(options: TenderOptions, seed: int) -> Tender:
    """The paper's classes 0 to 3, or a tender of 1,000 parcels and 10 carriers of 100 trucks."""
    random = np.random.default_rng(seed)
    is_tender = options.kind == "tender"
    count = options.parcels or (1000 if is_tender else 500)
    size = random.integers({"i1": 1, "i2": 20, "i3": 50}[options.sizes], 100, count, endpoint=True)
    capacity = np.array({"a": (100, 120, 150), "b": (60, 80, 100, 120, 150)}[options.types])
    cost = capacity
    available = np.ceil(size.sum() / capacity).astype(int)
    if is_tender:
        capacity = 10 * random.integers(15, 40, 10, endpoint=True)
        cost = np.rint(capacity * random.uniform(0.85, 1.15, 10))
        available = np.full(10, 100)
    markup = 4 if options.kind == "2" or (options.kind != "1" and random.random() < 0.5) else 3
    shape = count, len(capacity)
    # The Gumbel law is cut where the thesis cuts it, and scaled to the unit interval.
    noise = (
        random.random(shape)
        if options.profits == "uniform"
        else (np.clip(random.gumbel(size=shape), -1.76, 6.08) + 1.76) / 7.84
    )
    profit = np.ceil(random.uniform(0.5, markup, count) * size)[:, None] + np.rint(
        0.4 * cost.min() * cost.max() / capacity * noise
    )
    share = {"0": 1, "1": 0, "2": 0}.get(options.kind, options.compulsory)
    compulsory = random.permutation(count) < share * count
    return Tender(
        carriers=tuple(
            Carrier(name=f"carrier {number + 1}", capacity=room, cost=price, count=units)
            for number, (room, price, units) in enumerate(
                zip(capacity.tolist(), cost.tolist(), available.tolist(), strict=True)
            )
        ),
        parcels=tuple(
            Parcel(
                name=f"parcel {n + 1}",
                size=int(size[n]),
                compulsory=bool(compulsory[n]),
                profits=(np.zeros_like(profit[n]) if options.kind == "0" else profit[n]).tolist(),
            )
            for n in range(count)
        ),
    )
