"""What all commands have in common: their help, their flags' values, and the log."""

import logging
import re
import subprocess
import sys
from pathlib import Path

import pytest

from l2o.app.cli.application import COMMANDS
from tests.processes import ENVIRONMENT
from tests.support import EXAMPLES

TABLES = ("--orders", EXAMPLES / "orders.csv", "--rates", EXAMPLES / "rates.csv")
MOST_COMMON_FLAGS = 15


def flags_listed(run):
    assert run.status == 0
    return re.findall(r"^\W (--[\w-]+)", re.sub(r"\x1b\[[\d;]*m", "", run.out), re.MULTILINE)


@pytest.mark.parametrize("name", [name for panel in COMMANDS.values() for name in panel])
def test_the_short_help_is_short(cli, name):
    assert 0 < len(flags_listed(cli(name, "--help"))) <= MOST_COMMON_FLAGS


def test_the_full_help_has_every_flag_by_topic(cli):
    short, full = cli("schedule", "--help"), cli("schedule", "--help-all")
    assert {"--orders", "--from", "--help-all"} < set(flags_listed(short))
    assert {"--hold-cost", "--start", *flags_listed(short)} < set(flags_listed(full))
    assert ("Freight rules" in short.out, "Freight rules" in full.out) == (False, True)


def test_the_help_does_not_load_the_solver():
    script = (
        "import sys, l2o.app.cli.application as cli; cli.application();"
        "print(*{'numba', 'highspy', 'pandas', 'matplotlib'} & sys.modules.keys(), end='')"
    )
    run = subprocess.run([sys.executable, "-c", script], env=ENVIRONMENT, capture_output=True)
    assert (run.returncode, run.stdout) == (0, b"")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--price", "van"], "--price is 'van'. Write it as NAME=PRICE."),
        (["--price", "van=x"], "--price: 'x' is no number"),
        (["--price", "van=1", "--price", "van=2"], "--price gives 'van' as '1' and as '2'"),
        (["--size-per", "box"], "--size-per should be 'piece' or 'line'"),
        (["--current", "van=two"], "'van=two' is not a booking"),
        (["--current", "2"], "as in van=2"),
        (["--current", "absent.json"], "no such file"),
        (["--current", "van=2"], "the booking names 'van', which is not on offer"),
        (["--current", "small van=999"], "the booking has 999 x small van, which is more than"),
        (["--load-list", "loads.txt"], ".csv"),
        (["--current", "p.json", "--report", "p.json"], "also an input"),
        (["--report", "a", "--save-mapping", "a"], "also an input or another output"),
    ],
)
def test_a_bad_value_is_named_as_it_was_typed(cli, flags, words):
    run = cli("plan", *TABLES, *flags)
    assert (run.status, run.out) == (2, "")
    assert words in run.err


@pytest.mark.parametrize(
    "command",
    [
        ["plan", "--orders", "exports", "-o", "exports/a.csv"],
        ["evaluate", "exports/a.csv", *TABLES, "--load-list", "exports/a.csv"],
        ["backtest", "exports/a.csv", "--ledger", "exports/a.csv"],
        ["dispatch", *TABLES, "--booking", "exports/a.csv", "--load-list", "exports/a.csv"],
    ],
)
def test_no_output_overwrites_an_input(cli, command):
    Path("exports").mkdir()
    Path("exports/a.csv").write_text("kept")
    assert "also an input" in cli(*command).err
    assert Path("exports/a.csv").read_text() == "kept"


@pytest.mark.parametrize(
    ("command", "has_loads"),
    [("plan", True), ("dispatch", True), ("backtest", False), ("convert", False)],
)
@pytest.mark.parametrize("name", ["x.xlsx", "x.CSV"])
def test_json_is_not_written_under_a_spreadsheets_name(cli, command, has_loads, name):
    run = cli(command, *TABLES, "-o", name)
    assert (run.status, "writes JSON" in run.err, Path(name).exists()) == (2, True, False)
    assert (f"--load-list {name}" in run.err) == has_loads


def test_only_a_schedule_suggests_its_first_date_for_a_late_start(cli):
    assert "use --from 2030-01-07" in cli("schedule", *TABLES, "--start", "2030-01-07").err
    assert cli("plan", *TABLES, "--start", "2030-01-07").err.endswith("--end and --where.\n")


def test_the_librarys_log_is_shown_as_notes(cli, monkeypatch):
    def write_template(_path):
        logging.getLogger("l2o.formats").info("A note.")
        logging.getLogger("l2o.formats").debug("A detail.")

    monkeypatch.setattr("l2o.formats.reading.template.write_template", write_template)
    assert cli("template").err == "A note.\n"
    assert cli("template", "--verbose").err == "A note.\nl2o.formats: A detail.\n"
    assert list(map(type, logging.getLogger("l2o").handlers)) == [logging.NullHandler]
