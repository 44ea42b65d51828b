"""Write history.csv, calendar.csv and known.csv: a synthetic, growing web shop in Germany.

It is closed on Sundays and public holidays, peaks before Christmas, and runs promotions.
"""

from pathlib import Path

import holidays
import numpy as np
import pandas as pd

WEEKDAY_ORDERS = (30, 22, 19, 18, 23, 8, 0)
GROWTH_A_YEAR = 1.6
PEAK_DAY, PEAK_WIDTH, PEAK_HEIGHT = 343, 12, 0.9  # in days of the year
PROMOTION_LIFT = 1.6
FIRST_TO_BOOK = pd.Timestamp("2026-09-28")

random = np.random.default_rng(2027)
dates = pd.date_range("2025-06-02", FIRST_TO_BOOK + pd.Timedelta(days=27))
is_promotion = random.random(len(dates)) < 0.05
is_promotion[dates >= FIRST_TO_BOOK] = False
is_promotion[dates == FIRST_TO_BOOK + pd.Timedelta(days=2)] = True
closed = holidays.country_holidays("DE")
mean = (
    np.array(WEEKDAY_ORDERS)[dates.day_of_week]
    * GROWTH_A_YEAR ** (np.arange(len(dates)) / 365)
    * (1 + PEAK_HEIGHT * np.exp(-(((dates.day_of_year - PEAK_DAY) / PEAK_WIDTH) ** 2)))
    * np.where(is_promotion, PROMOTION_LIFT, 1)
    * [day not in closed for day in dates]
)
counts = random.poisson(mean * random.gamma(200, 1 / 200, len(dates)))
litres = np.clip(random.lognormal(4.1, 0.6, counts.sum()), 2, 340).round().astype(int)
orders = pd.DataFrame(
    {
        "date": np.repeat(dates, counts),
        "volume_l": litres,
        "weight_kg": (0.1 + litres * random.uniform(0.04, 0.2, len(litres))).round(1),
    }
)
# The nearer a date, the more of its orders are in hand.
days_ahead = (orders["date"] - FIRST_TO_BOOK).dt.days
is_in_hand = (days_ahead >= 0) & (random.random(len(orders)) < 0.7 - 0.25 * days_ahead)

folder = Path(__file__).parent
orders[days_ahead < 0].to_csv(folder / "history.csv", index=False)
orders[is_in_hand].to_csv(folder / "known.csv", index=False)
pd.DataFrame({"date": dates[is_promotion], "promotion": 1}).to_csv(
    folder / "calendar.csv", index=False
)
