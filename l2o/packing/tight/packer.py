"""The packer for a day without classes on which a bin holds only a few items.

The cuts name a fleet, an LP tests it, and swaps load it. If the swaps fail, a fleet with a margin
over the cuts is tried. Each further effort goes for a smaller margin, with more swaps.
"""

from functools import cached_property
from math import inf
from typing import NamedTuple, Self

import numpy as np

from l2o.packing.bounds.cover import Cover, cheapest_cover
from l2o.packing.bounds.cuts import unserved_bound
from l2o.packing.costs import CLOSED, BookedDay
from l2o.packing.day import SIZE, Day
from l2o.packing.fitting import admitted
from l2o.packing.heuristics.bins_to_fill import line_up
from l2o.packing.heuristics.greedy import HASTY, completed
from l2o.packing.loads import Loads, no_loads
from l2o.packing.packer import Packer
from l2o.packing.packing import Attempt, Packing
from l2o.packing.params import PACKER, Effort
from l2o.packing.patterns.pattern_lp import MOST_ITEM_TYPES, PatternSolution
from l2o.packing.tight.day_lps import DayLps
from l2o.packing.tight.params import NOMINAL, POOL, TIGHT, TIGHT_LP
from l2o.packing.tight.pool_search import PoolSearch
from l2o.packing.tight.rounding import guided, rounded
from l2o.packing.tight.swaps import STYLES, Fitting, fit_into
from l2o.runtime.arrays import Flags, Floats, Ints
from l2o.runtime.budget import Budget

NEVER_STOP = np.zeros(1, np.bool_)


def tight_packer(day: Day, seed: int) -> Packer:
    """The ordinary packer, if the day is empty or too large."""
    is_suited = 0 < day.copies.sum() <= TIGHT.most_pieces and 0 < day.kinds <= TIGHT.most_kinds
    return TightPacker(day, seed) if is_suited else Packer(day, seed)


class _Tests(NamedTuple):
    rounds: int
    by_patterns: bool
    stop: Flags = NEVER_STOP


