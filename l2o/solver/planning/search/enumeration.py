"""Enumerating the bookings whose linear bounds are below a target, to keep the best few.

Where a spot bin is a large part of a day's cost, the LP is a percent or two below any real booking,
and thousands of bookings lie in between. The step bounds price each in microseconds.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.parallel import thread_map
from l2o.solver.planning.bounds.cutting_planes import CuttingPlanes
from l2o.solver.planning.bounds.step_bounds import StepBounds
from l2o.solver.planning.prepare.tiers import Tiers
from l2o.solver.planning.search.boxes import Range

# A booking's bound takes as long as one choice's for each this many step functions.
STEP_FUNCTIONS_PER_WORK = 16
# Threads take runs of this many bookings in turn. Their number is fixed, so that runs repeat.
PARTS = 2
RUN = 64


@dataclass(frozen=True)
class Enumerated:
    """The bookings that were kept. Every other booking costs at least `floor`."""

    bookings: Ints  # [rank, offer]
    bounds: Floats
    floor: float
    work: int
    is_complete: bool  # if not, the floor is only that of the planes


class _Choices(NamedTuple):
    """The numbers of units that each offer can have. Offers are in the order of the search."""

    edges: Ints  # the offer at depth d has the choices from edge d up to edge d + 1
    units: Ints
    premium: Floats  # for missing a discount
    adds: Floats  # [choice, plane]
    at_least: Floats  # the same for this choice or a later one, and the best at all later depths
    rest: Floats  # [depth, plane]: the least that the depths after it add
    base: Floats  # per plane


class _Tiers(NamedTuple):
    edges: Ints  # by depth
    first: Ints
    length: Ints
    cost: Floats
    held: Floats  # [tier, step function]


class _State(NamedTuple):
    part: int
    choice: Ints  # per depth
    sums: Floats  # [depth, plane]
    priced: Ints  # per depth: the units for which `short` holds
    short: Floats  # per step function
    kept: Ints  # [rank, depth]
    bounds: Floats


class BookingEnumerator:
    """A depth-first enumeration, pruned by the cutting planes and ranked by the step bounds."""

    def __init__(
        self, step_bounds: StepBounds, planes: CuttingPlanes, tiers: Tiers, within: Range
    ) -> None:
        self._stairs = step_bounds
        tiers_of = [np.flatnonzero(tiers.offer == offer) for offer in range(len(tiers.offers))]
        units = []
        premiums = []
        adds = []
        for offer, own in enumerate(tiers_of):
            counts = np.arange(within.low[offer], within.high[offer] + 1)
            counts = counts[(counts == 0) | (counts >= tiers.threshold[offer])]
            taken = np.clip(counts[:, None] - tiers.first[own], 0, tiers.length[own])
            units.append(counts)
            premiums.append(tiers.premiums(offer, counts))
            adds.append(taken @ planes.slopes[:, own].T + premiums[-1][:, None])
        # The offers that the LP books least of go first, and the most expensive of those before the
        # rest.
        booked = np.bincount(tiers.offer, planes.lowest_at, len(tiers_of))
        unit_slope = [each[min(1, len(each) - 1), 0] - each[0, 0] for each in adds]
        self._order = np.lexsort((np.negative(unit_slope), booked.round(3)))
        adds = [adds[offer] for offer in self._order]
        least = np.array([each.min(axis=0) for each in adds])
        rest = least[::-1].cumsum(axis=0)[::-1] - least
        tails = [np.minimum.accumulate(each[::-1])[::-1] for each in adds]
        self._choices = _Choices(
            edges=np.cumsum([0, *map(len, adds)]),
            units=np.concatenate([units[offer] for offer in self._order]),
            premium=np.concatenate([premiums[offer] for offer in self._order]),
            adds=np.concatenate(adds),
            at_least=np.concatenate([tail + more for tail, more in zip(tails, rest, strict=True)]),
            rest=rest,
            base=planes.base,
        )
        self.lowest = float((planes.base + least.sum(axis=0)).max())
        own = np.concatenate([tiers_of[offer] for offer in self._order])
        self._tiers = _Tiers(
            edges=np.cumsum([0, *(len(tiers_of[offer]) for offer in self._order)]),
            first=tiers.first[own],
            length=tiers.length[own],
            cost=tiers.cost_in_use[own],
            held=np.ascontiguousarray(step_bounds.held.reshape(-1, len(tiers)).T[own]),
        )

    def below(
        self, target: float, cutoff: float, most: int, work: int, stop: Flags, margin: float = 0.0
    ) -> Enumerated:
        """Keep about the best `most` bookings, none of which has a bound of `cutoff` or more.

        With a `margin` on what the days need, the bounds and the floor prove nothing.
        """
        depths = len(self._order)
        states = [
            _State(
                part=part,
                choice=np.zeros(depths, np.int64),
                sums=np.zeros((depths + 1, len(self._choices.base))),
                priced=np.zeros(depths, np.int64),
                short=self._stairs.need.ravel() * (1 + margin),
                kept=np.zeros((most, depths), np.int64),
                bounds=np.full(most, cutoff),
            )
            for part in range(PARTS)
        ]

        def enumerate_part(state: _State) -> int:
            step_bounds = self._stairs.cost
            return enumerate_bookings(
                self._choices, self._tiers, step_bounds, state, target, work // PARTS, stop
            )

        done = thread_map(enumerate_part, states)
        is_complete = max(done) < work // PARTS and not stop[0]
        bounds = np.concatenate([state.bounds for state in states])
        kept = np.concatenate([state.kept for state in states])[:, np.argsort(self._order)]
        floor = min(target, *(state.bounds.max() for state in states)) if is_complete else -np.inf
        found = bounds < cutoff
        return Enumerated(
            kept[found], bounds[found], max(floor, self.lowest), sum(done), is_complete
        )


@kernel
def enumerate_bookings(
    choices: _Choices,
    tiers: _Tiers,
    step_bounds: Floats,
    state: _State,
    target: float,
    allowance: int,
    stop: Flags,
) -> int:
    """Depth first. Returns the work done."""
    planes = len(choices.base)
    last = len(state.choice) - 1
    for plane in range(planes):
        state.sums[0, plane] = choices.base[plane]
    depth = work = worst = bookings = 0
    while depth >= 0 and work < allowance and not stop[0]:
        work += 1
        choice = state.choice[depth]
        is_over = choice == choices.edges[depth + 1]
        is_ruled_out = False
        for plane in range(0 if is_over else planes):
            before = state.sums[depth, plane]
            after = before + choices.adds[choice, plane]
            state.sums[depth + 1, plane] = after
            is_ruled_out |= after + choices.rest[depth, plane] >= target
            is_over |= before + choices.at_least[choice, plane] >= target
        if not (is_over or is_ruled_out) and depth < last:
            depth += 1
            state.choice[depth] = choices.edges[depth]
            continue
        bookings += not (is_over or is_ruled_out)
        if is_over:
            depth -= 1
        elif not is_ruled_out and bookings // RUN % PARTS == state.part:
            work += len(state.short) // STEP_FUNCTIONS_PER_WORK
            bound = _bound(choices, tiers, step_bounds, state)
            if bound < state.bounds[worst]:
                state.bounds[worst] = bound
                for level in range(last + 1):
                    state.kept[worst, level] = state.priced[level]
                for rank in range(len(state.bounds)):
                    if state.bounds[rank] > state.bounds[worst]:
                        worst = rank
        state.choice[depth] += 1
    return work


@inner
def _bound(choices: _Choices, tiers: _Tiers, step_bounds: Floats, state: _State) -> float:
    """The step bound of the booking in `state.choice`. Shortfalls are updated incrementally."""
    bound = 0.0
    for depth, choice in enumerate(state.choice):
        units = choices.units[choice]
        bound += choices.premium[choice]
        for tier in range(tiers.edges[depth], tiers.edges[depth + 1]):
            taken = min(max(units - tiers.first[tier], 0), tiers.length[tier])
            before = min(max(state.priced[depth] - tiers.first[tier], 0), tiers.length[tier])
            bound += taken * tiers.cost[tier]
            held = tiers.held[tier]
            if taken != before:
                for function in range(len(held)):
                    state.short[function] -= (taken - before) * held[function]
        state.priced[depth] = units
    days, rows, levels = step_bounds.shape
    width = len(state.short) // days
    for day in range(days):
        highest = -np.inf
        for row in range(rows):
            short = min(max(state.short[day * width + row], 0.0), levels - 1.0)
            highest = max(highest, step_bounds[day, row, np.uint64(np.ceil(short))])
        for line in range(rows, width):
            highest = max(highest, state.short[day * width + line])
        bound += highest
    return bound
