"""One day's packer: it tries harder at each call, and remembers its bounds across bookings."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from l2o.packing.cover import cheapest_cover
from l2o.packing.day import Day, Loads, joined, no_loads, remainder, selected, total
from l2o.packing.dive import KNAPSACK_NODES, dive
from l2o.packing.finish import finish
from l2o.packing.greedy import CLOSED, completed, pack_greedily
from l2o.packing.measures import basic_measures, with_measure
from l2o.packing.patterns import MOST_ITEM_TYPES, MOST_KINDS, Relaxed, coarsened, relax
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget
from l2o.runtime.price_step import next_step, price_step

COVER_WORK = 300_000
GREEDY_MOVES = 300
MOST_KNAPSACK_WORK = 50_000_000
# Efforts, from the first try on: greedy, the LP and a dive, bins chosen by cuts, then searches
# that end in HiGHS.
GREEDY, LP, CUTS, SEARCH = range(4)


@dataclass
class Packing:
    """The best loads for one day and booking, and a bound on any others."""

    bound: float
    cost: float
    loads: Loads
    effort: int = GREEDY

    @property
    def closed(self) -> bool:
        return self.cost <= self.bound * CLOSED

    def raise_bound(self, bound: float) -> None:
        self.bound = min(max(self.bound, bound), self.cost)


class Packer:
    def __init__(self, day: Day, seed: int = 0) -> None:
        self.day = day
        self.seed = seed
        self.measures = basic_measures(day)
        self._hints = no_loads()
        self._nodes = KNAPSACK_NODES

    def bound(self, booked: Ints, work: int = COVER_WORK) -> float:
        """A lower bound from what is known so far. With no `work`, spot bins are fractional."""
        return cheapest_cover(self.day, booked, self.measures, work)[0]

    def pack(self, booked: Ints, moves: int = GREEDY_MOVES) -> Packing:
        return Packing(
            *pack_greedily(self.day, booked, self.measures, COVER_WORK, moves, self.seed)
        )

    def study(self, booked: Floats, budget: Budget, coarse: bool = False) -> Relaxed | None:
        """Learn the LP's measure at this booking. Returns the LP, if of true items or `coarse`."""
        if not len(self.day.size) or len(self.day.room) > MOST_KINDS:
            return None
        is_small = len(self.day.size) <= MOST_ITEM_TYPES
        day = self.day if is_small else coarsened(self.day)
        relaxed = relax(day, booked, self._hints, self._nodes, budget.stop)
        self._hints = relaxed.patterns
        self._remember(relaxed)
        return relaxed if is_small or coarse else None

    def improve(self, booked: Ints, packing: Packing, budget: Budget) -> None:
        """Spend the next effort on `packing`."""
        packing.raise_bound(self.bound(booked))
        if packing.closed or budget.spent:
            return
        packing.effort += 1
        random = np.random.default_rng([self.seed, packing.effort])
        if packing.effort == LP:
            self._relax_and_dive(booked, packing, random, budget)
        elif packing.effort == CUTS:
            self._fill_cheapest_cover(booked, packing, random, budget)
        else:
            self._search(booked, packing, random, budget)
        packing.raise_bound(next_step(packing.bound, self._cost_step))

    @cached_property
    def _cost_step(self) -> float:
        """A sum that every possible cost of the day is a multiple of, or zero."""
        return 0.0 if self.day.rate < inf else price_step(self.day.spot_cost)

    def solve(self, booked: Ints, budget: Budget, effort: float = inf) -> Packing:
        packing = self.pack(booked)
        while not (packing.closed or budget.spent) and packing.effort < effort:
            self.improve(booked, packing, budget)
        return packing

    def _remember(self, relaxed: Relaxed) -> None:
        if relaxed.need > 0:
            known = self.measures.worth * relaxed.need - np.outer(self.measures.need, relaxed.worth)
            is_implied = (1e-9 * relaxed.need * self.measures.need >= known.T).all(axis=0)
            if self.day.rate < inf:
                is_implied &= self.measures.need >= relaxed.need
            if not (is_implied & (self.measures.need > 0)).any():
                self.measures = with_measure(self.measures, relaxed.need, relaxed.worth)

    def _offer(self, booked: Ints, packing: Packing, loads: Loads) -> None:
        cost, loads = completed(self.day, booked, loads, packing.bound)
        if cost <= packing.cost:
            packing.cost, packing.loads = cost, loads
            packing.bound = min(packing.bound, cost)

    def _relax_and_dive(
        self, booked: Ints, packing: Packing, random: np.random.Generator, budget: Budget
    ) -> Relaxed | None:
        if not len(self._hints.kind) and len(self.day.size) <= MOST_ITEM_TYPES:
            self._hints = packing.loads
        relaxed = self.study(booked.astype(float), budget)
        packing.raise_bound(self.bound(booked))
        if relaxed and not packing.closed:
            self._offer(
                booked, packing, dive(self.day, booked, relaxed, packing.bound, random, budget)
            )
        return relaxed

    def _fill_cheapest_cover(
        self, booked: Ints, packing: Packing, random: np.random.Generator, budget: Budget
    ) -> None:
        """Try the bins that the bound names. If even the LP cannot fill them, the bound rises."""
        day = self.day
        if len(day.size) > MOST_ITEM_TYPES or len(day.room) > MOST_KINDS:
            return
        # With no spot market and a price on what stays behind, the LP packs as much as it can.
        rate = day.rate if day.rate < inf else 1.0
        closed_market = day._replace(spot_count=0 * day.spot_count, rate=rate)
        hints = packing.loads
        for _ in range(12):
            bound, bins = cheapest_cover(day, booked, self.measures, COVER_WORK * packing.effort**2)
            packing.raise_bound(bound)
            if packing.closed or budget.spent:
                return
            relaxed = relax(closed_market, bins.astype(float), hints, self._nodes, budget.stop)
            hints = relaxed.patterns
            expected = (self.measures.need - self.measures.worth @ bins).max(initial=0)
            self._remember(relaxed)
            if relaxed.need - relaxed.worth @ bins <= expected + 1e-7 * relaxed.need:
                break
        self._offer(booked, packing, dive(closed_market, bins, relaxed, expected, random, budget))

    def _search(
        self, booked: Ints, packing: Packing, random: np.random.Generator, budget: Budget
    ) -> None:
        depth = min(packing.effort - SEARCH, 12)
        affordable = MOST_KNAPSACK_WORK // (len(self.day.size) * len(self.day.room) + 1)
        self._nodes = max(self._nodes, min(KNAPSACK_NODES * 8 ** (depth + 1), affordable))
        moves = GREEDY_MOVES * 10 * 2 ** min(depth, 5)
        seed = int(random.integers(2**30))
        self._offer(
            booked,
            packing,
            pack_greedily(self.day, booked, self.measures, COVER_WORK, moves, seed)[2],
        )
        for _ in range(3 * 2**depth if len(packing.loads.kind) > 8 else 0):
            if not (packing.closed or budget.spent):
                self._repack_some(booked, packing, random, budget)
        if not (packing.closed or budget.spent):
            self._fill_cheapest_cover(booked, packing, random, budget)
        if not (packing.closed or budget.spent):
            relaxed = self._relax_and_dive(booked, packing, random, budget)
            if not (packing.closed or budget.spent):
                bound, loads = finish(
                    self.day, booked, relaxed, packing.cost, 0.2 * 2**depth, budget
                )
                self._offer(booked, packing, loads)
                packing.raise_bound(bound)

    def _repack_some(
        self, booked: Ints, packing: Packing, random: np.random.Generator, budget: Budget
    ) -> None:
        """Solve a smaller day afresh: the items of the emptiest bins and of some others."""
        loads, day = packing.loads, self.day
        held = np.add.reduceat(day.size[loads.item] * loads.copies, loads.start[:-1])
        spare = 1 - held / day.room[loads.kind]
        count = int(random.integers(5, 40))
        emptiest = np.argsort(-spare * random.random(len(spare)))[: count // 2]
        order = np.append(emptiest, np.setdiff1d(random.permutation(len(spare)), emptiest, True))
        entries = np.cumsum(np.diff(loads.start)[order])
        count = max(2, min(count, int(np.searchsorted(entries, 150))))
        kept = selected(loads, order[count:])
        rest, free, items = remainder(day, booked, kept)
        if total(rest.size, rest.count):
            part = Packer(rest, int(random.integers(2**30))).solve(free, budget, CUTS).loads
            self._offer(booked, packing, joined(kept, part._replace(item=items[part.item])))
