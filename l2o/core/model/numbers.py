"""Numbers that keep the decimal digits they were written with.

A float stands for its shortest decimal spelling, so 0.1 is one tenth. A Decimal is needed
only for digits that a float cannot hold.
"""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any

from pydantic import GetPydanticSchema, WithJsonSchema
from pydantic_core import core_schema

Number = int | float | Decimal

LARGEST = 10**30
SMALLEST = 1e-30
MOST_UNITS = 10**9


def exact(number: Number) -> Fraction:
    return Fraction(Decimal(repr(number)) if isinstance(number, float) else number)


def parse_decimal(text: str) -> float | Decimal:
    """The number that `text` spells, as a float when that loses no digit."""
    number = float(text)
    if len(text) <= 15 or repr(number) == text or not SMALLEST <= abs(number) <= LARGEST:
        return number
    digits = Decimal(text)
    return number if digits == Decimal(repr(number)) else digits


def _one_of(choices: list[Any], message: str) -> GetPydanticSchema:
    union = core_schema.union_schema(choices)
    schema = core_schema.custom_error_schema(union, "number", custom_error_message=message)
    # Pydantic writes each field's description into the schema that it is given.
    return GetPydanticSchema(lambda _source, _handler: schema.copy())


def _number(least: float, message: str) -> GetPydanticSchema:
    choices = [
        core_schema.int_schema(strict=True, ge=1 if least else 0, le=LARGEST),
        core_schema.decimal_schema(strict=True, ge=Decimal(repr(least)), le=Decimal(LARGEST)),
        core_schema.float_schema(strict=True, ge=least, le=LARGEST, allow_inf_nan=False),
    ]
    return _one_of(choices, message)


def _in_json(kind: str, least: float, most: float) -> WithJsonSchema:
    return WithJsonSchema({"type": kind, "minimum": least, "maximum": float(most)})


_whole = core_schema.int_schema(ge=0, le=MOST_UNITS)
_whole_float = core_schema.chain_schema([core_schema.float_schema(strict=True), _whole])

Positive = Annotated[
    Number,
    _number(SMALLEST, "should be a number above 0 (1e-30 to 1e30)"),
    _in_json("number", SMALLEST, LARGEST),
]
NonNegative = Annotated[
    Number, _number(0, "should be a number from 0 to 1e30"), _in_json("number", 0, LARGEST)
]
Amount = Annotated[
    float,
    _one_of(
        [core_schema.float_schema(strict=True, ge=0, le=LARGEST, allow_inf_nan=False)],
        "should be a number from 0 to 1e30",
    ),
    _in_json("number", 0, LARGEST),
]
Count = Annotated[
    int,
    _one_of(
        [core_schema.int_schema(strict=True, ge=0, le=MOST_UNITS), _whole_float],
        f"should be a whole number from 0 to {MOST_UNITS:,}",
    ),
    _in_json("integer", 0, MOST_UNITS),
]
