"""A mapping's fields as lines of text, such as `rates[Rate].scale=0.01`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import table_option
from l2o.formats.mapping import BETWEEN_VALUES, PAIRED, RECORD, Block, ColumnMapping, as_pairs

_BLOCK = re.compile(r".+!.*|[A-Z]+[0-9]+:.*")  # cells that cannot be taken for a title
_STATEMENT = re.compile(
    r"(?P<table>[\w-]+)(?:\[(?P<title>.+)\])?\.(?P<field>\w+) *= *(?P<value>.*)", re.DOTALL
)
_LISTS = ("cells", "where", "counted", "services", "least_weights")


def parse_statements(texts: Iterable[str]) -> dict[str, Any]:
    """The mappings of tables, from texts such as `tariff.cells=A5` or `rates[Rate].scale=0.01`."""
    tables: dict[str, Any] = {}
    for text in texts:
        if not (found := _STATEMENT.fullmatch(text.strip())):
            raise InputError(
                f"{table_option('tables')} is '{text}'. Write it as in 'tariff.cells=A5:F20' or "
                "'rates[Day rate].role=cost'."
            )
        target = tables.setdefault(found["table"].replace("-", "_"), {})
        field, value = found["field"], found["value"]
        if title := found["title"]:
            is_of_block = field in Block.model_fields and field not in ColumnMapping.model_fields
            is_of_block |= field == "label" and bool(_BLOCK.fullmatch(title))
            kind = "blocks" if is_of_block else "columns"
            target = target.setdefault(kind, {}).setdefault(title, {})
        if field in PAIRED:
            target.setdefault(field, {}).update(as_pairs(value))
        elif field in _LISTS:
            values = value.split(BETWEEN_VALUES) if field == "counted" else [value]
            target.setdefault(field, []).extend(values)
        elif target.setdefault(field, value) != value:
            raise InputError(
                f"{table_option('tables')} gives the {field} as '{target[field]}' and as "
                f"'{value}'. Keep one."
            )
    return tables


def statements(tables: Mapping[str, Any]) -> Iterator[str]:
    """The texts from which `parse_statements` makes these mappings, without l2o's conclusions."""

    def of_fields(subject: str, fields: Mapping[str, Any]) -> Iterator[str]:
        for field, value in fields.items():
            if field in ("columns", "blocks", *RECORD) or value is None:
                continue
            values = value if isinstance(value, list | tuple) else [value]
            if field in PAIRED:
                values = [f"{words}={factor}" for words, factor in value.items()]
            if field == "counted" and values:
                values = [BETWEEN_VALUES.join(values)]
            yield from (f"{subject}.{field}={each}" for each in values)

    for name, table in tables.items():
        yield from of_fields(name, table)
        for title, column in (table.get("blocks", {}) | table.get("columns", {})).items():
            yield from of_fields(f"{name}[{title}]", column)
