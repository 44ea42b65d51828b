"""A small file that keeps how the tables are read, for next week's export."""

from collections.abc import Mapping
from typing import Any

from l2o.core.model.validation import validate
from l2o.formats.cells.units import UnitKind
from l2o.formats.files.access import PathLike, read_text, write_atomically
from l2o.formats.files.json_files import dump_json, parse_json, require_format
from l2o.formats.options import ReadingOptions, TableOptions, checked_options, merged
from l2o.formats.reading.tables import Tables

FORMAT = "l2o-mapping/1"


def table_options(given: Mapping[str, Any]) -> TableOptions:
    """The options in the file that `mapping` names, if any, with those that are given on top."""
    options = dict(given)
    if (path := options.pop("mapping", None)) is not None:
        content = parse_json(read_text(path), str(path))
        require_format(content, FORMAT, str(path))
        if isinstance(content, dict):
            content.pop("format", None)
        saved = validate(ReadingOptions, content, str(path)).model_dump(exclude_defaults=True)
        if "size_column" in options or "dimension_columns" in options:
            saved = {
                k: v for k, v in saved.items() if k not in ("size_column", "dimension_columns")
            }
        options = merged(saved, options)
    return checked_options(options)


def save_mapping(tables: Tables, path: PathLike) -> None:
    """The columns in use and the reading options. Guesses that are in question are left out."""
    found = tables.layout.explicit_options()
    for question in tables.questions:
        for name, value in question.kept.options.items() if question.kept else ():
            if name == "rates_columns":
                found[name] = {
                    role: title for role, title in found[name].items() if role not in value
                }
            elif name != "ignore_columns":
                found.pop(name, None)
    options = tables.options
    if tables.layout.weight is None and tables.layout.size.amount.kind == UnitKind.MASS:
        # The weight is saved as the size, and its units go with it.
        units = {"size_unit": options.weight_unit, "capacity_unit": options.max_weight_unit}
        found |= {name: unit for name, unit in units.items() if unit}
    given = options.model_dump(include=set(ReadingOptions.model_fields), exclude_defaults=True)
    write_atomically(path, dump_json({"format": FORMAT} | merged(found, given), indent=1))
