"""Write orders.csv: half a year of synthetic parcels for one depot, closed on Sundays."""

from pathlib import Path

import numpy as np
import pandas as pd

WEEKDAY_ORDERS = (26, 21, 19, 19, 23, 9)

random = np.random.default_rng(2026)
dates = [day for day in pd.date_range("2026-01-05", "2026-07-04") if day.weekday() < 6]
counts = [random.poisson(WEEKDAY_ORDERS[day.weekday()] * random.gamma(14, 1 / 14)) for day in dates]
litres = np.clip(random.lognormal(4.1, 0.8, sum(counts)), 2, 480).round().astype(int)
orders = pd.DataFrame(
    {
        "order": np.arange(10_001, 10_001 + len(litres)),
        "date": np.repeat(dates, counts),
        "volume_l": litres,
        "weight_kg": (0.1 + litres * random.uniform(0.04, 0.2, len(litres))).round(1),
    }
)
orders.to_csv(Path(__file__).with_name("orders.csv"), index=False)