class TightPacker(Packer):
    def __init__(self, day: Day, seed: int = 0) -> None:
        super().__init__(day, seed)
        self.is_small = day.item_types <= TIGHT_LP.small
        self._has_one_dimension = day.demand.shape[1] == 1
        self._has_optional_items = bool(self.cuts.shortfall_cost[SIZE] < inf)
        self._lps = DayLps(day)
        self._time = 0.0
        self._latest = no_loads()
        self._tested_by_patterns: dict[bytes, bool] = {}
        self._solution: PatternSolution | None = None
        self._guided = day

    @property
    def time(self) -> float:
        """The nominal time spent so far."""
        return self._time + self._lps.time

    def in_market(self, day: Day) -> Self:
        other = super().in_market(day)
        other._tested_by_patterns = dict(self._tested_by_patterns)
        return other

    def pack(self, booked: Ints, moves: int = PACKER.greedy_moves) -> Packing:
        is_hasty = moves == HASTY
        if self._has_one_dimension and (is_hasty or not self.is_small):
            return super().pack(booked, moves)
        if is_hasty and self.day.copies.sum() > TIGHT.most_pieces_in_haste:
            return super().pack(booked, moves)
        packing = self._first_loads(self._free_to_use(booked), is_hasty)
        if packing.cost > 0:
            packing.raise_bound(self.bound(booked))
        if not packing.is_closed and (packing.cost == inf or self._has_optional_items):
            packing.merge(super().pack(booked, moves))
        return packing

    def learn_quick_cuts(self, booked: Floats) -> None:
        counted = self._lps.counting(self.day, booked)
        self._keep(counted.cut)
        if self.is_small:
            self._keep(self._lps.patterns(self.day, booked, counted.values, NEVER_STOP).cut)

    def _strongest_lp(self, booked: Floats, budget: Budget) -> PatternSolution | None:
        if self._has_a_short_table:
            return self.solve_pattern_lp(booked, budget)
        counted = self._lps.counting(self.day, booked)
        self._keep(counted.cut)
        if self.day.item_types > TIGHT_LP.most_for_scaling:
            return None
        solution = self._lps.patterns(self.day, booked, counted.values, budget.stop)
        self._keep(solution.cut)
        return solution

    @cached_property
    def _has_a_short_table(self) -> bool:
        day = self.day
        cells = float(day.capacity[-1, SIZE]) * day.item_types
        is_ordinary = self._has_one_dimension and day.item_types <= MOST_ITEM_TYPES
        return is_ordinary and cells <= TIGHT_LP.most_table_cells

    @cached_property
    def _without_a_market(self) -> Day:
        day = self.day
        return day._replace(spot_units=np.zeros_like(day.spot_units), use_cost=np.zeros(day.kinds))

    def _first_loads(self, market: BookedDay, is_hasty: bool) -> Packing:
        packing = Packing(0.0, inf, no_loads())
        margin = 0.0 if self.is_small else TIGHT.first_margin
        tests = _Tests(TIGHT.tests if self.is_small else TIGHT.first_tests, self.is_small)
        if is_hasty:
            margin = TIGHT.hasty_margin
            tests = _Tests(0, by_patterns=False)
        tried = set()
        while packing.cost == inf and margin < TIGHT.highest_margin:
            cover = self._tested_cover(market, margin, tests)
            if not self._could_hold_all(cover):
                break
            if cover.bins.tobytes() not in tried:
                tried.add(cover.bins.tobytes())
                found = self._fit(cover.bins, self._latest, Effort.GREEDY, self.seed, NEVER_STOP)
                self._latest = found.loads
                if found.fits or is_hasty:
                    self._complete(market, packing, found.loads)
            margin = max(margin * TIGHT.margin_growth, TIGHT.first_margin)
        return packing

    def _could_hold_all(self, cover: Cover) -> bool:
        if cover.bound == inf or not cover.bins.any():
            return False
        return not self._has_optional_items or unserved_bound(self.cuts, cover.bins) == 0

    def _cover(self, market: BookedDay, margin: float) -> Cover:
        """With a margin, its bound is only a guess at the cost of its bins."""
        cuts = self.cuts._replace(rhs=self.cuts.rhs * (1 + margin))
        return cheapest_cover(market.day, market.booked, cuts, PACKER.cover_work)

    def _tested_cover(self, market: BookedDay, margin: float, tests: _Tests) -> Cover:
        for _ in range(tests.rounds):
            cover = self._cover(market, margin)
            if not (self._could_hold_all(cover) and self._test(cover.bins, tests)):
                return cover
        return self._cover(market, margin)

    def _test(self, bins: Ints, tests: _Tests) -> bool:
        """Learn what exactly these bins cannot hold. Returns whether that is news."""
        known = self._tested_by_patterns
        key = bins.tobytes()
        if key in known and known[key] >= tests.by_patterns:
            return False
        if len(known) >= TIGHT.most_fleets_known:
            known.clear()
        known[key] = tests.by_patterns
        fleet = bins.astype(float)
        counted = self._lps.counting(self._without_a_market, fleet)
        cut = counted.cut
        if tests.by_patterns:
            cut = self._lps.patterns(self._without_a_market, fleet, counted.values, tests.stop).cut
        is_violated = cut.shortfall(bins) > TIGHT.least_violation * cut.rhs
        if is_violated:
            self._keep(cut)
        return is_violated

    def _fit(self, bins: Ints, start: Loads, effort: int, seed: int, stop: Flags) -> Fitting:
        kinds = line_up(self.day, bins)
        if not len(kinds):
            return Fitting(no_loads(), fits=False, steps=0)
        growth = TIGHT.step_growth ** min(effort, TIGHT.highest_effort)
        steps = (TIGHT.fewest_steps + TIGHT.steps_a_bin * len(kinds)) * growth
        style = STYLES[max(effort - 1, 0) % len(STYLES)]
        found = fit_into(self._guided, kinds, start, steps, seed, stop, style)
        a_step = NOMINAL.step_a_bin * min(len(kinds), NOMINAL.most_bins_a_step)
        self._time += NOMINAL.fitting + found.steps * a_step * self._guided.demand.shape[1]
        return found

    def _complete(self, market: BookedDay, packing: Packing, loads: Loads) -> None:
        """Whatever overfills a bin goes in a further one."""
        day, booked = market
        found = completed(day, booked, admitted(day, booked, loads), packing.bound)
        if found.cost <= packing.cost:
            self._latest = found.loads
        packing.merge(Packing(0.0, found.cost, found.loads))

    def _spend_effort(self, attempt: Attempt) -> None:
        packing = attempt.packing
        types = self.day.item_types
        items_a_bin = self.day.copies.sum() / max(packing.loads.bins, 1)
        is_late = types > TIGHT_LP.middling and items_a_bin > TIGHT_LP.most_items_a_bin
        since_lp = packing.effort - (TIGHT_LP.late_effort if is_late else TIGHT_LP.early_effort)
        if since_lp >= 0 and since_lp % 3 == 0:
            self._solve_for_swaps(attempt, is_first=since_lp == 0)
        by_patterns = self.is_small or (types <= TIGHT_LP.middling and since_lp > 0)
        rounds = TIGHT.dear_tests if by_patterns and not self.is_small else TIGHT.tests
        self._descend(attempt, _Tests(rounds, by_patterns, attempt.budget.stop), since_lp)
        if self._solution and since_lp >= 0 and types <= POOL.most_item_types:
            search = PoolSearch(attempt, self._solution, self._cost_step, since_lp)
            search.run()
            self._time += search.time
            if search.is_promising:
                return

        is_large = types > TIGHT_LP.middling and not self._has_one_dimension
        wait = TIGHT_LP.efforts_to_exact_if_large if is_large else TIGHT_LP.efforts_to_exact
        if not attempt.is_over and (since_lp >= wait or self._has_optional_items):
            self._time += NOMINAL.search * 2.0 ** min(packing.effort - Effort.SEARCH, 20)
            super()._spend_effort(attempt)

    def _solve_for_swaps(self, attempt: Attempt, is_first: bool) -> None:
        if not is_first:
            self._lps.try_harder()
        self._solution = self._strongest_lp(attempt.as_given.astype(float), attempt.budget)
        attempt.packing.raise_bound(self.bound(attempt.as_given))
        if self._solution:
            self._guided = guided(self.day, self._solution)

    def _margin_of(self, loads: Loads) -> float:
        """By how much these bins exceed the tightest cut."""
        held = self.cuts.coefficients @ np.bincount(loads.kind, minlength=self.day.kinds)
        is_due = self.cuts.rhs > 0
        return float((held[is_due] / self.cuts.rhs[is_due]).min()) - 1

    def _descend(self, attempt: Attempt, tests: _Tests, since_lp: int) -> None:
        """Load ever cheaper fleets, until one resists."""
        packing = attempt.packing
        market = BookedDay(attempt.day, attempt.booked)
        start = None
        if self._solution and since_lp >= 0 and since_lp % 3 < 2 and not attempt.is_over:
            start = rounded(self.day, self._solution, attempt.random)
        margin = 0.0 if self.is_small else TIGHT.highest_margin * attempt.random.uniform(0.5, 1)
        if not self.is_small:
            margin = max(margin, self._margin_of(packing.loads) * TIGHT.wide_margin_step)
        while not attempt.is_over:
            cover = self._cover(market, margin)
            if cover.bound * CLOSED < packing.cost:
                cover = self._tested_cover(market, margin, tests)
            if cover.bound * CLOSED < packing.cost and self._could_hold_all(cover):
                loads = packing.loads if start is None else start
                found = self._fit(cover.bins, loads, packing.effort, attempt.new_seed(), tests.stop)
                self._complete(market, packing, found.loads)
                if not found.fits:
                    break
            if margin == 0:
                break
            margin *= TIGHT.wide_margin_step if margin > TIGHT.highest_margin else 0.5
            margin *= margin > TIGHT.least_margin / 2
        if not attempt.is_over:
            packing.raise_bound(self._tested_cover(market, 0.0, tests).bound)
