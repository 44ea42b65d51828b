import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import l2o
from tests.support import instance, van

NAME = '<script>alert(1)</script> $a$ & "b"'
PROBE = """<!DOCTYPE html><iframe src="report.html" width="1000"></iframe><script>
onload = () => {
  const page = frames[0].document;
  document.body.textContent = ["RESULT", [...page.images].filter(i => i.naturalWidth > 0).length,
    page.scripts.length, page.documentElement.scrollWidth <= 1000,
    encodeURIComponent(page.querySelector("h1").textContent)].join(" ");
};</script>"""


@pytest.fixture
def page(cli):
    days = [
        {"name": NAME, "sizes": [4], "counts": [count], "spot": [van(cost=30)]}
        for count in (1, 2, 2, 5)
    ]
    l2o.write(instance(name=NAME, offers=[van(name=NAME)], scenarios=days), "i.json")
    assert cli("plan", "i.json", "--report", "report.html").status == 0
    return Path("report.html")


def test_the_page_is_self_contained(page):
    text = page.read_text()
    assert "<script" not in text
    assert {source[:10] for source in re.findall(r'(?:src|href)="([^"]*)"', text)} == {"data:image"}


def test_chromium_shows_every_chart_and_names_as_text(page, tmp_path):
    from urllib.parse import unquote

    browser = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if not browser and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    (tmp_path / "probe.html").write_text(PROBE)
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]
    flags += [
        "--disable-component-update",
        "--disable-sync",
        "--allow-file-access-from-files",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    shown = subprocess.run(
        [browser, *flags, "--dump-dom", (tmp_path / "probe.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    ).stdout
    images, scripts, fits, heading = re.search(
        r"RESULT (\d+) (\d+) (\w+) ([^<\s]+)", shown
    ).groups()
    assert (images, scripts, fits, unquote(heading)) == ("5", "0", "true", f"Book 1 x {NAME}")
