"""Figures as files. Plot functions take an `ax`, and no window ever opens."""

import io
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from matplotlib import cycler, rc_context  # type: ignore[attr-defined]
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.ticker import FuncFormatter

from l2o.formats.files.access import write_atomically
from l2o.report.text import printable

BLUE = "#2166ac"
ORANGE = "#d9730d"
GREEN = "#1b7837"
GREY = "#777777"
CRIMSON = "#8e0152"
WIDE = (7.0, 4.0)  # inches
TALL = (7.0, 6.0)
TICKS = 6
LONGEST_TICK = 14  # characters
_STYLE: Any = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, "#762a83", GREY]),
    "legend.frameon": False,
    "text.parse_math": False,  # a name with two dollar signs is still a name
    "svg.hashsalt": "l2o",
}


def grouped_digits() -> FuncFormatter:
    return FuncFormatter(lambda value, _: f"{value:,.10g}")


def legend_above(ax: Axes, columns: int, markerscale: float = 1) -> Legend:
    return ax.legend(
        ncols=columns, loc="lower left", bbox_to_anchor=(0, 1), markerscale=markerscale
    )


def label_some_ticks(ax: Axes, names: Sequence[str]) -> None:
    """For an x axis with a name at each whole number, too many to show them all."""
    ticks = np.unique(np.linspace(0, len(names) - 1, TICKS).astype(int))
    ax.set_xticks(ticks, [printable(names[tick])[:LONGEST_TICK] for tick in ticks])


def render(
    draw: Callable[..., object],
    *arguments: Any,
    kind: Literal["png", "svg"],
    size: tuple[float, float],
) -> bytes:
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(size, layout="constrained")
        draw(figure.subplots(), *arguments)
        buffer = io.BytesIO()
        unsigned = dict.fromkeys(
            ("Creator", "Date", "Format", "Type") if kind == "svg" else ("Software",)
        )
        figure.savefig(buffer, format=kind, dpi=110, metadata=unsigned)
    return buffer.getvalue()


def save_plot(path: Path, draw: Callable[..., object], *arguments: Any, tall: bool = False) -> Path:
    write_atomically(path, render(draw, *arguments, kind="png", size=TALL if tall else WIDE))
    return path
