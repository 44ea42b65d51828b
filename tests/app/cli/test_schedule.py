import csv
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import l2o
from tests.histories import on, weekly
from tests.processes import ENVIRONMENT, running, wait_for
from tests.support import EXAMPLES

TABLES = ("--orders", "o.csv", "--rates", "r.csv")
FROM = ("--from", on(70))


@pytest.fixture(autouse=True)
def tables(cli):
    rows = [
        f"{on(day)},{depot},1,{round(total * share)}\n"
        for day, total in enumerate(weekly(11))
        for depot, share in (("north", 1), ("south", 0.5))
        if total
    ]
    Path("o.csv").write_text("date,depot,size,quantity\n" + "".join(rows))
    Path("r.csv").write_text("name,capacity,cost,spot_cost\n=van,10,10,20\n")


def vans(schedule):
    return [day["booked"].get("=van", 0) for day in schedule["days"]]


def test_the_file_is_what_python_gives_and_opens_again(cli):
    run = cli("schedule", *TABLES, *FROM, "--json", "-o", "s.json")
    history = l2o.read(orders="o.csv", rates="r.csv")
    expected = l2o.schedule(history, start=str(on(70)), days=7, commit="day", forecast="auto")
    assert run.json | {"seconds": 0} == expected.to_dict() | {"seconds": 0}
    assert (run.json["format"], run.json["days"][0]["date"]) == ("l2o-schedule/1", str(on(70)))
    assert l2o.read_schedule("s.json").days == expected.days
    assert "12 rows dated 2026-03-16 or later are not used" in run.err


def test_the_terminal_the_tables_and_the_page(cli):
    shown = cli("schedule", *TABLES, *FROM, "-o", "s.csv", "--report", "s.html").out
    cli("schedule", *TABLES, *FROM, "-o", "s.xlsx")
    page = Path("s.html").read_text()
    for text in (shown, page):
        assert "does not hold for the real days" in text
        assert "would have cost on" in text
        assert "proven" not in text
    assert page.count("<img") == 2
    assert f"<dd>--from {on(70)}</dd>" in page
    rows = list(csv.DictReader(Path("s.csv").read_text("utf-8-sig").splitlines()))
    cells = list(openpyxl.load_workbook("s.xlsx").active.values)
    assert [int(row["book =van"]) for row in rows] == [row[2] for row in cells[1:]]
    assert int(rows[0]["book =van"]) == pytest.approx(30, abs=1)


def test_depots_side_by_side_with_their_known_orders(cli):
    Path("k.csv").write_text(f"date,depot,size,quantity\n{on(76)},south,1,30\n")
    flags = (*TABLES, *FROM, "--by", "depot", "--known", "k.csv", "--json")
    alone, parallel = (cli("schedule", *flags, *more).json for more in ((), ("--workers", 2)))
    assert alone["format"] == "l2o-schedules/1"
    north, south = (alone["schedules"][name] for name in ("north", "south"))
    assert [each["days"] for each in parallel["schedules"].values()] == [
        north["days"],
        south["days"],
    ]
    assert (vans(north)[0], vans(south)[0]) == pytest.approx((20, 10), abs=1)
    assert (vans(north)[6], vans(south)[6]) == (0, 3)
    Path("k.csv").write_text(f"date,depot,size\n{on(76)},east,1\n")
    assert "'east' has no orders in the history" in cli("schedule", *flags).err


def test_a_depot_that_has_closed_books_nothing(cli):
    lines = Path("o.csv").read_text().splitlines(keepends=True)
    kept = [line for line in lines if "south" not in line or line < str(on(28))]
    Path("o.csv").write_text("".join(kept))
    schedules = cli("schedule", *TABLES, *FROM, "--by", "depot", "--json").json["schedules"]
    assert vans(schedules["south"]) == [0] * 7


def test_spot_quotes_for_coming_dates(cli):
    Path("s.csv").write_text(f"date,name,spot_cost\n{on(71)},=van,4\n")
    booked = vans(cli("schedule", *TABLES, *FROM, "--spot", "s.csv", "--json").json)
    assert booked[:3] == pytest.approx([30, 0, 15], abs=1)


def test_an_infeasible_date_is_status_3_and_still_an_answer(cli):
    Path("r.csv").write_text("name,capacity,cost,count\nvan,10,10,26\n")
    run = cli("schedule", *TABLES, *FROM)
    assert (run.status, "26 x van" in run.out) == (3, True)
    assert run.err.count("Not every order can be served") == run.err.count("--service") == 1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--from", "16.3.2026"], "as in 2026-07-06"),
        (["--from", "2020-01-01"], "Choose a later --from"),
        (["--by", "weekday"], "--commit weekday"),
        (["--period", "week"], "Remove --period"),
        (["--calendar", "absent.csv"], "no such file"),
        (["-o", "o.csv"], "also an input"),
    ],
)
def test_bad_input(cli, flags, words):
    run = cli("schedule", *TABLES, *flags)
    assert (run.status, run.out, words in run.err) == (2, "", True)


