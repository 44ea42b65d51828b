"""A server of the tests' own, on loopback, and files to give it."""

import http.client
import io
import json
import random
import re
import subprocess
import sys
from datetime import date, timedelta
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import openpyxl

from tests.processes import wait_for

CARD = "name,capacity (m3),cost,spot cost\nvan,10,100,180\ntruck,30,220,400\n"
# An option as the command line or Python would word it.
FOREIGN_OPTION = re.compile(r"(?<![\w-])--[a-z][a-z-]+|`[a-z_]+(=[^`]*)?`")


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


def require_the_pages_words(reply):
    """Only the command that repeats a run may have flags."""
    media_type = reply.headers.get_content_type()
    if media_type == "text/html":
        text = re.sub(r"<style>.*?</style>|data:[^\"]+", "", reply.body.decode(), flags=re.DOTALL)
    elif media_type == "application/json" and reply.body:
        content = reply.json
        text = str(content | {"command": None} if isinstance(content, dict) else content)
    else:
        return
    found = FOREIGN_OPTION.search(text)
    assert not found, text[max(found.start() - 200, 0) : found.end() + 100]


class Server:
    def __init__(self, folder):
        self.folder = folder
        self.start()

    def start(self):
        flags = ["--no-browser", "--port", "0", "--folder", str(self.folder)]
        command = [sys.executable, "-m", "l2o", "serve", *flags]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.host = parts.netloc
        self.token = parts.query.removeprefix("token=")

    def kill(self):
        self.process.kill()
        self.process.communicate()

    def request(self, method, path, body=None, headers=None):
        """With `headers`, only those are sent."""
        if headers is None:
            headers = {"Authorization": f"Bearer {self.token}"}
        if isinstance(body, dict):
            body = json.dumps(body)
            headers = headers | {"Content-Type": "application/json"}
        connection = http.client.HTTPConnection(self.host, timeout=180)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            reply = Reply(response.status, response.headers, response.read())
        finally:
            connection.close()
        if path.startswith("/api/"):
            require_the_pages_words(reply)
        return reply

    def call(self, method, path, body=None):
        reply = self.request(method, f"/api{path}", body)
        assert reply.status < 300, reply.body
        return reply.json if reply.body else None

    def get(self, path):
        return self.call("GET", path)

    def example(self, name):
        return self.call("POST", "/setups", {"example": name})["id"]

    def setup_with(self, files):
        setup = self.call("POST", "/setups", {})["id"]
        for name, content in files.items():
            self.drop(setup, name, content)
        return setup

    def drop(self, setup, name, content, **more):
        body = content.encode() if isinstance(content, str) else content
        return self.call("POST", f"/setups/{setup}/files?{urlencode({'name': name} | more)}", body)

    def check(self, setup):
        return self.get(f"/setups/{setup}/check")

    def choose(self, setup, label):
        """Press the button of an open question."""
        choices = (each for asked in self.check(setup)["questions"] for each in asked["choices"])
        options = next(each["options"] for each in choices if each["label"].startswith(label))
        return self.call("POST", f"/setups/{setup}/answers", {"options": options})

    def answer(self, setup, **request):
        """The run is then deleted, which spares its worker the downloads."""
        run = self.answered(setup, **request)
        assert run["status"] == "done", run["error"]
        answer = self.get(f"/runs/{run['id']}/answer")
        self.get(f"/runs/{run['id']}/view")  # for the check of its words
        self.call("DELETE", f"/runs/{run['id']}")
        return answer

    def answered(self, setup, **request):
        run = self.start_run(setup, **request)
        wait_for(lambda: self.get(f"/runs/{run}")["status"] not in ("queued", "running"))
        return self.get(f"/runs/{run}")

    def start_run(self, setup, **request):
        return self.call("POST", f"/setups/{setup}/runs", request)["id"]

    def ended(self, run):
        wait_for(lambda: self.get(f"/runs/{run}")["is_final"])
        return self.get(f"/runs/{run}")

    def run(self, setup, **request):
        return self.ended(self.start_run(setup, **request))


def csv_of(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def workbook_of(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def awkward_export(weeks):
    """A title above the table, semicolons, decimal commas, markup, and cancelled orders."""
    draw = random.Random(1)
    lines = ["Shipments of the north depot;;;", "Order;Ship date;Volume (m3);Status"]
    for offset in range(7 * weeks):
        day = date(2026, 3, 2) + timedelta(offset)
        for _ in range(6 * (day.weekday() < 5)):
            size = f"{draw.uniform(1, 6):.1f}".replace(".", ",")
            status = "Cancelled" if draw.random() < 0.1 else "Shipped"
            lines.append(f"<img src=x onerror=alert({len(lines)})>;{day:%d.%m.%Y};{size};{status}")
    return "\n".join(lines) + "\n"


def hard_files():
    """No search proves a booking for these within a test."""
    draw = random.Random(2)
    lines = ["date,volume (l),weight (kg)"]
    for offset in range(50):
        day = date(2025, 1, 1) + timedelta(offset)
        for _ in range(draw.randint(80, 160)):
            size = draw.uniform(100, 600)
            lines.append(f"{day},{size:.2f},{(700 - size) * draw.uniform(0.7, 1.3):.2f}")
    card = ["name,capacity (l),max weight (kg),cost,spot cost"]
    card += [f"van {n},{900 + 97 * n},{1700 - 89 * n},{100 + n},{160 + 3 * n}" for n in range(8)]
    return {"orders.csv": "\n".join(lines), "rates.csv": "\n".join(card)}
