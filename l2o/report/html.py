"""Pages that need no other file and no network."""

from base64 import b64encode
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from l2o.report.figures import render
from l2o.report.text import cell, columns_of, printable

HALF_WIDTH = (4.7, 3.0)  # inches
FULL_WIDTH = (9.6, 2.8)


def picture(
    draw: Callable[..., None], *arguments: Any, size: tuple[float, float] = HALF_WIDTH
) -> str:
    """A plot as an address that holds it."""
    content = b64encode(render(draw, *arguments, kind="svg", size=size)).decode()
    return f"data:image/svg+xml;base64,{content}"


def fill(template: str, **content: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: value if hasattr(value, "__html__") else printable(value),
    )
    environment.filters |= {"cell": cell, "columns": columns_of}
    return environment.get_template(template).render(**content)
