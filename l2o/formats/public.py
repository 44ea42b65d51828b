"""The text formats of public bin packing benchmarks, as instances with one day and no offers."""

import re
from pathlib import Path
from typing import Any

from l2o.formats.files import PathLike, read_text
from l2o.model.errors import InputError
from l2o.model.instance import Instance
from l2o.model.numbers import parse_decimal
from l2o.model.validation import validate

_NUMBER = re.compile(r"[0-9]{1,30}(\.[0-9]{0,30})?")


def read_public(path: PathLike) -> Instance:
    """BPPLIB (items; capacity; a size, and perhaps a count, per line), or the variable-size
    format (bin types; `capacity count cost` for each; sizes; `size count` for each)."""
    lines = []
    for number, line in enumerate(read_text(path).rstrip("\x1a").splitlines(), 1):
        if bad := next((word for word in line.split() if not _NUMBER.fullmatch(word)), None):
            raise InputError(
                f"{path}: line {number} holds {bad[:30]!r}, which is not a number. "
                "For a table of items, give --orders and --rates."
            )
        if line.split():
            lines.append((number, [parse_decimal(w) if "." in w else int(w) for w in line.split()]))

    def take(count: Any, widths: tuple[int, ...], what: str) -> list[list[Any]]:
        if count != int(count) or count > len(lines):
            raise InputError(
                f"{path}: {count} lines of {what} are due, and {len(lines)} are left. Check the "
                "file."
            )
        part = lines[: int(count)]
        del lines[: int(count)]
        for number, values in part:
            if len(values) not in widths:
                raise InputError(f"{path}: line {number} should hold {what}. Mend it there.")
        return [values for _, values in part]

    first = take(1, (1,), "a count")[0][0]
    if lines and len(lines[0][1]) == 3:
        spot = [
            {"name": f"type {number}", "capacity": capacity, "count": count, "cost": cost}
            for number, (capacity, count, cost) in enumerate(
                take(first, (3,), "capacity count cost"), 1
            )
        ]
        first = take(1, (1,), "a count")[0][0]
    else:
        spot = [{"name": "bin", "capacity": take(1, (1,), "the capacity")[0][0], "cost": 1}]
    items = take(first, (1, 2), "a size")
    if lines:
        raise InputError(
            f"{path}: line {lines[0][0]} is past the {first} sizes declared. Mend the count."
        )
    day = {
        "sizes": [row[0] for row in items],
        "counts": [(*row, 1)[1] for row in items],
        "spot": spot,
    }
    return validate(Instance, {"name": Path(path).stem, "scenarios": [day]}, str(path))
