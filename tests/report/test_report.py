"""The HTML report of a plan."""

import html
import os
import re
import shutil
import subprocess
from base64 import b64decode
from pathlib import Path
from urllib.parse import unquote

import pytest

import l2o
from l2o.app.cli.main import main
from l2o.report.plots.figures import CRIMSON
from tests.support import instance, van

NAME = '<script>alert(1)</script> $a$ & "b"'
PROBE = """<!DOCTYPE html><iframe src="report.html" width="1000"></iframe><script>
onload = () => {
  const page = frames[0].document;
  document.body.textContent = ["RESULT", [...page.images].filter(i => i.naturalWidth > 0).length,
    page.scripts.length, page.documentElement.scrollWidth <= 1000,
    encodeURIComponent(page.querySelector("h1").textContent)].join(" ");
};</script>"""


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    days = [
        {"name": NAME, "sizes": [4], "counts": [count], "spot": [van(cost=30)]}
        for count in (1, 2, 2, 5)
    ]
    l2o.write(instance(name=NAME, offers=[van(name=NAME)], scenarios=days), folder / "i.json")
    report = folder / "report.html"
    with pytest.raises(SystemExit) as ended:
        main(["plan", str(folder / "i.json"), "--method", "learned", "--report", str(report)])
    assert not ended.value.code
    return report


def test_the_report_is_self_contained(page):
    text = page.read_text()
    assert "<script" not in text
    assert {source[:10] for source in re.findall(r'(?:src|href)="([^"]*)"', text)} == {"data:image"}


def test_chromium_shows_every_chart_and_names_as_text(page, tmp_path):
    browser = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if not browser and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    probe = page.with_name("probe.html")
    probe.write_text(PROBE)
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--allow-file-access-from-files",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    shown = subprocess.run(
        [browser, *flags, "--dump-dom", probe.as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    ).stdout
    images, scripts, fits, heading = re.search(
        r"RESULT (\d+) (\d+) (\w+) ([^<\s]+)", shown
    ).groups()
    assert (images, scripts, fits, unquote(heading)) == ("5", "0", "true", f"Book 1 x {NAME}")


def report_of(cli, orders, *flags):
    Path("o.csv").write_text(orders)
    Path("r.csv").write_text("name,Volume (m3),Payload (kg),cost,spot_cost\nvan,12,1200,100,180\n")
    run = cli("plan", "--orders", "o.csv", "--rates", "r.csv", "--report", "r.html", *flags)
    assert run.status == 0, run.err
    page = html.unescape(Path("r.html").read_text())
    charts = [b64decode(each).decode() for each in re.findall(r"base64,([^\"]*)", page)]
    return " ".join(re.sub(r"<[^>]*>", " ", page).split()), charts


def test_the_report_says_what_it_is_based_on(cli):
    rows = "2026-03-02,5,road,3\n2026-03-02,?,road,1\n2026-03-03,6,road,1\n2026-03-03,6,air,1\n"
    flags = "--skip-bad-rows", "--where", "mode=road", "--current", "van=3", "--currency", "EUR"
    text, charts = report_of(
        cli, "date,Volume (m3),mode,Cartons\n" + rows, *flags, "--accept-guesses"
    )
    for words in (
        "Orders o.csv Rate card r.csv Period 2026-03-02 to 2026-03-03",
        "size from 'Volume (m3)'",
        "--where mode=road, --skip-bad-rows",
        "2 of 4 used; left out: 1 with a bad cell, 1 outside this selection",
        "Not every row is used. Of 4 rows, these are left out: 1 with a bad cell",
        "van 12 m³ 1,200 kg 100.00 180.00",
        "saves 200.00 EUR a day (66.7%), or 400.00 EUR over these 2 days",
        "Warning. o.csv: each row is read as one item, but the column 'Cartons'",
        "above 180.00 EUR (+80.0%), book nothing",
    ):
        assert words in text
    assert ("the model" in text, len(charts)) == (False, 3)


def test_the_chart_is_by_the_limit_that_fills_first_and_marks_unserved_days(cli):
    rows = "2026-03-02,1,600,4\n2026-03-03,1,600,4\n2026-03-04,1,1300,1\n"
    text, charts = report_of(cli, "date,volume,weight,quantity\n" + rows, "--unserved-cost", 500)
    assert "vehicles fill up by weight first" in text
    assert "Fill by weight booked vehicles are 66.7% full" in text
    assert "Total weight, kg" in charts[0]
    assert ("items unserved" in charts[0], CRIMSON in charts[0]) == (True, True)
