"""The suites that read a folder, on files so small that their figures are known."""

from pathlib import Path

import numpy as np
import pytest

from l2o.research.benchmarks.histories import FIRST_DAY
from tests.histories import on

pytestmark = pytest.mark.usefixtures("in_this_process")

# A pallet fills a van, which costs 10 if it is booked and 19 if not.
RATES = "name,capacity,cost,spot_cost\nvan,10,10,19\n"
WEEK = [4, 1, 1, 1, 1, 1, 0]


def write_history(pallets, name="a", notice=None):
    rows = ["date,size,quantity" + (",placed" if notice else "")]
    for day, count in enumerate(pallets):
        if count:
            rows.append(f"{on(day)},10,{count}" + (f",{on(day - notice)}" if notice else ""))
    Path(f"{name}-orders.csv").write_text("\n".join(rows))
    Path(f"{name}-rates.csv").write_text(RATES)


def measured(cli, suite, *flags):
    return cli("benchmark", suite, "--data", ".", *flags, "--json").json


def test_schedule_pays_for_whole_weeks_that_were_booked_from_the_past_alone(cli):
    """The last whole week brings one pallet more on each day, which only foresight knows."""
    write_history(WEEK * (FIRST_DAY // 7) + [count + 1 for count in WEEK] + [9, 9])
    rows = {row["forecast"]: row for row in measured(cli, "schedule", "--family", "week")["week"]}
    costs = {name: 7 * row["cost a day"] for name, row in rows.items()}
    by_weekday = dict.fromkeys(["auto", "recent", "trend", "learned"], 9 * 10 + 7 * 19)
    assert costs == pytest.approx(by_weekday | {"history": 7 * 10 + 9 * 19, "foresight": 160})
    assert rows["foresight"]["% above recent"] == pytest.approx(100 * (160 / 223 - 1))
    assert (rows["recent"]["% in range"], rows["foresight"]["% in range"]) == (0, None)


def test_book_finds_that_orders_in_hand_are_as_good_as_foresight(cli):
    pallets = np.random.default_rng(0).integers(1, 9, FIRST_DAY + 7)
    write_history(pallets, notice=8)
    write_history(pallets, "without dates")
    rows = measured(cli, "book")["book"]
    assert {row["history"] for row in rows} == {"a"}
    costs = {row["forecast"]: row["cost a day"] for row in rows}
    best = 10 * pallets[FIRST_DAY:].mean()
    assert [costs[name] for name in ("book", "auto", "foresight")] == pytest.approx([best] * 3)
    assert best < costs["book as a floor"] < min(costs["no book"], costs["recent"])


def test_slack_finds_that_half_loads_can_share_a_van(cli):
    write_history([1] * (FIRST_DAY + 6))
    Path("a-rates.csv").write_text(RATES.replace("van,10", "van,20"))
    none, one, two = measured(cli, "slack")["slack"]
    assert [row["slack_days"] for row in (none, one, two)] == [0, 1, 2]
    assert (none["mean_cost"], one["mean_cost"], one["saving_percent"]) == (10, 5, 50)
    assert (one["mean_delay_days"], one["foresight_bound"]) == pytest.approx((0.5, 5))


def test_short_books_each_week_from_the_days_before_it(cli):
    """The last five days before the paid week are like it. Earlier ones are half as busy."""
    write_history([1] * 45 + [2] * 12)
    (rows,) = measured(cli, "short", "--time-limit", 60).values()
    assert [(row["days"], row["instances"]) for row in rows] == [(n, 1) for n in (5, 10, 20, 50)]
    gaps = [row["gap %"] for row in rows]
    assert (gaps[0], gaps[-1]) == pytest.approx((0, 100 * (29 / 20 - 1)))


@pytest.mark.parametrize("suite", ["schedule", "book", "slack", "short"])
def test_a_folder_with_no_history_to_replay_is_refused(cli, suite):
    assert "--data" in cli("benchmark", suite).err
    write_history([1] * 30, notice=1)
    run = cli("benchmark", suite, "--data", ".")
    assert (run.status, "long enough" in run.err) == (2, True)


def write_program(optima):
    """Trucks cost 10, and each that is missing 30. Five or eight are needed, so 80 is the best."""
    Path("trucks.cor").write_text(
        "NAME\nROWS\n N obj\n G need\nCOLUMNS\n M 'MARKER' 'INTORG'\n x obj 10 need 1\n"
        " M 'MARKER' 'INTEND'\n y obj 30 need 1\nBOUNDS\n UP B x 10\nENDATA"
    )
    Path("trucks.tim").write_text("TIME\nPERIODS\n x obj ONE\n y need TWO\nENDATA")
    Path("trucks.sto").write_text(
        "STOCH\nINDEP DISCRETE\n RHS need 5 TWO 0.5\n RHS need 8 TWO 0.5\nENDATA"
    )
    Path("optima.csv").write_text(f"name,optimum\n{optima}\n")


@pytest.mark.parametrize(("optimum", "gap", "status"), [(80, 0, ""), (64, 25, "not ")])
def test_programs_gives_each_methods_gap_to_the_stated_optimum(cli, optimum, gap, status):
    write_program(f"trucks,{optimum}\nabsent,1")
    rows = {
        row["method"]: row for row in measured(cli, "programs", "--family", "trucks")["programs"]
    }
    assert len(rows) == 11
    assert min(row["gap %"] for row in rows.values()) == gap
    assert [rows[name]["gap %"] for name in ("exact", "HiGHS", "HiGHS, priced afresh")] == [gap] * 3
    assert (rows["exact"]["status"], rows["HiGHS"]["status"]) == ("optimal", f"{status}within 1%")


def test_programs_sets_the_default_against_a_rival_on_synthetic_ones(cli):
    flags = ("--family", "facility-location", "--instances", "2", "--time-limit", "0.2")
    default, rival = cli("benchmark", "programs", *flags, "--rival", "rounding", "--json").json[
        "programs"
    ]
    assert (default["method"], default["behind learned"], rival["method"]) == (
        "learned",
        0,
        "rounding",
    )
    assert rival["behind learned"] == pytest.approx(rival["gap %"] - default["gap %"])
    assert "Did you mean 'sampled'" in cli("benchmark", "programs", "--rival", "sample").err


@pytest.mark.parametrize(
    ("optima", "words"),
    [
        ("trucks;80", "not a row of name,optimum"),
        ("trucks,0", "is 0"),
        ("truck,80", "Did you mean"),
    ],
)
def test_programs_refuses_optima_that_it_cannot_use(cli, optima, words):
    write_program(optima)
    run = cli("benchmark", "programs", "--data", ".", "--family", "trucks")
    assert (run.status, words in run.err) == (2, True)
