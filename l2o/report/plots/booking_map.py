"""The best booking by contract price and demand, as a grid."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from textwrap import fill
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from l2o.formats.files.access import write_atomically
from l2o.operations.analysis.booking_map import CANNOT_SERVE, INFEASIBLE
from l2o.report.plots.figures import BLUE, render
from l2o.report.text import Rows, booking_text

CELL = (1.9, 1.05)  # inches
MARGIN = 1.3
MOST_LINES = 4
LONGEST_LINE = 28  # characters
# The extra cost, in percent, that gets the deepest shade. It is fixed, so that little looks little.
DEEPEST_AT = 15
DEEPEST_SHADE = 0.6
NO_FIGURE = "#dddddd"


def save_map(path: Path, rows: Rows) -> Path:
    prices, demands = (
        sorted({row[name] for row in rows}) for name in ("price_percent", "demand_percent")
    )
    size = (CELL[0] * max(len(prices), 3) + MARGIN, CELL[1] * len(demands) + MARGIN)
    write_atomically(path, render(_grid, rows, prices, demands, kind="png", size=size))
    return path


def _grid(ax: Axes, rows: Rows, prices: Sequence[float], demands: Sequence[float]) -> None:
    for row in rows:
        x, y = prices.index(row["price_percent"]), demands.index(row["demand_percent"])
        extra = row.get("if_unchanged_percent")
        shade = DEEPEST_SHADE * min((extra or 0) / DEEPEST_AT, 1)
        colour = NO_FIGURE if extra is None else colormaps["Oranges"](shade)
        ax.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=colour, edgecolor="white", lw=2))
        ax.text(x, y + 0.1, _booking(row), ha="center", va="center", size=8)
        is_kept = extra == 0
        style = {"color": BLUE, "weight": "bold"} if is_kept else {"style": "italic"}
        ax.text(x, y - 0.37, _verdict(row), style, ha="center", va="center", size=8)
    ax.set(xlim=(-0.5, len(prices) - 0.5), ylim=(-0.5, len(demands) - 0.5))
    ax.set_xticks(range(len(prices)), [f"{each:g}%" for each in prices])
    ax.set_yticks(range(len(demands)), [f"{each:g}%" for each in demands])
    ax.set(xlabel="Contract prices, as a share of today's", ylabel="Demand, as a share of today's")
    ax.set_title("The best booking, and the extra cost if today's is kept")
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)


def _booking(row: Mapping[str, Any]) -> str:
    if "booked" not in row:
        return "No booking serves\nevery day" if row["status"] == INFEASIBLE else "Out of time"
    lines = [booking_text({name: units}) for name, units in row["booked"].items()] or ["Nothing"]
    if len(lines) > MOST_LINES:
        lines[MOST_LINES - 1 :] = [f"and {len(lines) - MOST_LINES + 1} more kinds"]
    return "\n".join(fill(line, LONGEST_LINE, max_lines=1, placeholder="...") for line in lines)


def _verdict(row: Mapping[str, Any]) -> str:
    if "booked" not in row:
        return ""
    if row.get("status") == CANNOT_SERVE:
        return "today's fails on some day"
    extra = row["if_unchanged_percent"]
    if extra is None:
        return "today's was not priced"
    verdict = f"if kept: +{extra:.1f}%" if extra else "as today"
    return f"{verdict} (unproven)" if "status" in row else verdict
