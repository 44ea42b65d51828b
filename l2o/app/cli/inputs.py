"""From flags to outputs, bookings and parameters."""

import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from l2o.core.errors import InputError
from l2o.core.model.dates import iso_date
from l2o.formats.files.access import require_writable
from l2o.formats.files.several import expanded

LAST_YEAR = 9000


def require_outputs(
    outputs: list[Path | None], inputs: list[Any], tables: Mapping[str, Any] | None = None
) -> None:
    """Outputs can be written, and overwrite neither an input nor each other."""
    flags = dict(tables or {})
    outputs = [*outputs, flags.pop("save_mapping", None)]
    if flags.get("mapping") == outputs[-1]:  # it may be brought up to date
        flags.pop("mapping", None)
    orders = flags.pop("orders", None)
    inputs = [*inputs, *flags.values(), *(expanded(orders, list(flags.values())) if orders else ())]
    taken = {path.resolve() for path in inputs if isinstance(path, Path)}
    for output in filter(None, outputs):
        require_writable(output)
        if output.resolve() in taken:
            raise InputError(
                f"{output}: this file is also an input or another output. Choose another name."
            )
        taken.add(output.resolve())


def booking(text: str) -> dict[str, int] | Path:
    """A plan file, or units by name as in `van=2,cargo bike=1`."""
    if "=" not in text or Path(text[:250]).exists():
        return Path(text)
    pairs = re.findall(r"\s*(.+?)\s*=\s*([0-9]{1,12})\s*(?:,|$)", text)
    if len(pairs) != text.count("=") or len(dict(pairs)) < len(pairs):
        raise InputError(
            f"'{text}' is not a booking. Write it as van=2,bike=1, or name a plan file."
        )
    return {name: int(units) for name, units in pairs}


def settings(pairs: list[str] | None) -> dict[str, Any]:
    """Values stay text, or lists of it, for the model that knows their types to convert."""
    values: dict[str, Any] = {}
    for pair in pairs or ():
        name, has_value, value = pair.partition("=")
        if not has_value:
            raise InputError(f"--set {pair} has no value. Write it as NAME=VALUE.")
        values[name.strip().replace("-", "_")] = value.split(",") if "," in value else value
    return values


def date_of(flag: str, text: str | None) -> date | None:
    if text is not None and not (iso_date(text) or date.max).year < LAST_YEAR:
        raise InputError(f"{flag} is '{text}'. Write the date as in 2026-07-06.")
    return iso_date(text)
