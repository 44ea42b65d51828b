import io
import shlex
import shutil

import openpyxl
import pytest

from tests.app.web.serving import CARD, awkward_export

BY_HAND = {"2026-07-06": {"large van": 2}}
RUNS = {
    "plan": ("parcels", {"kind": "plan", "scale_demand": 1.2, "prices": {"large van": 150}}),
    "priced": ("parcels", {"kind": "plan", "booking": {"large van": 1}}),
    "schedule": (
        "parcels",
        {"kind": "schedule", "start": "2026-07-06", "days": 2, "fixed": BY_HAND},
    ),
    "options": (
        "parcels",
        {
            "kind": "schedule",
            "days": 1,
            "forecast": "history",
            "service": 0.9,
            "keep_odd_days": True,
        },
    ),
    "dispatch": ("book", {"kind": "dispatch", "start": "2026-09-28", "booking": {"box truck": 1}}),
}


@pytest.mark.parametrize("name", RUNS)
def test_the_command_repeats_the_run(server, cli, tmp_path, name):
    example, request = RUNS[name]
    setup = server.example(example)
    run = server.answered(setup, **request)
    assert (run["status"], run["request"]) == ("done", request), run["error"]
    shutil.copytree(server.folder / "setups" / setup, tmp_path, dirs_exist_ok=True)
    if "fixed" in request:
        for file in server.ended(run["id"])["downloads"]:
            content = server.request("GET", f"/api/runs/{run['id']}/downloads/{file}").body
            (tmp_path / file).write_bytes(content)
    command = server.get(f"/runs/{run['id']}/view")["command"]
    repeated = cli(*shlex.split(command)[1:], "--json").json
    answer = server.get(f"/runs/{run['id']}/answer")
    cost = "cost" if name == "dispatch" else "expected_cost"
    assert answer["format"] == repeated["format"]
    assert answer.get("booked") == repeated.get("booked")
    assert answer[cost] == pytest.approx(repeated[cost])


def test_a_date_that_is_booked_by_hand_stays_so_and_costs_more(server):
    setup = server.example("parcels")
    request = RUNS["schedule"][1]
    fixed = server.answer(setup, **request)
    free = server.answer(setup, **request | {"fixed": None})
    assert fixed["days"][0]["booked"] == {"large van": 2}
    assert fixed["days"][0]["expected_cost"] > free["days"][0]["expected_cost"]


def test_a_run_keeps_the_files_that_it_began_with(server):
    setup = server.setup_with({"orders.csv": awkward_export(4), "rates.csv": CARD})
    server.choose(setup, "Count them")
    run = server.start_run(setup, kind="plan")
    server.call("PUT", f"/setups/{setup}/card", {"rows": [["name", "capacity"], ["bike", "1"]]})
    assert server.ended(run)["status"] == "done"
    book = server.request("GET", f"/api/runs/{run}/downloads/bookings.xlsx").body
    rows = list(openpyxl.load_workbook(io.BytesIO(book)).active.values)
    assert {row[0]: row[1] for row in rows[1:] if row[1]} == server.get(f"/runs/{run}/answer")[
        "booked"
    ]


def test_a_field_that_a_run_would_ignore_is_refused(server):
    runs = f"/api/setups/{server.example('parcels')}/runs"
    reply = server.request("POST", runs, {"kind": "plan", "wait": 1})
    assert reply.status == 400
    assert "wait" in reply.json["detail"]
    defaults = {"kind": "dispatch", "days": 7, "fixed": None, "time_limit": None}
    assert server.request("POST", runs, defaults).json["request"] == {"kind": "dispatch"}


def test_a_value_beyond_its_limit_is_named_by_its_label(server):
    runs = f"/api/setups/{server.example('parcels')}/runs"
    reply = server.request("POST", runs, {"kind": "schedule", "days": 93})
    assert (reply.status, reply.json["detail"][:16]) == (422, "Number of dates:")


def test_todays_practice_is_priced_beside_a_booking_by_hand(server):
    setup = server.setup_with({"orders.csv": awkward_export(2), "rates.csv": CARD})
    server.choose(setup, "Count them")
    answer = server.answer(setup, kind="plan", booking={"truck": 1}, current={"truck": 9})
    assert answer["risk"]["current"]["expected_cost"] == 9 * 220


def test_a_bad_cell_is_named_in_the_pages_words(server):
    orders = "date,volume (m3)\n2026-03-02,4\n2026-03-03,lots\n2026-03-04,5\n"
    setup = server.setup_with({"export.csv": orders, "rates.csv": CARD})
    check = server.get(f"/setups/{setup}/check")
    assert not check["is_ready"]
    assert check["tables"]["orders"]["rows"][1] == ["2026-03-03", "lots"]
    for text in (check["questions"][0]["finding"], server.run(setup, kind="plan")["error"]):
        assert "lots" in text
        assert "“Skip bad rows”" in text
        assert str(server.folder) not in text
    failed = server.run(setup, kind="plan")
    assert [each["options"] for each in failed["choices"]] == [{"setup": {"skip_bad_rows": True}}]
    server.choose(setup, failed["choices"][0]["label"])
    assert server.check(setup)["demand"] == {"2026-03-02": 4, "2026-03-04": 5}


def test_a_country_by_its_name_is_refused_in_plain_words(server):
    runs = f"/api/setups/{server.example('parcels')}/runs"
    reply = server.request("POST", runs, {"kind": "schedule", "holidays": "Poland"})
    assert reply.status == 422
    assert reply.json["detail"] == (
        "Public holidays: there is no country 'Poland'. Use its ISO code, such as DE, GB or BR."
    )


def test_the_chart_is_of_the_limit_that_binds(server):
    rows = [f"2026-03-0{day},1,600\n" * count for day, count in enumerate((2, 2, 2, 3), 2)]
    files = {
        "orders.csv": "date,volume (m3),weight (kg)\n" + "".join(rows),
        "rates.csv": "name,capacity (m3),max weight (kg),cost,spot cost\nvan,10,1300,100,180\n",
    }
    run = server.answered(server.setup_with(files), kind="plan")
    view = server.get(f"/runs/{run['id']}/view")
    chart = view["chart"]
    assert (chart["measure"], chart["unit"], chart["capacity"]) == ("weight", "kg", 1300)
    days = [(day["total"], day["is_hired"]) for day in chart["past"]]
    assert days == [(1200, False)] * 3 + [(1800, True)]
    assert view["unit"] == "m³"  # of the sizes in the loads
