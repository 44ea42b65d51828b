"""A full disk, a kill, a shared folder, and a press of Stop."""

import os
import resource
import stat

import psutil
import pytest

from l2o.app.web.records import Run
from l2o.app.web.server import with_usual_ports
from l2o.app.web.state import MOST_STARTS
from l2o.app.web.storage.store import Store
from l2o.app.web.workers import LOST
from tests.app.web.serving import CARD, awkward_export, hard_files
from tests.processes import has_ended, wait_for


def is_private(path):
    return not stat.S_IMODE(os.stat(path).st_mode) & 0o077


def test_no_one_else_can_read_the_orders(server):
    run = server.answered(server.example("parcels"), kind="plan")
    kept = ("l2o.sqlite", f"setups/{run['setup']}", f"runs/{run['id']}")
    assert all(is_private(server.folder / name) for name in kept)


def test_a_run_whose_worker_is_killed_fails_and_the_next_file_is_read(server):
    run = server.start_run(server.setup_with(hard_files()), kind="plan", time_limit=600, gap=0)
    wait_for(lambda: (server.get(f"/runs/{run}")["progress"] or {}).get("cost"))
    workers = psutil.Process(server.process.pid).children()
    for worker in workers:
        worker.kill()
    wait_for(lambda: all(has_ended(worker.pid) for worker in workers))
    ended = server.ended(run)
    assert (ended["status"], ended["error"]) == ("failed", LOST)
    assert server.check(server.example("parcels"))["is_ready"]


def test_after_a_kill_drafts_are_gone_and_each_run_says_what_it_lacks(server):
    setup = server.setup_with(hard_files())
    draft = server.folder / "setups" / setup / ".0123456789abcdef"
    draft.write_text("order,da")
    run = server.answered(setup, kind="plan", time_limit=0.5)
    server.kill()
    store = Store(server.folder)
    fatal = store.save(Run(setup, {"kind": "plan"}, [], {}, status="running", starts=MOST_STARTS))
    store.close()
    server.start()
    assert "ended twice" in server.get(f"/runs/{fatal.id}")["error"]
    after = server.get(f"/runs/{run['id']}")
    assert (after["status"], after["is_final"]) == ("done", True)
    assert "ended before" in after["unwritten"]["report.html"]
    assert "report.html" not in after["downloads"]
    assert not draft.exists()


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="It limits another process's files")
def test_the_workers_outlive_a_full_disk(server):
    setup = server.setup_with(hard_files())
    runs = [server.start_run(setup, kind="plan", time_limit=600, gap=0) for _ in range(2)]
    wait_for(lambda: all((server.get(f"/runs/{r}")["progress"] or {}).get("cost") for r in runs))
    usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
    try:
        for path, body in (("runs", {"kind": "plan"}), ("files?name=a.csv", CARD)):
            refused = server.request("POST", f"/api/setups/{setup}/{path}", body)
            assert (refused.status, "disk is full" in refused.json["detail"]) == (507, True)
        for run in runs:
            server.call("POST", f"/runs/{run}/stop")
        wait_for(lambda: all(server.get(f"/runs/{run}")["status"] == "stopped" for run in runs))
    finally:
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)
    small = server.setup_with({"orders.csv": awkward_export(2), "rates.csv": CARD})
    server.choose(small, "Count them")
    assert server.answer(small, kind="plan")["booked"]


def test_a_browser_names_no_usual_port():
    hosts = with_usual_ports(["localhost:80", "[::1]:443", "team.invalid:8080"])
    assert hosts[3:] == ["localhost", "[::1]"]


def stopped_when(server, has_come, **request):
    """A run that is stopped once its progress `has_come` so far."""
    run = server.start_run(server.setup_with(hard_files()), **request)
    wait_for(lambda: has_come(server.get(f"/runs/{run}")["progress"] or {}))
    server.call("POST", f"/runs/{run}/stop")
    wait_for(lambda: server.get(f"/runs/{run}")["status"] != "running")
    return server.get(f"/runs/{run}")


def test_a_stopped_plan_claims_no_saving_that_it_has_not_priced(server):
    run = stopped_when(server, lambda now: now.get("cost"), kind="plan", time_limit=600, gap=0)
    assert run["status"] == "stopped"
    saving = server.get(f"/runs/{run['id']}/view")["lines"]["Saving"]
    assert saving.startswith("not known")


def test_a_stopped_schedule_offers_no_booking_for_a_date_that_it_has_not_solved(server):
    def has_one_date(now):
        return now.get("stage") == "booking" and now["done"]

    run = stopped_when(server, has_one_date, kind="schedule", days=40, time_limit=40, gap=0)
    assert run["status"] == "stopped"
    answer = server.get(f"/runs/{run['id']}/answer")
    assert answer["unsolved"]
    assert len(server.get(f"/runs/{run['id']}/view")["days"]) == 40 - len(answer["unsolved"])
    assert not [name for name in run["figures"] if "Cost" in name]
    server.call("PUT", f"/runs/{run['id']}/mark")
    booked = server.get(f"/setups/{run['setup']}/booked/{answer['unsolved'][0]}")
    assert booked == {"run": None, "booking": None}


def test_a_backtest_that_is_stopped_in_its_first_round_has_no_figures(server):
    def is_under_way(now):
        return now.get("stage") in ("reading", "replaying")

    run = stopped_when(server, is_under_way, kind="backtest", time_limit=600)
    assert (run["status"], run["figures"]) == ("failed", {})
