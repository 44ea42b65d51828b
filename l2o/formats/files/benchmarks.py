"""The text formats of public bin packing benchmarks, as instances of one day."""

import re
from math import ceil, prod
from pathlib import Path
from typing import Any, NamedTuple

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.core.model.instance import Instance, Origin
from l2o.core.model.numbers import exact, parse_decimal
from l2o.core.model.validation import validate
from l2o.formats.files.access import PathLike, read_text

_NUMBER = re.compile(r"[0-9]{1,30}(\.[0-9]{0,30})?")
_NEGATIVE = re.compile(r"-[0-9]{1,30}")


class _NumberLine(NamedTuple):
    number: int
    values: list[Any]


class _Lines:
    """A file of numbers, taken a few lines at a time."""

    def __init__(self, path: PathLike, takes_negatives: bool = False) -> None:
        self.path = path
        self.negative_lines: list[int] = []
        self.left: list[_NumberLine] = []
        for number, line in enumerate(read_text(path).rstrip("\x1a").splitlines(), 1):
            words = line.split()
            others = [word for word in words if not (takes_negatives and _NEGATIVE.fullmatch(word))]
            if len(others) < len(words):
                self.negative_lines.append(number)
            if bad := next((word for word in others if not _NUMBER.fullmatch(word)), None):
                raise InputError(
                    f"{path}: line {number} holds {bad[:30]!r}, which is not a number.",
                    Remedy(
                        "Give a table of items as {}, with {}.",
                        table_option("orders"),
                        table_option("rates"),
                    ),
                )
            if words:
                values = [parse_decimal(word) if "." in word else int(word) for word in words]
                self.left.append(_NumberLine(number, values))

    def take(self, count: Any, widths: tuple[int, ...], what: str) -> list[list[Any]]:
        """So many lines, each with one of these numbers of values."""
        if count != int(count) or not 0 <= count <= len(self.left):
            raise InputError(
                f"{self.path}: {count} lines of {what} are due, and {len(self.left)} are left. "
                "Check the file."
            )
        part = self.left[: int(count)]
        del self.left[: int(count)]
        for line in part:
            if len(line.values) not in widths:
                raise InputError(
                    f"{self.path}: line {line.number} should hold {what}. Correct it there."
                )
        return [line.values for line in part]

    def take_number(self, what: str) -> Any:
        return self.take(1, (1,), what)[0][0]

    def require_end(self, items: int) -> None:
        if self.left:
            raise InputError(
                f"{self.path}: line {self.left[0].number} is past the {items} sizes declared. "
                "Correct the count."
            )


def read_public(path: PathLike) -> Instance:
    """A file in the layout of BPPLIB, or of the variable-size instances."""
    lines = _Lines(path)
    count = lines.take_number("a count")
    if lines.left and len(lines.left[0].values) == 3:
        types = lines.take(count, (3,), "capacity count cost")
        spot = [
            {"name": f"type {number}", "capacity": capacity, "count": units, "cost": cost}
            for number, (capacity, units, cost) in enumerate(types, 1)
        ]
        count = lines.take_number("a count")
    else:
        spot = [{"name": "bin", "capacity": lines.take_number("the capacity"), "cost": 1}]
    items = lines.take(count, (1, 2), "a size")
    lines.require_end(count)
    day = {
        "sizes": [row[0] for row in items],
        "counts": [(*row, 1)[1] for row in items],
        "spot": spot,
    }
    return validate(Instance, {"name": Path(path).stem, "scenarios": [day]}, str(path))


def read_vector_packing(path: PathLike) -> Instance:
    """A .vbp file. Its first dimension is the size, and the others are named by their numbers."""
    lines = _Lines(path, takes_negatives=True)  # some published instances have a few
    dimensions = lines.take_number("the number of dimensions")
    capacities = lines.take(1, (dimensions,), f"{dimensions} capacities")[0]
    count = lines.take_number("the number of items")
    items = lines.take(count, (dimensions, dimensions + 1), f"{dimensions} sizes and a count")
    lines.require_end(count)
    counts = [(*row, 1)[len(capacities)] for row in items]
    needs = [[max(need, 0) for need in row[: len(capacities)]] for row in items]
    instance = _vector_instance(path, capacities, needs, counts)
    if negative := lines.negative_lines:
        warning = (
            f"{path}: {len(negative)} lines, from line {negative[0]} on, hold numbers below zero. "
            "The loads count those as zero, and the bound gives every bin the room that they free."
        )
        wider = [
            capacity
            - sum(min(row[place], 0) * copies for row, copies in zip(items, counts, strict=True))
            for place, capacity in enumerate(capacities)
        ]
        relaxation = _vector_instance(path, wider, needs, counts)
        instance.set_origin(Origin(warnings=(warning,), relaxation=relaxation))
    return instance


def _vector_instance(
    path: PathLike, capacities: list[Any], needs: list[list[Any]], counts: list[Any]
) -> Instance:
    names = [f"dimension {number}" for number in range(1, len(capacities) + 1)]
    limits = dict(zip(names, capacities, strict=True))
    amounts = {name: [row[place] for row in needs] for place, name in enumerate(names)}
    if all(amounts[names[0]]) and capacities[0]:
        sizes = amounts.pop(names[0])
        capacity = limits.pop(names[0])
    else:
        # A size must be above zero. This one follows from the other limits, and so adds none.
        sizes = [1 + ceil(sum(map(exact, row))) for row in needs]
        capacity = 2 * sum(counts) + ceil(sum(map(exact, capacities))) + 1
    spot = {"name": "bin", "capacity": capacity, "cost": 1, "limits": limits or None}
    day = {"sizes": sizes, "counts": counts, "amounts": amounts or None, "spot": [spot]}
    return validate(Instance, {"name": Path(path).stem, "scenarios": [day]}, str(path))


def read_container_problems(path: PathLike) -> list[Instance]:
    """A container loading set in the layout of OR-Library. No support is needed.

    A problem whose first line has a seed has one container, and costs the volume that it leaves.
    The others cost their number of containers.
    """
    lines = _Lines(path)
    problems = []
    for _ in range(int(lines.take_number("the number of problems"))):
        number, *seed = lines.take(1, (1, 2), "a problem's number")[0]
        inside = lines.take(1, (3,), "the container's three sides")[0]
        count = lines.take_number("the number of box types")
        boxes = lines.take(count, (8,), "a number, three sides with their flags, and a count")
        day = {
            "sizes": [prod(row[1:7:2]) for row in boxes],
            "sides": [row[1:7:2] for row in boxes],
            "up": [[side for side, flag in enumerate(row[2:7:2]) if flag] for row in boxes],
            "counts": [row[7] for row in boxes],
        }
        container = {"name": "container", "inside": inside, "capacity": prod(inside)}
        content = {"name": f"{Path(path).stem} {number}", "support": 0, "scenarios": [day]}
        if seed:
            content["offers"] = [container | {"cost": 0, "count": 1, "min_count": 1}]
            content["unserved_cost"] = 1
        else:
            day["spot"] = [container | {"cost": 1}]
        problems.append(validate(Instance, content, str(path)))
    lines.require_end(len(problems))
    return problems
