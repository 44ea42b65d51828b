"""Write orders.csv and open.csv: a synthetic factory's pallet orders, exported on a Sunday.

Orders are placed some days ahead, a few are cancelled, and most may leave a day or two late.
"""

from pathlib import Path

import numpy as np
import pandas as pd

ORDERS_A_DAY = 13
FIRST_TO_BOOK = pd.Timestamp("2026-09-28")
CANCELLED_SHARE = 0.08
WORKING_DAY = pd.offsets.BDay()

random = np.random.default_rng(2030)
dates = pd.bdate_range("2026-03-02", FIRST_TO_BOOK + pd.Timedelta(days=27))
ready = pd.Series(
    np.repeat(dates, random.poisson(ORDERS_A_DAY * random.gamma(8, 1 / 8, len(dates))))
)
notice = random.geometric(0.13, len(ready)) - 1
is_cancelled = (random.random(len(ready)) < CANCELLED_SHARE) & (notice > 0)
orders = pd.DataFrame(
    {
        "order": 50_001 + np.arange(len(ready)),
        "date": ready,
        "pallets": np.minimum(random.geometric(0.3, len(ready)), 12),
        "placed": ready - pd.to_timedelta(notice, "D"),
        "cancelled": ready - pd.to_timedelta(np.floor(notice * random.random(len(ready))), "D"),
        "due": [
            day + days * WORKING_DAY
            for day, days in zip(ready, random.choice([0, 1, 1, 2], len(ready)), strict=True)
        ],
    }
)
orders["cancelled"] = orders["cancelled"].where(is_cancelled)

folder = Path(__file__).parent
is_open = (orders["date"] == FIRST_TO_BOOK) & ~is_cancelled
orders.loc[is_open, ["order", "date", "pallets", "due"]].to_csv(folder / "open.csv", index=False)
orders["cancelled"] = orders["cancelled"].where(orders["cancelled"] < FIRST_TO_BOOK)
orders[orders["placed"] < FIRST_TO_BOOK].to_csv(folder / "orders.csv", index=False)
