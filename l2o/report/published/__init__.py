"""The figures that the papers print."""

from importlib.resources import files

import pandas as pd

# Bruni et al. 2023, Figure 6, from the most important.
PUBLISHED_TOP_FIVE = (
    "continuous_relaxation",
    "reduced_cost",
    "relative_cost_max",
    "relative_cost_sum",
    "items_capacity_quantile",
)


def published_table(name: str) -> pd.DataFrame | None:
    """By the name of its experiment, such as bruni-table-4."""
    table = files(__name__) / f"{name}.csv"
    if not table.is_file():
        return None
    with table.open("rb") as file:
        return pd.read_csv(file)
