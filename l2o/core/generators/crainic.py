"""The families Sp1 to Sp3 of Crainic et al. 2014, section 3."""

from functools import partial

import numpy as np
from pydantic import Field

from l2o.core.generators.streams import Content, Streams, tally
from l2o.core.generators.typed_bins import bin_types, mixed_items, units_for_busiest_day
from l2o.core.model.validation import Record

FAMILIES = ("sp1", "sp2", "sp3")
SCENARIOS = 100
CAPACITIES = (50, 100, 120)
GRID = {"premium": (0.05, 0.1, 0.2, 0.4)}


class CrainicOptions(Record):
    premium: float = Field(0.2, ge=0, le=1000)  # the paper's alpha


def generate(streams: Streams, scenarios: int, options: CrainicOptions) -> Content:
    items = partial(mixed_items, items=(25, 50), spread=streams.family)
    costs = np.sqrt(CAPACITIES) * streams.offers().uniform(0.7, 1.3, len(CAPACITIES))
    counts = units_for_busiest_day(streams, items, CAPACITIES)
    spot = bin_types(CAPACITIES, costs * (1 + options.premium), counts)
    return {
        "offers": bin_types(CAPACITIES, costs, counts),
        "scenarios": [tally(items(streams.day(day))) | {"spot": spot} for day in range(scenarios)],
    }
