"""Whatever is done to a good file, a reader gives a result or an InputError."""

import io
import os
import random

import pandas as pd
import pytest

import l2o
from l2o.formats.options import Dialect
from l2o.formats.schedules.calendars import read_calendar
from l2o.pipeline.params import read_params
from l2o.research.studies.carriers.tender import read_tender
from l2o.research.studies.city.demand import read_stops
from l2o.research.studies.knapsack.cargo import read_cargo
from l2o.research.studies.tour.network import read_times
from l2o.research.studies.tour.tsplib import read_tsplib
from tests.formats.test_smps import CORE, EXPLICIT, INDEP, SAME_AS_INDEP, TIME
from tests.support import EXAMPLES, ROOT

ROUNDS = int(os.environ.get("L2O_FUZZ_ROUNDS", "120"))
SPLINTERS = [
    *(
        b"",
        b",",
        b";",
        b'"',
        b"\n",
        b"\r",
        b"\x00",
        b"\xff",
        b"-",
        b".",
        b"/",
        b"0",
        b"[",
        b"{",
        b":",
        b" ",
    ),
    *(
        b"1e999",
        b"NaN",
        b"null",
        b"9" * 40,
        b"total",
        b"1,234",
        b"03/04/05",
        b"\\ud800",
        "²".encode(),
        b"&a",
    ),
]
ORDERS = b"date,size,qty,weight\n2026-03-02,12.5,1,3\n13/03/2026,7,2,1.5\nTotal,19.5,,\n"
RATES, STUDIES = EXAMPLES / "rates.csv", EXAMPLES / "studies"
INSTANCE = b"""{"unserved_cost": 7,
"offers": [{"name": "van", "capacity": 10, "cost": 9, "count": 2}],
"scenarios": [{"probability": 1, "sizes": [2, 7.5], "counts": [3, 1], "delivered": {"van": [5]},
"spot": [{"name": "van", "capacity": 10, "cost": 14}]}]}"""


def saved(method, **options):
    buffer = io.BytesIO()
    getattr(pd.DataFrame({"date": ["2026-03-02"], "size": [4.5]}), method)(
        buffer, index=False, **options
    )
    return buffer.getvalue()


def ignore(_note):
    pass


def orders(path, **tables):
    return l2o.read(path, **{"rates": RATES} | tables, note=ignore, accept_guesses=True)


SMPS = {"cor": CORE, "tim": TIME, "sto": INDEP}


def smps(ending):
    def read(path):
        for each, text in SMPS.items():
            path.with_suffix(f".{each}").write_text(text)
        path.with_suffix(f".{ending}").write_bytes(path.read_bytes())
        return l2o.decide(path.with_suffix(".cor"), "lp-search", time_limit=1)

    return read


PLAN = b"""{"format": "l2o-plan/1", "booked": {"van": 1},
"scenarios": [{"cost": 0, "bins": []}]}"""
READERS = {
    "orders": (ORDERS, orders),
    "xlsx": (saved("to_excel"), orders),
    "ods": (saved("to_excel", engine="odf"), orders),
    "units": (
        b"Ship Date;Total volume;Weight;Qty;Cartons\n;[m3];lb;;\n2026-03-02;0,5;12 lb;2;3\n",
        orders,
    ),
    "mapping": (
        b'{"format": "l2o-mapping/1", "size_unit": "l", "rates_columns": {"cost": "cost"}}',
        lambda path: orders(pd.DataFrame({"date": ["2026-03-02"], "size": [4]}), mapping=path),
    ),
    "calendar": (
        b"date,promotion,kind\n2026-03-02,1,fair\n2026-03-03,0.5,sale\n",
        lambda path: read_calendar(path, Dialect(), ignore),
    ),
    "schedule": ((ROOT / "tests/released/schedule-1.json").read_bytes(), l2o.read_schedule),
    "parquet": (saved("to_parquet"), orders),
    "rates": (
        RATES.read_bytes(),
        lambda path: orders(pd.DataFrame({"date": ["2026-03-02"], "size": [4]}), rates=path),
    ),
    "spot": (
        b"date,name,cost,count\n2026-01-05,small van,9,1\n",
        lambda path: orders(pd.DataFrame({"date": ["2026-01-05"], "size": [4]}), spot=path),
    ),
    "instance": (INSTANCE, lambda path: l2o.plan(l2o.read(path), "learned", time_limit=1)),
    "plan": (PLAN, l2o.read_plan),
    "public": (b"2\n10 1 7\n6 5 5\n2\n6 2\n4 1\n", l2o.read),
    "params": ((ROOT / "params.yaml").read_bytes().partition(b"  paper:")[0], read_params),
    "parcels": (
        (STUDIES / "parcels.csv").read_bytes(),
        lambda path: read_tender(path, STUDIES / "carriers.csv", None, Dialect(), ignore),
    ),
    **{f"smps-{ending}": (text.encode(), smps(ending)) for ending, text in SMPS.items()},
    "smps-explicit": (EXPLICIT.encode(), smps("tim")),
    **{f"smps-sto-{n}": (text.encode(), smps("sto")) for n, text in enumerate(SAME_AS_INDEP)},
    "cargo": ((STUDIES / "cargo.json").read_bytes(), read_cargo),
    "times": (
        b"from,to,time\na,b,1\nb,c,2\na,c,3\n",
        lambda path: read_times(path, Dialect(), ignore),
    ),
    "stops": (
        b"lat,lon,size\n45.1,7.6,4\n45.2,7.7,9\n",
        lambda path: read_stops(path, Dialect(), ignore),
    ),
    "tsplib": (
        b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 0\nEOF\n",
        read_tsplib,
    ),
}


@pytest.mark.parametrize("name", READERS)
def test_no_mutation_ends_in_a_traceback(name, tmp_path):
    sample, reader = READERS[name]
    draw, path, refused = random.Random(name), tmp_path / "input", 0
    path.write_bytes(sample)
    reader(path)
    for _ in range(ROUNDS):
        content = bytearray(sample)
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(content) + 1)
            content[at : at + draw.choice([0, 1, 1, 2, 6])] = draw.choice(SPLINTERS)
        path.write_bytes(content)
        try:
            reader(path)
        except l2o.InputError:
            refused += 1
    assert refused
