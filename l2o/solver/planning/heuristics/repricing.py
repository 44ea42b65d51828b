"""Bookings under volume discounts, from a rule that knows only one price for each offer."""

from collections.abc import Callable

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.planning.heuristics.repair import cheapest
from l2o.solver.planning.prepare.problem import Problem

MAX_RUNS = 5
Rule = Callable[[Problem, Budget], Ints]


def repriced(problem: Problem, book: Rule, budget: Budget) -> Ints:
    """Book at the lowest prices, at the list prices, and at those that these bookings would pay.

    Real loads at the true prices choose among the bookings.
    """
    tiers = problem.tiers
    if not tiers.discounted:
        return book(problem, budget)
    waiting = [tiers.lowest_prices(tiers.fewest, tiers.most), tiers.unit_prices(tiers.fewest)]
    bookings: list[Ints] = []
    for run, prices in enumerate(waiting):
        if run == MAX_RUNS or (bookings and budget.spent):
            break
        share = budget.part(1 / (MAX_RUNS - run))
        bookings.append(tiers.allowed(book(problem.at_prices(prices), share)))
        paid = np.where(bookings[-1] > 0, tiers.unit_prices(bookings[-1]), prices)
        if not any(np.array_equal(paid, tried) for tried in waiting):
            waiting.append(paid)
    return cheapest(problem, bookings, budget).booking
