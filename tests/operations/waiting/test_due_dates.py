"""Several days of dispatching, against a search over every way to load the orders."""

import random
from typing import NamedTuple

import pytest

import l2o
from l2o.operations.waiting.ahead import Ahead, DayOffers
from l2o.operations.waiting.api import EFFORT
from l2o.operations.waiting.orders import Windows, open_orders
from l2o.operations.waiting.policy import DayOrders, Policy
from l2o.solver.packing.params import Effort
from tests.histories import on
from tests.support import instance, van

DAYS = 4
SEEDS = [*range(40), 312, 490]  # greedy loads alone fail the last two
KINDS = {
    "van": van(10, 10, max_weight=10),
    "cold": van(7, 9, "cold", max_weight=14, use_cost=6),
    "dry": van(13, 12, "dry", max_weight=9, accepts=["dry"]),
}


class Piece(NamedTuple):
    ready: int
    due: int
    size: int
    weight: int
    goods: str


class Week(NamedTuple):
    pieces: list
    booked: list  # units by name, for each day
    hirable: int  # vans a day
    closed: set
    apart: str | None

    def vehicles(self, day):
        if day in self.closed:
            return []
        names = [name for name, units in self.booked[day].items() for _ in range(units)]
        return [KINDS[name] for name in names + ["van"] * self.hirable]

    def orders(self, pieces):
        days = []
        for day in range(DAYS):
            own = [piece for piece in pieces if piece.ready == day]
            lines = list(dict.fromkeys(own))
            days.append(
                {
                    "name": str(on(day)),
                    "sizes": [line.size for line in lines],
                    "counts": [own.count(line) for line in lines],
                    "weights": [line.weight for line in lines],
                    "classes": [line.goods for line in lines],
                    "slack": [line.due - day for line in lines],
                    "spot": [van(10, 17, max_weight=10, count=self.hirable)],
                }
            )
        return instance(offers=list(KINDS.values()), scenarios=days, apart=self.apart)

    def fits(self, kind, load):
        goods = {piece.goods for piece in load}
        return (
            sum(piece.size for piece in load) <= kind["capacity"]
            and sum(piece.weight for piece in load) <= kind["max_weight"]
            and goods <= set(kind.get("accepts", goods))
            and not (self.apart and len(goods) > 1)
        )

    def can_serve(self, pieces, first=0):
        trips = [(day, kind, []) for day in range(first, DAYS) for kind in self.vehicles(day)]

        def place(rest):
            if not rest:
                return True
            for day, kind, load in trips:
                if rest[0].ready <= day <= rest[0].due and self.fits(kind, [*load, rest[0]]):
                    load.append(rest[0])
                    if place(rest[1:]):
                        return True
                    load.pop()
            return False

        return place(sorted(pieces, key=lambda piece: (piece.due, -piece.size)))


def tight_week(seed, last_ready):
    """Orders are added for as long as all can still be served, so there is little to spare."""
    draw = random.Random(seed)
    closed = {draw.choice([1, 2])} if draw.random() < 0.3 else set()
    booked = [
        {} if day in closed or draw.random() < 0.25 else {draw.choice(list(KINDS)): 1}
        for day in range(DAYS)
    ]
    week = Week([], booked, int(draw.random() < 0.2), closed, draw.choice([None, None, "all"]))
    for _ in range(12):
        ready = draw.choice([day for day in range(last_ready + 1) if day not in closed])
        due = draw.randint(ready, DAYS - 1)
        goods = draw.choice(["dry", "dry", "chilled"])
        line = [Piece(ready, due, draw.randint(1, 10), draw.randint(0, 6), goods)]
        line *= draw.choice([1, 1, 2])
        if len(week.pieces) < 8 and week.can_serve(week.pieces + line):
            week.pieces.extend(line)
    return week


@pytest.mark.parametrize("last_ready", [0, 2])
def test_daily_dispatches_miss_no_due_date_that_could_be_kept(last_ready):
    for seed in SEEDS:
        week = tight_week(seed, last_ready)
        bookings = {on(day): booked for day, booked in enumerate(week.booked)}
        closed = [f"{on(day):%a}" for day in week.closed]
        left = list(week.pieces)
        for day in sorted(set(range(DAYS)) - week.closed):
            dispatch = l2o.dispatch(week.orders(left), bookings, on(day), closed=closed)
            assert (dispatch.unserved, dispatch.warnings) == ([], []), (seed, day)
            lines = {
                on(n): list(dict.fromkeys(p for p in left if p.ready == n)) for n in range(DAYS)
            }
            unused = week.vehicles(day)
            for trip in dispatch.bins:
                load = [lines[ready][at] for ready, at, copies in trip.items for _ in range(copies)]
                unused.remove(KINDS[trip.offer])
                assert week.fits(KINDS[trip.offer], load)
                for piece in load:
                    assert piece.ready <= day <= piece.due
                    left.remove(piece)
        assert not left, seed


@pytest.mark.parametrize("effort", [Effort.GREEDY, EFFORT], ids=["schedule", "backtest"])
@pytest.mark.parametrize("last_ready", [0, 2])
def test_the_replayed_policy_never_gives_away_a_due_date(effort, last_ready):
    """It does not see orders coming, so it answers for those that it has on each day."""
    checked = 0
    for seed in SEEDS:
        week = tight_week(seed, last_ready)
        orders = week.orders(week.pieces)
        windows = Windows(closed_dates=frozenset(map(on, week.closed)))
        bookings = {on(day): booked for day, booked in enumerate(week.booked)}
        terms = DayOffers(orders, orders.scenarios[0])
        ahead = Ahead(bookings, lambda _, terms=terms: terms, orders.scenarios[0])
        held = []
        for day, scenario in enumerate(orders.scenarios):
            waiting = held + open_orders(on(day), scenario, windows)
            policy = Policy(orders, windows, effort)
            (outcome,) = policy.dispatch(
                on(day), [DayOrders(waiting, scenario)], week.booked[day], ahead
            )
            held = outcome.held
            if week.can_serve(pieces_of(waiting), day):
                assert not outcome.unserved, (seed, day)
                assert week.can_serve(pieces_of(held), day + 1), (seed, day)
                checked += bool(held)
    assert checked > len(SEEDS)


def pieces_of(orders):
    return [
        Piece(
            (order.ready - on(0)).days,
            (order.due - on(0)).days,
            order.day.sizes[order.place],
            order.day.weights[order.place],
            order.day.classes[order.place],
        )
        for order in orders
        for _ in range(order.copies)
    ]
