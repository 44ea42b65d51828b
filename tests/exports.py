"""Small tables of orders and rates."""

import numpy as np
import pandas as pd

import l2o
from l2o.formats import mapping
from l2o.formats.layout.layout import ReadingNeeds
from l2o.formats.reading.mapping_file import table_options
from l2o.formats.reading.tables import Tables

DAYS = ["2026-03-02", "2026-03-02", "2026-03-03", "2026-03-03"]
ORDERS = {"date": DAYS, "volume": [1, 2.5], "weight": [50, 70]}
BARE = {"name": ["van"], "capacity": 12, "cost": 100, "spot_cost": 180}
CARD = BARE | {"max_weight": 1200}
TABLES = ("--orders", "o.csv", "--rates", "r.csv")


def frame(columns):
    """Short lists repeat."""
    rows = max(len(each) for each in columns.values() if isinstance(each, list))
    return pd.DataFrame({k: np.resize(np.array(v, object), rows) for k, v in columns.items()})


def read(orders=ORDERS, rates=CARD, **options):
    return l2o.read(orders=frame(orders), rates=frame(rates), note=lambda _: None, **options)


def save(orders=ORDERS, rates=CARD):
    frame(orders).to_csv("o.csv", index=False)
    frame(rates).to_csv("r.csv", index=False)


def read_tables(needs=None, **arguments):
    """The reading itself, with its mapping and questions. It takes the arguments of `l2o.read`."""
    sources = {name: arguments.pop(name, None) for name in mapping.TABLES}
    return Tables(sources, table_options(arguments), needs or ReadingNeeds(), lambda _: None)
