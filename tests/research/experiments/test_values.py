"""The experiments' own figures, on an instance small enough to work them out."""

import pytest

from tests.brute_force import booking_optimum, optimum
from tests.support import instance, van

pytestmark = pytest.mark.usefixtures("copied_store")

# One van is best: 10 + 0.2 * 3 * 15 = 19. The mean day has 1.6 items, and books two: 26.
# With the day known, 0.8 * 10 + 0.2 * 40 = 16.
DAYS = [{"sizes": [8], "counts": [items], "spot": [van(cost=15)]} for items in (1, 1, 1, 1, 4)]
KNOWN = instance(offers=[van()], scenarios=DAYS)
BOOKED_SHARE, EVPI, VSS = 100 * 10 / 19, 100 * 3 / 19, 100 * 7 / 19


@pytest.fixture
def figures(cli, monkeypatch):
    """An experiment's first row, when every instance that it generates is `source`."""

    def run(name, settings, source=KNOWN):
        for module in ("bruni", "crainic_2014", "crainic_2020", "thesis"):
            monkeypatch.setattr(
                f"l2o.research.experiments.{module}.generate", lambda *_, **__: source
            )
        flags = [part for pair in f"instances=1 {settings}".split() for part in ("--set", pair)]
        return cli("reproduce", name, *flags, "--workers", 1, "--json").json[name][0]

    return run


def test_the_known_instance():
    assert (optimum(KNOWN), booking_optimum(KNOWN, {"van": 2})) == pytest.approx((19, 26))


SP1 = "family=sp1 premium=0.2 scenarios=25"
LOSS = "family=loss-uniform types=t3 availability=av1 premium=0.3"


@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        # Most days have one item, so Bruni's typical day books as the stochastic plan does.
        (
            "bruni-table-3",
            "bins=5 spot_bins=5 max_items=75",
            {"booked_cost_share": BOOKED_SHARE, "evpi": EVPI, "vss": 0},
        ),
        ("crainic-2014-table-1", SP1, {"vss": VSS}),
        ("crainic-2014-table-2", SP1, {"booked_cost_share": BOOKED_SHARE, "booked_fill": 80}),
        ("crainic-2014-table-3", SP1, {"booked_cost_share": 100 * 20 / 26, "spot_fill": 80}),
        ("thesis-table-4.2", "family=r2", {"hedging_above_bound": 0, "hedging_above_solver": 0}),
        ("thesis-table-4.4", "family=r2", {"evpi": EVPI, "vss": VSS, "mean_infeasible_percent": 0}),
        ("thesis-table-4.5", "family=r2", {"types_booked": 1, "booked_cost_share": BOOKED_SHARE}),
        ("crainic-2020-table-2", LOSS, {"evpi": EVPI, "evpi_max": EVPI}),
        ("crainic-2020-table-3", LOSS, {"vss": VSS}),
    ],
)
def test_figures_on_an_instance_whose_answers_are_known(figures, name, settings, expected):
    row = figures(name, settings)
    assert {figure: row[figure] for figure in expected} == pytest.approx(expected, abs=1e-4)


def test_a_mean_plan_that_fails_a_day_is_counted(figures):
    no_spot = instance(offers=[van()], scenarios=[day | {"spot": []} for day in DAYS])
    row = figures("crainic-2020-table-4", "types=t5 premium=0.3 sl=0.6 tl=1 bl=0.7", no_spot)
    assert row["infeasible_percent"] == 100