def test_the_example(cli):
    files = {"orders": "history", "rates": "rates", "calendar": "calendar", "known": "known"}
    flags = [
        part for flag, name in files.items() for part in (f"--{flag}", EXAMPLES / f"{name}.csv")
    ]
    days = cli("schedule", *flags, "--from", "2026-09-28", "--holidays", "DE", "--json").json[
        "days"
    ]
    assert days[2]["demand"]["median"] > 1.4 * days[3]["demand"]["median"]  # the promotion
    assert [bool(day["booked"]) for day in days] == [True] * 5 + [False] * 2


def test_the_backtest_sets_the_schedule_beside_the_rules(cli):
    flags = ("--first", 42, "--horizon", 7, "--count-empty-days", "--report", "b.html", "--json")
    rows = {row["policy"]: row for row in cli("backtest", *TABLES, *flags).json["summary"]}
    assert rows["foresight"]["total_cost"] < rows["schedule"]["total_cost"]
    for policy in ("schedule", "recent", "foresight"):
        row = rows[policy]
        assert row["percent_above_l2o"] == pytest.approx(
            100 * (row["total_cost"] / rows["l2o"]["total_cost"] - 1)
        )
        assert 0 < row["margin_percent"] < 5 < -row["percent_above_l2o"]
    page = Path("b.html").read_text()
    assert page.count("<img") == 2
    assert "<dd>--first 42, --horizon 7, --count-empty-days</dd>" in page


def test_pallets_stay_whole_and_costs_have_their_currency(cli):
    for name, title in (("o.csv", "size"), ("r.csv", "capacity")):
        Path(name).write_text(Path(name).read_text().replace(title, "pallets"))
    shown = cli(
        "schedule", *TABLES, *FROM, "--currency", "EUR", "-o", "s.json", "--report", "s.html"
    )
    schedule = l2o.read_schedule("s.json")
    assert schedule.unit == "pallets"
    assert {total % 1 for day in schedule.days for _, total in day.demand} == {0}
    for text in (shown.out.lower(), Path("s.html").read_text().lower()):
        assert all(words in text for words in ("likely pallets", "cost (eur)", " eur in all"))


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full and a limit on file sizes")
@pytest.mark.parametrize(
    "command", ["{} --json > /dev/full", "{} > /dev/full", "ulimit -f 1; {} -o s.xlsx"]
)
def test_a_full_disk_is_one_line(command):
    schedule = f"l2o schedule {' '.join(TABLES)} --forecast recent --days 60"
    run = subprocess.run(
        command.format(schedule), shell=True, env=ENVIRONMENT, capture_output=True, text=True
    )
    assert (run.returncode, "cannot be written" in run.stderr) == (2, True)
    assert "Traceback" not in run.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_ctrl_c_does_not_wait_for_one_workers_task():
    script = (
        "import pathlib, signal, time, l2o.app.cli.main, l2o.app.service.scheduling as service;"
        # Tests that run in a shell's background would inherit an ignored Ctrl-C.
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "service._work = lambda _: (pathlib.Path('busy').touch(), time.sleep(600));"
        "l2o.app.cli.main.main()"
    )
    with running(sys.executable, "-c", script, "schedule", *TABLES, "--workers", 1) as process:
        wait_for(Path("busy").exists)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130


def test_a_due_column_that_only_the_known_orders_have_is_theirs_alone(cli):
    def schedule(due):
        rows = f"{on(70)},1,205,{due}\n{on(71)},1,205,{on(71)}\n"
        Path("k.csv").write_text("date,size,quantity,due\n" + rows)
        flags = ("--days", 2, "--forecast", "history", "--wait", 1, "--json")
        return cli("schedule", *TABLES, *FROM, *flags, "--known", "k.csv", "--due-column", "due")

    at_once, later = schedule(on(70)), schedule(on(71))
    assert "only the known orders have due dates" in at_once.err
    assert (sum(vans(at_once.json)), sum(vans(later.json))) == (42, 41)


@pytest.mark.parametrize(
    "command",
    [
        ("schedule",),
        ("schedule", "--known", "o.csv"),
        ("backtest",),
        ("dispatch", "--date", on(70)),
    ],
)
def test_a_due_column_that_no_orders_have_is_refused(cli, command):
    assert "there is no column 'due'" in cli(*command, *TABLES, "--due-column", "due").err
