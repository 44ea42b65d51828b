import pytest

import l2o
from l2o.research.benchmarks.shaped_families import pallets

pytestmark = pytest.mark.usefixtures("in_this_process")


def test_the_container_sets_give_a_fill_or_a_count(cli, tmp_path):
    """Three of these boxes fit in a row, and fill nine tenths of the container."""
    boxes = "40 10 10\n1\n1 12 0 10 0 10 1 7\n"
    (tmp_path / "fill.txt").write_text("1\n1 99\n" + boxes)
    (tmp_path / "many.txt").write_text("1\n1\n" + boxes)
    flags = ("--family", "containers", "--data", tmp_path, "--time-limit", 0.1, "--json")
    fill, many = cli("benchmark", "shapes", *flags).json["container loading"]
    assert (fill["measure"], fill["no support"], fill["full support"]) == ("mean fill %", 90, 90)
    assert (many["measure"], many["no support"]) == ("containers", 3)


def test_bookings_with_places_are_set_beside_sums(cli, tmp_path):
    l2o.write(pallets(0, days=5), tmp_path / "own.json")
    flags = ("--family", "bookings", "--data", tmp_path, "--time-limit", 0.6, "--json")
    (row,) = cli("benchmark", "shapes", *flags).json["bookings with places"]
    assert row["instance"] == "own"
    assert row["bound"] <= row["cost"] <= row["first loads"]
    assert row["by sums"] < row["first loads"]


def test_large_days_are_timed(cli, monkeypatch):
    monkeypatch.setattr("l2o.research.benchmarks.shapes.PIECES", (50,))
    run = cli("benchmark", "shapes", "--family", "days", "--time-limit", 0.2, "--json")
    rows = run.json["one day with places"]
    assert [row["family"] for row in rows] == ["pallets", "cartons", "parcels"]
    assert all(row["bound"] <= row["cost"] <= row["first loads"] for row in rows)
