"""The studies' tables are read in the units that they state."""

from pathlib import Path

import numpy as np
import pytest

import l2o
from l2o.formats.options import Dialect
from l2o.research.studies.carriers.tender import read_tender
from l2o.research.studies.city.demand import read_stops


def table(folder, name, text):
    Path(folder, name).write_text(text)
    return Path(folder, name)


def test_stops_become_kilometres_and_litres(tmp_path):
    stops = table(tmp_path, "s.csv", "x,y,size\nm,km,m3\n0,0,0.07\n3000,1,0.2\n")
    notes = []
    read = read_stops(stops, Dialect(), notes.append)
    assert (read.litres.tolist(), np.ptp(read.points, axis=0).tolist()) == ([70, 200], [3, 1])
    assert "row 2 is read as the columns' units" in notes[0]


def test_parcels_and_carriers_meet_in_one_unit(tmp_path):
    carriers = table(tmp_path, "c.csv", "name,capacity,cost\n,m3,$\nRapid,1.5,9\n")
    parcels = table(tmp_path, "p.csv", "name,size (l)\n,-\nA,600\n")
    tender = read_tender(parcels, carriers, None, Dialect(), lambda _: None)
    assert (tender.carriers[0].capacity, tender.parcels[0].size) == (1500, 600)
    weights = table(tmp_path, "w.csv", "name,size (kg)\nA,600\n")
    with pytest.raises(l2o.InputError, match="is in kg, where a volume is needed"):
        read_tender(weights, carriers, None, Dialect(), lambda _: None)
