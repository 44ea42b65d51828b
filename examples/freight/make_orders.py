"""Write orders.csv: a quarter of synthetic pallet orders, for four lanes, on working days."""

from pathlib import Path

import numpy as np
import pandas as pd

ORDERS_A_DAY = {"North": 6, "East": 5, "South": 5, "West": 4}
CHILLED_SHARE = 0.15
SECOND_ROW_SHARE = 0.3

random = np.random.default_rng(2026)
rows = []
order = 20_000
for date in pd.bdate_range("2026-01-05", "2026-03-27"):
    for lane, usual in ORDERS_A_DAY.items():
        # Each lane has busy and quiet days of its own.
        for _ in range(random.poisson(usual * random.gamma(2, 1 / 2))):
            order += 1
            goods = "chilled" if random.random() < CHILLED_SHARE else "dry"
            for _ in range(1 + (random.random() < SECOND_ROW_SHARE)):
                pallets = min(random.geometric(0.5), 5)
                rows.append(
                    {
                        "order": order,
                        "date": date.date(),
                        "lane": lane,
                        "goods": goods,
                        "pallets": pallets,
                        "volume_m3": round(pallets * random.uniform(0.9, 2.1), 1),
                        "weight_kg": int(round(pallets * random.uniform(120, 620), -1)),
                    }
                )
pd.DataFrame(rows).to_csv(Path(__file__).with_name("orders.csv"), index=False)
