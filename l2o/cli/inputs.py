"""From flags to instances, bookings and parameters."""

import re
from pathlib import Path
from typing import Any

from l2o.cli.flags import FILES
from l2o.formats.files import require_writable
from l2o.formats.history import History, Tables, read_file
from l2o.formats.options import TableOptions
from l2o.model.errors import InputError
from l2o.model.validation import validate
from l2o.report.terminal import note


def histories(
    path: Path | None, tables: dict[str, Any], by: str | None = None, needs_dates: bool = True
) -> dict[str, History]:
    """One history, or with `by` one for each weekday or depot."""
    if loaded := loaded_tables(path, tables, by, needs_dates):
        return dict(loaded.groups(by)) if by else {"": loaded.history()}
    assert path
    return {"": History(read_file(path))}


def table_options(tables: dict[str, Any]) -> TableOptions:
    given = {name: value for name, value in tables.items() if name not in FILES}
    return validate(TableOptions, given, "options")


def loaded_tables(
    path: Path | None, tables: dict[str, Any], by: str | None = None, needs_dates: bool = True
) -> Tables | None:
    """The user's tables, or None if the input is the instance file at `path`."""
    if path is not None and (tables or by):
        flag = next(iter(tables), "by").replace("_", "-")
        raise InputError(
            f"--{flag} is for tables, and {path} is given as an instance file. Give either that "
            "file, or --orders FILE --rates FILE."
        )
    if path is not None:
        return None
    if not tables:
        raise InputError(
            "There is nothing to read. Give an instance file, or --orders FILE --rates FILE."
        )
    if by not in (None, "weekday", "depot"):
        raise InputError(f"--by is '{by}'. Use weekday or depot.")
    needs = {
        need for need, is_needed in (("date", needs_dates), ("depot", by == "depot")) if is_needed
    }
    return Tables(tables, table_options(tables), needs, note)


def require_outputs(outputs: list[Path | None], inputs: list[Any]) -> None:
    """Outputs can be written, and overwrite neither an input nor each other."""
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
