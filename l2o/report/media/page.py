"""A view as the JSON that the page shows. Runs store it, so keys are only ever added."""

from typing import Any

from l2o.report.views.sections import Lines, TableRole, ViewTable
from l2o.report.views.view import VehicleFill, View


def view_content(view: View) -> dict[str, Any]:
    group = view.only_group
    lines: dict[str, str] = {}
    tables = []
    for section in group.sections:
        if isinstance(section, Lines):
            lines |= section.by_label
        elif isinstance(section, ViewTable) and section.role is not TableRole.ANSWER:
            tables.append(table_content(section))
    return {
        "headline": group.headline,
        "lines": lines,
        "tables": tables,
        "warnings": [*group.warnings, *group.failures],
        "notes": list(group.notes),
        **group.data(),
    }


def table_content(table: ViewTable[Any]) -> dict[str, Any]:
    return {
        "title": table.title,
        "columns": table.headings,
        "rows": table.texts(),
        "caption": table.caption,
    }


def figures_content(view: View) -> dict[str, str]:
    return {name: figure.text for name, figure in view.only_group.figures.items()}


def loads_content(view: View) -> dict[str, list[dict[str, Any]]]:
    """By date."""
    return {day: list(map(_fill, fills)) for day, fills in view.only_group.fills().items()}


def _fill(fill: VehicleFill) -> dict[str, Any]:
    content = {name: value for name, value in vars(fill).items() if name != "plan"}
    return content | {"plan": fill.plan.content()} if fill.plan else content
