"""From flags to parameters."""

from typing import Any

from l2o.app.cli.output import require_outputs as require_outputs
from l2o.core.errors import InputError


def settings(pairs: list[str] | None) -> dict[str, Any]:
    """Values stay text, or lists of it, for the model that knows their types to convert."""
    values: dict[str, Any] = {}
    for pair in pairs or ():
        name, has_value, value = pair.partition("=")
        if not has_value:
            raise InputError(f"--set {pair} has no value. Write it as NAME=VALUE.")
        values[name.strip().replace("-", "_")] = value.split(",") if "," in value else value
    return values
