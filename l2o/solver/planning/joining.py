"""Loads for a day on which one consignee's items cost less by tariff if they go together.

The day's own packer knows only the items' shares. That is a relaxation, so its bounds hold. Its
loads are real, and here they get their true cost.
"""

from collections import defaultdict
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.program import Program
from l2o.solver.packing.costs import CLOSED
from l2o.solver.packing.exact.assignment import Assignment
from l2o.solver.packing.exact.finish import solve_assignment
from l2o.solver.packing.loads import Loads, no_loads, not_loaded
from l2o.solver.packing.packer import Packer
from l2o.solver.packing.packing import Packing
from l2o.solver.packing.params import DEEP_SEARCH, PACKER, Effort
from l2o.solver.packing.steps.order import new_packer
from l2o.solver.planning.prepare.consignees import Consignee, selection_of
from l2o.solver.planning.prepare.flat_arrays import slices
from l2o.solver.planning.prepare.problem import Problem

REPACKINGS = 3  # in each round
# Where no integer program can settle a day, other prices are tried for so many rounds.
MOST_ROUNDS = 8


class JoiningPacker:
    """It packs, improves and prices as a `Packer` does, at the true cost of the consignments."""

    def __init__(self, packer: Packer, consignees: list[Consignee], piece_kind: Ints) -> None:
        """`piece_kind` is as in the item table, for each of the day's item types."""
        self._packer = packer
        self._pieces = [each.pieces for each in consignees]
        self._types: list[Ints] = []  # per consignee, its item types
        self._kinds: list[Ints] = []  # and the kind of piece of each
        for each in consignees:
            kinds = piece_kind - each.first_kind
            self._types.append(np.flatnonzero((kinds >= 0) & (kinds < len(each.pieces.copies))))
            self._kinds.append(kinds[self._types[-1]])
        self._has_tables = all(each.cheapest is not None for each in self._pieces)

    def cost_of(self, booked: Ints, loads: Loads) -> float:
        at_shares = self._packer.cost_of(booked, loads)
        if at_shares == inf:
            return inf
        pairs = zip(self._pieces, self._left_out(loads), strict=True)
        return at_shares + sum(each.cost(left) - float(each.shares @ left) for each, left in pairs)

    def pack(
        self, booked: Ints, moves: int = PACKER.greedy_moves, budget: Budget | None = None
    ) -> Packing:
        at_shares = self._packer.pack(booked, moves, budget)
        cost = self.cost_of(booked, no_loads())
        packing = Packing(0.0, cost, no_loads(), by_sums=at_shares.by_sums, at_shares=at_shares)
        self._offer(booked, packing, at_shares)
        has_bins = booked.any() or self._packer.day.spot_units.any()
        packing.raise_bound(cost if self._has_tables and not has_bins else at_shares.bound)
        packing.is_exhausted = cost < inf and not has_bins
        return packing

    def improve(self, booked: Ints, packing: Packing, budget: Budget) -> None:
        """Run the next round at the shares, then try other prices, and later an integer program."""
        at_shares = packing.at_shares
        assert at_shares
        if packing.is_closed or budget.spent:
            return
        packing.effort += 1
        self._packer.improve(booked, at_shares, budget)
        self._offer(booked, packing, at_shares)
        packing.raise_bound(at_shares.bound)
        if at_shares.cost < inf:
            self._repack(booked, packing, at_shares.loads, budget)
        if packing.effort < Effort.SEARCH or packing.is_closed or packing.cost == inf:
            return
        if self._packer.shapes and not at_shares.is_closed:
            return  # the program goes by sums, and so cannot close a gap that places leave
        has_ended = self._solve_exactly(booked, packing, budget)
        packing.is_exhausted = has_ended and at_shares.is_closed and packing.effort >= MOST_ROUNDS

    def solve(self, booked: Ints, budget: Budget, effort: float = inf) -> Packing:
        packing = self.pack(booked)
        while packing.is_open and not budget.spent and packing.effort < effort:
            self.improve(booked, packing, budget)
        return packing

    def _left_out(self, loads: Loads) -> list[Ints]:
        """Per consignee, the selection that is in no bin."""
        left = not_loaded(self._packer.day, loads)
        pairs = zip(self._kinds, self._types, strict=True)
        return [selection_of(kinds, left[types]) for kinds, types in pairs]

    def _offer(self, booked: Ints, packing: Packing, other: Packing) -> None:
        """Keep loads that were found at other prices, if their true cost is lower."""
        if other.cost < inf and (cost := self.cost_of(booked, other.loads)) < packing.cost:
            packing.merge(Packing(0.0, cost, other.loads, stowages=other.stowages))

    def _repack(self, booked: Ints, packing: Packing, loads: Loads, budget: Budget) -> None:
        """Each try starts from the last one's loads, and corrects the prices that misled it."""
        packer = self._packer
        random = np.random.default_rng([packer.seed, packing.effort])
        prices = packer.day.unserved_cost.copy()
        for _ in range(1 if packer.shapes else REPACKINGS):
            if packing.is_closed or budget.spent or not self._correct(prices, loads, random):
                return
            loads = self._try_prices(booked, packing, prices.copy(), budget)

    def _try_prices(self, booked: Ints, packing: Packing, prices: Floats, budget: Budget) -> Loads:
        packer = self._packer
        day = packer.day._replace(unserved_cost=prices)
        other = new_packer(day, packer.seed, packer.instance_traits, packer.shapes)
        found = other.pack(booked, budget=budget)
        packer.time += other.time
        self._offer(booked, packing, found)
        return found.loads

    def _correct(self, prices: Floats, loads: Loads, random: np.random.Generator) -> bool:
        """Reprice the consignees who cost more than their shares. Returns whether there were any.

        One that is split is drawn either way. Its items cost what those by tariff really do, which
        draws them into a bin. Or they cost what those in bins really save, which draws them out.
        """
        has_changed = False
        for at, left in enumerate(self._left_out(loads)):
            pieces = self._pieces[at]
            cost = pieces.cost(left)
            if cost <= pieces.shares @ left * CLOSED:
                continue
            priced = left
            if (left < pieces.copies).any() and random.integers(2):
                priced, cost = pieces.copies - left, max(pieces.cost(pieces.copies) - cost, 0)
            keys = pieces.shares if pieces.shares @ priced else pieces.alone
            prices[self._types[at]] = keys[self._kinds[at]] * cost / (keys @ priced or 1)
            has_changed = True
        return has_changed

    def _solve_exactly(self, booked: Ints, packing: Packing, budget: Budget) -> bool:
        """Returns whether the integer program ended before its time."""
        doublings = min(packing.effort - Effort.SEARCH, DEEP_SEARCH.max_doublings)
        budget = budget.within(DEEP_SEARCH.integer_seconds * 2**doublings)
        day, free = self._packer.free_to_use(booked)
        day = day._replace(spot_units=day.spot_units * (day.spot_cost <= packing.cost))
        found = solve_assignment(day, free, packing.cost, budget, self._add_selections)
        if not self._packer.shapes:
            self._offer(booked, packing, Packing(0.0, 0.0, found.loads))
        elif self.cost_of(booked, found.loads) * CLOSED < packing.cost:
            # These loads have no places, so prices ask the packer for the same items.
            left = not_loaded(day, found.loads)
            prices = day.unserved_cost.copy()
            prices[left == day.copies] = 0
            prices[(left == 0) & (prices < inf)] = packing.cost
            self._try_prices(booked, packing, prices, budget)
        packing.raise_bound(found.bound)
        return not budget.spent

    def _add_selections(self, program: Program, assignment: Assignment) -> None:
        """Each consignee with a table leaves out one selection, and pays the rest of its cost."""
        for pieces, types, kinds in zip(self._pieces, self._types, self._kinds, strict=True):
            if pieces.cheapest is not None:
                selections = pieces.selections
                rest = np.maximum(pieces.cheapest.ravel() - selections @ pieces.shares, 0)
                is_left_out = program.add_columns(rest, upper=1)
                program.put(program.add_rows(1, 1), is_left_out)
                rows = program.add_rows(pieces.copies, pieces.copies)
                program.put(rows, is_left_out[:, None], selections)
                program.put(rows[kinds], assignment.columns[:, types])


def joining_packers(problem: Problem) -> list[Packer | JoiningPacker]:
    """A day with nothing to join keeps its own packer."""
    by_day = defaultdict(list)
    for each in problem.items.consignees:
        by_day[each.day].append(each)
    kinds = problem.items.piece_kind[problem.item_types.first]
    days = enumerate(zip(problem.packers, slices(problem.day_table.item_edges), strict=True))
    return [
        JoiningPacker(packer, by_day[day], kinds[types]) if day in by_day else packer
        for day, (packer, types) in days
    ]
