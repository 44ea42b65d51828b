"""How classes of orders are written in cells and options."""

import re
from collections.abc import Iterable

from l2o.formats.cells.columns import plain

_SEPARATORS = re.compile(r"[,;|\n]")
_EVERYTHING = ("all", "any", "*")
_GOODS = re.compile(
    r"\b(?:dry|ambient|chill\w*|cool\w*|cold|fresh|frozen|freez\w*|reefer|refriger\w*|heated|"
    r"general|food|nonfood|hazard\w*|hazmat|adr|dangerous|fragile|bulky?|liquids?|pharma\w*|tk|"
    r"trocken|frisch|\w*kuhl\w*|gefahrgut|sec|frais|surgele|sec[oa]|fri[oa]|congelad[oa])\b"
)


def class_field(title: str) -> str:
    return f"label class {title}"


def listed_values(text: str) -> list[str]:
    """The classes in a cell or an option. None are listed if it says that all are meant."""
    values = [part.strip() for part in _SEPARATORS.split(text) if part.strip()]
    return [] if text.strip().lower() in _EVERYTHING else values


def is_about_goods(values: Iterable[str]) -> bool:
    """Whether these name kinds of goods, as against places or customers."""
    return any(_GOODS.search(plain(value)) for value in values)


def value_of(text: str) -> str:
    """A value may name its column too, as in temperature=frozen."""
    return text.rpartition("=")[2]
