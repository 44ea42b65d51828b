"""Days, weeks and months, and the quantities ordered in them."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.core.model.dates import WEEKDAYS
from l2o.formats.options import TableOptions
from l2o.formats.orders.lines import Orders

MOST_PERIODS = 40_000


def period_start(day: date, period: str) -> date:
    return day - timedelta({"day": 0, "week": day.weekday(), "month": day.day - 1}[period])


def periods_between(first: date, last: date, options: TableOptions) -> set[date]:
    if (last - first).days > MOST_PERIODS:
        raise InputError(
            f"The dates run from {first} to {last}, over {MOST_PERIODS:,} days. Check them.",
            Remedy("To use fewer, set {} and {}.", table_option("start"), table_option("end")),
        )
    days = (first + timedelta(offset) for offset in range((last - first).days + 1))
    return {
        period_start(day, options.period)
        for day in days
        if options.weekday in (None, WEEKDAYS[day.weekday()])
    }


def scaled_quantities(orders: Orders, periods: list[list[int]], factor: float) -> Sequence[int]:
    """More or fewer orders of the same sizes.

    Rounding carries along each period's orders by size.
    """
    if factor == 1:
        return orders.quantity
    order = [at for members in periods for at in sorted(members, key=orders.size.__getitem__)]
    quantity = np.array(orders.quantity)
    quantity[order] = np.diff(np.floor(np.cumsum(quantity[order]) * factor + 0.5), prepend=0)
    return quantity.tolist()
