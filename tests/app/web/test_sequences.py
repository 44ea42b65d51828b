"""A seeded planner drops, edits, runs, stops, undoes and restarts, against a model of the data."""

import random
from dataclasses import dataclass, replace
from datetime import date, timedelta

import pytest

from tests.app.web.serving import csv_of, workbook_of

MONDAY = date(2026, 3, 2)
ORDER_TITLES = ("order", "date", "volume (m3)")
CARD_TITLES = ("name", "capacity (m3)", "cost", "spot cost")
# Names say nothing true, and come again.
NAMES = ("export", "rates", "orders_generated", "tariff", "products")
STEPS = 24


@dataclass(frozen=True)
class Data:
    weeks: tuple = ()  # each is a tuple of rows
    card: tuple = ()

    def rows(self, first_week=0):
        return [ORDER_TITLES, *(row for week in self.weeks[first_week:] for row in week)]


class Planner:
    def __init__(self, server, seed):
        self.server = server
        self.draw = random.Random(seed)
        self.setup = server.setup_with({})
        self.states = [Data()]
        self.given = []  # the bytes of each file that was accepted
        self.new_card()
        self.new_week()

    @property
    def data(self):
        return self.states[-1]

    def _week(self, number):
        days = [MONDAY + timedelta(7 * number + day) for day in range(5)]
        return tuple((f"{d:%j}-{n}", d, self.draw.randint(1, 9)) for d in days for n in range(3))

    def _card(self):
        van, truck = self.draw.randint(60, 140), self.draw.randint(150, 300)
        return (CARD_TITLES, ("van", 10, van, 190), ("truck", 30, truck, 420))

    def _drop(self, data, *tables):
        name = self.draw.choice(NAMES)
        if len(tables) == 1 and self.draw.random() < 0.6:
            name, content = f"{name}.csv", csv_of(tables[0]).encode()
        else:
            sheets = dict(zip(self.draw.sample(NAMES, len(tables)), tables, strict=True))
            name, content = f"{name}.xlsx", workbook_of(sheets | {"Notes": [("Hello",)]})
        self.server.drop(self.setup, name, content)
        self.given.append(content)
        self.states.append(data)

    def _longer(self):
        return replace(self.data, weeks=(*self.data.weeks, self._week(len(self.data.weeks))))

    def new_week(self):
        data = self._longer()
        self._drop(data, data.rows(-1))

    def rolling_export(self):
        data = self._longer()
        self._drop(data, data.rows(-2))

    def corrected_export(self):
        data = replace(self.data, weeks=tuple(map(self._week, range(len(self.data.weeks)))))
        self._drop(data, data.rows())

    def workbook(self):
        data = replace(self._longer(), card=self._card())
        self._drop(data, data.rows(), data.card)

    def new_card(self):
        data = replace(self.data, card=self._card())
        self._drop(data, data.card)

    def edit_card(self):
        self.states.append(replace(self.data, card=self._card()))
        rows = [list(map(str, row)) for row in self.data.card]
        self.server.call("PUT", f"/setups/{self.setup}/card", {"rows": rows})

    def no_table(self):
        content = self.draw.choice([b"", b"%PDF-1.7", b"Thank you\n"])
        path = f"/api/setups/{self.setup}/files?name={self.draw.choice(NAMES)}.csv"
        assert self.server.request("POST", path, content).status == 400

    def undo(self):
        if len(self.states) > 3:
            self.states.pop()
            self.server.call("POST", f"/setups/{self.setup}/undo")

    def stopped_run(self):
        run = self.server.start_run(self.setup, kind="plan", scale_demand=3)
        self.server.call("POST", f"/runs/{run}/stop")

    def require_all_files(self):
        tables = self.server.get(f"/setups/{self.setup}")["tables"]
        paths = (f"/api/setups/{self.setup}/files/{table['id']}" for table in tables)
        assert set(self.given) <= {self.server.request("GET", path).body for path in paths}

    def require_the_demand(self):
        check = self.server.check(self.setup)
        totals = {}
        for _, day, size in self.data.rows()[1:]:
            totals[str(day)] = totals.get(str(day), 0) + size
        assert (check["questions"], check["demand"]) == ([], totals)

    def require_the_answer_of_a_new_setup(self):
        files = {"orders.csv": csv_of(self.data.rows()), "rates.csv": csv_of(self.data.card)}
        fresh = self.server.answer(self.server.setup_with(files), kind="plan", gap=0)
        own = self.server.answer(self.setup, kind="plan", gap=0)
        assert own["expected_cost"] == pytest.approx(fresh["expected_cost"])


def test_no_file_is_lost_and_the_answer_is_that_of_a_new_setup(server):
    planners = [Planner(server, seed) for seed in range(3)]
    for step in range(1, STEPS + 1):
        for each in planners:
            drops = (each.new_week, each.rolling_export, each.corrected_export, each.workbook)
            others = (each.new_card, each.edit_card, each.no_table, each.undo, each.stopped_run)
            each.draw.choice(drops + others)()
        if step == STEPS // 2:
            server.kill()
            server.start()
        for each in planners:
            each.require_all_files()
            each.require_the_demand()
            if step % 8 == 0:
                each.require_the_answer_of_a_new_setup()
