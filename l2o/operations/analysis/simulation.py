"""A year under demand that the booking was not made for (Gobbato 2015, 4.5.6)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from l2o.core.model.instance import Instance
from l2o.core.runtime.ratios import ratio
from l2o.learning.depot.situations import scaled_day
from l2o.operations.analysis.out_of_sample import bills
from l2o.operations.analysis.stability import resampler
from l2o.operations.analysis.structure import structure
from l2o.solver.planning.prepare.problem import Problem

DAYS = 365
PRICING_GAP = 1e-3
# Demand in offsets from the usual, at the start, after each quarter of the year and at its end.
TRENDS = {
    "high": (1, 1, 1, 1, 1),
    "low": (-1, -1, -1, -1, -1),
    "crisis": (0, -1, -0.5, -0.5, -0.5),
    "recovery": (-0.5, 1, 0.5, 0.5, 0.5),
}


@dataclass(frozen=True)
class Year:
    """The shares are those of `Structure`."""

    demand: str
    offset_percent: int
    mean_cost: float | None
    booked_bins_used: float
    spot_bin_share: float
    booked_cost_share: float
    booked_fill: float
    days_not_served: int


def simulate(
    instance: Instance, booked: Mapping[str, int], offsets: Sequence[float], seed: int
) -> list[Year]:
    """Every trend and offset meets the same days, drawn from the instance's, at its own scale."""
    year = resampler(instance, seed)(DAYS, 0)
    rows = []
    demand = Problem(instance).items.total_size
    # An offset is a share of the range between the quietest day and the busiest.
    spread = float(ratio(np.ptp(demand), demand @ instance.probabilities))
    for trend, quarters in TRENDS.items():
        course = np.interp(np.linspace(0, 4, DAYS), range(5), quarters)
        for offset in offsets:
            random = np.random.default_rng(seed)
            factors = np.maximum(1 + offset * spread * course, 0)
            days = tuple(
                scaled_day(day, factor, random)
                for day, factor in zip(year.scenarios, factors, strict=True)
            )
            evaluation = bills(
                year.model_copy(update={"scenarios": days}), [booked], gap=PRICING_GAP
            )[0]
            shares = structure(evaluation)
            rows.append(
                Year(
                    demand=trend,
                    offset_percent=round(100 * offset),
                    mean_cost=evaluation.mean() if evaluation.served.any() else None,
                    booked_bins_used=shares.booked_bins_used,
                    spot_bin_share=shares.spot_bin_share,
                    booked_cost_share=shares.booked_cost_share,
                    booked_fill=shares.booked_fill,
                    days_not_served=int((~evaluation.served).sum()),
                )
            )
    return rows
