"""Write orders.csv and today.csv: a synthetic factory's pallets, and now and then a long crate."""

from pathlib import Path

import numpy as np
import pandas as pd

ORDERS_A_DAY = 23
BASES = np.array([[120, 80], [120, 100], [80, 60]])
CRATE_SHARE = 0.04
STACKABLE_SHARE = 0.45

random = np.random.default_rng(2031)
dates = pd.bdate_range("2026-03-02", "2026-05-25")
ready = np.repeat(dates, random.poisson(ORDERS_A_DAY * random.gamma(12, 1 / 12, len(dates))))
count = len(ready)
is_crate = random.random(count) < CRATE_SHARE
length, width = random.choice(BASES, count, p=[0.6, 0.3, 0.1]).T
orders = pd.DataFrame(
    {
        "order": 70_001 + np.arange(count),
        "date": ready,
        "length (cm)": np.where(is_crate, 10 * random.integers(25, 60, count), length),
        "width (cm)": np.where(is_crate, 40, width),
        "height (cm)": np.where(is_crate, 40, 5 * random.integers(12, 37, count)),
        "weight each (kg)": 5 * random.integers(16, 110, count),
        "quantity": np.where(is_crate, 1, random.choice([1, 1, 1, 2, 3, 4], count)),
        "stackable": np.where(~is_crate & (random.random(count) < STACKABLE_SHARE), "yes", "no"),
    }
)

folder = Path(__file__).parent
is_today = orders["date"] == dates[-1]
orders[~is_today].to_csv(folder / "orders.csv", index=False)
orders[is_today].to_csv(folder / "today.csv", index=False)
