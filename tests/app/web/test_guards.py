import re

import pytest

from l2o.app.web.guard import MOST_JSON_BYTES, MOST_UPLOAD_BYTES
from l2o.app.web.state import MOST_UNFINISHED, SOLVERS
from tests.app.web.serving import CARD, hard_files


def bearer(server):
    return {"Authorization": f"Bearer {server.token}"}


def test_every_route_needs_the_token(server):
    paths = server.request("GET", "/openapi.json").json["paths"]
    routes = [(verb.upper(), re.sub(r"{\w+}", "1", path)) for path in paths for verb in paths[path]]
    routes += [("GET", path) for path in ("/", "/static/main.js", "/openapi.json", "/nothing")]
    assert len(routes) > 20
    for method, path in routes:
        for headers in ({}, {"Authorization": "Bearer wrong"}):
            assert server.request(method, path, headers=headers).status == 401, path
    assert server.request("GET", "/?token=", headers={}).status == 401


@pytest.mark.parametrize(
    "header", [{"Host": "other.invalid"}, {"Origin": "http://other.invalid"}, {"Origin": "null"}]
)
def test_another_host_or_origin_is_refused_even_with_the_token(server, header):
    assert server.request("GET", "/api/setups", headers=bearer(server) | header).status == 403


def test_the_cookie_counts_only_from_the_page_itself(server):
    launch = server.request("GET", f"/?token={server.token}", headers={})
    assert "HttpOnly" in launch.headers["Set-Cookie"]
    assert "default-src 'none'" in launch.headers["Content-Security-Policy"]
    cookie = {"Cookie": launch.headers["Set-Cookie"].partition(";")[0]}
    assert server.request("GET", "/api/setups", headers=cookie).status == 200
    neighbour = cookie | {"Sec-Fetch-Site": "same-site"}
    assert server.request("GET", "/api/setups", headers=neighbour).status == 403
    assert server.request("POST", "/api/setups", {}, cookie).status == 403
    own = cookie | {"Origin": f"http://{server.host}"}
    assert server.request("POST", "/api/setups", {}, own).status == 201


def test_no_request_names_a_path_a_model_or_a_module(server, tmp_path):
    elsewhere = tmp_path / "rates.csv"
    elsewhere.write_text(CARD)
    setup = f"/api/setups/{server.example('parcels')}"
    for name in ("orders", "rates", "tariff", "products", "mapping", "model", "feature"):
        named = {name: str(elsewhere)}
        assert server.request("PATCH", setup, {"options": named}).status == 422
        assert server.request("POST", f"{setup}/answers", {"options": named}).status == 400
        assert server.request("POST", f"{setup}/runs", {"kind": "plan"} | named).status == 422
    for name in ("forecast", "forecasters", "method", "features", "known", "calendar", "ledger"):
        for kind in ("schedule", "backtest"):
            body = {"kind": kind, name: "own_module:forecast"}
            assert server.request("POST", f"{setup}/runs", body).status == 422


def test_a_file_stays_in_its_set_up_whatever_its_name(server):
    setup = server.setup_with({"../../rates*.csv": CARD})
    assert server.get(f"/setups/{setup}")["files"] == {"rates": "rates_.csv"}
    assert list(server.folder.rglob("rates_.csv")) == [
        server.folder / "setups" / setup / "rates_.csv"
    ]


@pytest.mark.parametrize(
    ("route", "most"), [("files?name=a.csv", MOST_UPLOAD_BYTES), ("runs", MOST_JSON_BYTES)]
)
def test_too_large_a_body_is_refused_before_it_is_read(server, route, most):
    headers = bearer(server) | {"Content-Length": str(most + 1)}
    reply = server.request("POST", f"/api/setups/{server.example('parcels')}/{route}", b"", headers)
    assert reply.status == 413
    assert f"{most // 2**20} MB" in reply.json["detail"]


def test_a_body_that_hides_its_length_is_limited_too(server):
    headers = bearer(server) | {"Content-Type": "application/json"}
    chunks = iter([b" " * MOST_JSON_BYTES + b"{}"])
    assert server.request("POST", "/api/setups", chunks, headers).status == 413


def test_a_full_queue_is_refused_and_the_server_still_answers(server):
    setup = server.setup_with(hard_files())
    request = {"kind": "plan", "time_limit": 600, "gap": 0}
    runs = [server.start_run(setup, **request) for _ in range(MOST_UNFINISHED)]
    assert server.request("POST", f"/api/setups/{setup}/runs", request).status == 429
    assert server.get(f"/setups/{server.example('parcels')}/check")["is_ready"]
    assert server.call("POST", f"/runs/{runs[SOLVERS]}/stop")["status"] == "failed"
    server.call("DELETE", f"/setups/{setup}")
    assert server.answer(server.example("parcels"), kind="plan")["booked"]


def test_another_host_needs_its_flag(cli):
    refused = cli("serve", "--no-browser", "--folder", "kept", "--host", "team.invalid")
    assert refused.status == 2
    assert "--public-name" in refused.err


def test_a_folder_has_one_server_at_a_time(server, cli):
    refused = cli("serve", "--no-browser", "--port", 0, "--folder", server.folder)
    assert refused.status == 2
    assert "has it open" in refused.err
