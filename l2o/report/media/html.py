"""A view as an HTML report, which needs no other file and no network."""

from base64 import b64encode
from collections.abc import Callable
from pathlib import Path
from typing import Any

from l2o.formats.files.access import PathLike, write_atomically
from l2o.report.text import printable
from l2o.report.views.load_plan import LoadPlans
from l2o.report.views.sections import table_of_rows
from l2o.report.views.view import View


def write_report(path: PathLike, view: View) -> None:
    write_atomically(path, fill("report.html", view=view))


def write_load_sheets(path: PathLike, shown: LoadPlans) -> None:
    """For printing. Each vehicle begins a new page."""
    write_atomically(path, fill("load_sheets.html", shown=shown))


def picture(draw: Callable[..., None], *arguments: Any, size: tuple[float, float]) -> str:
    """A plot as an address that holds it."""
    from l2o.report.plots.figures import render  # Matplotlib is slow to import

    content = b64encode(render(draw, *arguments, kind="svg", size=size)).decode()
    return f"data:image/svg+xml;base64,{content}"


def fill(template: str, **content: Any) -> str:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: value if hasattr(value, "__html__") else printable(value),
    )
    environment.globals |= {"picture": picture, "table_of_rows": table_of_rows}
    return environment.get_template(template).render(**content)
