"""The shapes of items and bins, and the place of a piece in a bin."""

from typing import Annotated, NamedTuple

from pydantic import AfterValidator, Field

from l2o.core.model.numbers import LARGEST, Amount, Count, NonNegative, Number, Positive
from l2o.core.model.validation import DocumentedRecord


def _three(sides: tuple[Number, ...]) -> tuple[Number, ...]:
    if len(sides) != 3:
        raise ValueError(f"it has {len(sides)} numbers. Give the length, the width and the height.")
    return sides


Sides = Annotated[
    tuple[Positive, ...],
    AfterValidator(_three),
    Field(json_schema_extra={"minItems": 3, "maxItems": 3}),
]
# Indices into an item's sides.
SidesUp = Annotated[tuple[Annotated[int, Field(strict=True, ge=0, le=2)], ...], Field(min_length=1)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]

UPRIGHT = (2,)
ANY_SIDE_UP = (0, 1, 2)
DEFAULT_SUPPORT = 0.75


class Crushing(DocumentedRecord):
    """No piece may be anywhere above one that it far outweighs.

    Attributes:
        ratio: A piece may weigh at most this many times as much as any piece below it.
        harmless: A piece of at most this weight may be above pieces of any weight.
    """

    ratio: Annotated[float, Field(strict=True, ge=1, le=LARGEST)]
    harmless: Amount = 0


class Place(NamedTuple):
    """Where one piece stands in its bin, in the unit of the sides.

    Attributes:
        item: An index into the day's sizes.
        x: The distance of its corner from the front wall, towards the door.
        y: The distance from the side wall.
        z: The height above the floor.
        dx: Its extent along x, as it is turned.
        dy: Its extent along y.
        dz: Its extent along z.
    """

    item: Count
    x: NonNegative
    y: NonNegative
    z: NonNegative
    dx: NonNegative
    dy: NonNegative
    dz: NonNegative
