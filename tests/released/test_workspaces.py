"""Folders of `l2o serve` as a release left them. Never rewrite them."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from tests.app.web.serving import Server

HERE = Path(__file__).parent


@contextmanager
def opened(name, tmp_path):
    """Its server, its one set-up and that one's run."""
    server = Server(shutil.copytree(HERE / name, tmp_path / "kept"))
    try:
        (setup,) = server.get("/setups")
        (run,) = server.get(f"/setups/{setup['id']}/runs")
        yield server, setup, run
    finally:
        server.kill()


def test_a_workspace_shows_its_run_and_repeats_it(tmp_path):
    with opened("workspace-1", tmp_path) as (server, setup, run):
        assert server.get(f"/runs/{run['id']}/answer")["booked"] == {"van": 1}
        assert server.get(f"/runs/{run['id']}/loads/2026-03-02")[0]["size"] == 9
        assert not run["is_outdated"]
        assert server.answered(setup["id"], **run["request"])["figures"] == run["figures"]


def test_a_workbook_keeps_its_sheets_and_gets_back_the_file_that_it_replaced(tmp_path):
    with opened("workspace-1-workbook", tmp_path) as (server, setup, run):
        used = {table["role"]: table["sheets"] for table in setup["tables"] if table["is_used"]}
        assert used == {"orders": ["Orders"], "rates": ["Rates"], "tariff": ["Tariff"]}
        assert set(server.check(setup["id"])["demand"].values()) == {90}
        assert run["is_outdated"]
        assert server.request("GET", f"/api/runs/{run['id']}/downloads/report.html").status == 200
        (earlier,) = (table["id"] for table in run["tables"] if table["role"] == "orders")
        server.call("PATCH", f"/setups/{setup['id']}/files/{earlier}", {"role": "orders"})
        assert set(server.check(setup["id"])["demand"].values()) == {40}


def test_a_workspace_keeps_its_question_its_undo_and_what_its_dispatch_held(tmp_path):
    with opened("workspace-2", tmp_path) as (server, setup, run):
        assert run["mark"]
        assert "other.csv" in server.check(setup["id"])["questions"][0]["finding"]
        server.call("POST", f"/setups/{setup['id']}/undo")
        tuesday = server.answer(setup["id"], kind="dispatch", start="2026-03-10")
        assert [(line["order"], line["sent"]) for line in tuesday["orders"]] == [("B", 1)]


def test_a_workspace_keeps_its_answers_and_what_was_seen_of_its_files(tmp_path):
    with opened("workspace-2-answers", tmp_path) as (server, setup, run):
        assert {each["text"] for each in server.check(setup["id"])["answers"]} == {
            "1 cancelled row left out",
            "'Monthly rate' is divided by 21",
            "l2o reads the rate card from A1:2",
            "The sheet 'Terms' is left unused",
        }
        assert not run["is_outdated"]
        assert server.answered(setup["id"], **run["request"])["figures"] == run["figures"]
