"""The step for a day on which classes of different costs may share a bin."""

from math import inf

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.bounds.cuts import Cut
from l2o.solver.packing.costs import CLOSED, BookedDay
from l2o.solver.packing.day import Day
from l2o.solver.packing.dearest_first.beam import Beam, BeamResult, beam_search
from l2o.solver.packing.dearest_first.dual_ascent import ascent_cut
from l2o.solver.packing.dearest_first.moves import loads_of
from l2o.solver.packing.dearest_first.ranking import RankedItems, cost_of_room, ranking_of
from l2o.solver.packing.heuristics.greedy import HASTY
from l2o.solver.packing.lp.fleet_lp import solve_fleet_lp
from l2o.solver.packing.packer import Packer
from l2o.solver.packing.packing import Attempt, Packing
from l2o.solver.packing.params import Effort
from l2o.solver.packing.steps.params import BEAM
from l2o.solver.packing.steps.step import Step

LEAST_PRICE = 1e-12  # to divide by


class DearestFirst(Step):
    """It gives loads on any such day, and bounds and cuts if every item must be loaded."""

    def first_cuts(self, packer: Packer) -> None:
        day = packer.day
        shares = BEAM.filler_shares if packer.has_optional_items else ()
        self._rankings = [_ranking(day, share, np.ones(day.item_types)) for share in shares]
        self._ranking = _ranking(day, 0.0, np.ones(day.item_types))
        if packer.has_optional_items:
            self._keep_ascent_cuts(packer)
        self._fleets = np.zeros((0, packer.day.kinds), np.int64)
        self._class_costs = np.zeros(0)

    def construct(self, packer: Packer, booked: Ints, moves: int, packing: Packing) -> bool:
        market = packer.free_to_use(booked)
        if moves != HASTY:
            self._bound(packer, market, BEAM.states_for_bound, packing)
        for ranking in (self._rankings or [self._ranking])[: 1 if moves == HASTY else None]:
            self._load(packer, booked, ranking, 1 if moves == HASTY else BEAM.states, packing)
        if packer.has_optional_items and moves != HASTY:
            packing.raise_bound(packer.bound(booked))
        return packing.is_closed or not (packer.traits.has_lanes or packing.cost == inf)

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        packing = attempt.packing
        day = packer.day
        growth = BEAM.growth ** min(packing.effort, BEAM.highest_effort)
        self._bound(packer, attempt.market, BEAM.states_for_bound * growth, packing)
        for _ in range(growth):
            if attempt.is_over:
                return
            noise = attempt.random.lognormal(0, BEAM.size_noise, day.item_types)
            ranking = _ranking(day, attempt.random.uniform(0, max(BEAM.filler_shares)), noise)
            self._load(packer, attempt.as_given, ranking, BEAM.states, packing)
        # With many items in a bin, the pattern LP is slow and hardly stronger.
        is_small = day.item_types <= BEAM.most_types_for_early_search
        waits_for = Effort.SEARCH if is_small else BEAM.late_search
        attempt.is_taken = not packer.has_large_items and packing.effort < waits_for

    def learn(self, packer: Packer, booked: Floats, budget: Budget | None) -> bool:
        """Column generation over fleets. The cheapest fleet at any prices gives a cut."""
        is_enough = not (packer.traits.has_lanes or (budget and packer.has_large_items))
        if packer.has_optional_items:
            return is_enough
        day = packer.day
        every_kind = np.arange(day.kinds)
        enough = np.full(day.kinds, day.copies.sum())
        for _ in range(BEAM.rounds):
            lp = solve_fleet_lp(day, booked, self._fleets, self._class_costs)
            market = BookedDay(day.with_offers(every_kind, lp.prices, enough), 0 * enough)
            found = _search(packer, market, self._ranking, Beam(BEAM.states_for_bound, True, inf))
            if found.cost >= lp.worth * (1 - BEAM.least_gain):
                break
            bins = np.bincount(found.moves, minlength=day.kinds)
            self._fleets = np.vstack([self._fleets[-BEAM.most_fleets :], bins])
            class_cost = max(found.cost - float(lp.prices @ bins), 0.0)
            self._class_costs = np.append(self._class_costs[-BEAM.most_fleets :], class_cost)
        if found.bound < inf:
            packer.keep(Cut(found.bound, lp.prices, 1.0))
        return is_enough

    def _keep_ascent_cuts(self, packer: Packer) -> None:
        """From free bins up to those at spot prices, in the dimension that needs the most."""
        day = packer.day
        dimension = int(np.argmax(day.copies @ day.demand / day.capacity.max(axis=0).clip(1)))
        capacity = packer.cuts.coefficients[dimension]
        rates = (day.spot_cost + day.use_cost[day.spot_kind]) / capacity[day.spot_kind].clip(1)
        if not len(rates):  # overflow alone then prices the room
            rates = np.median(day.unserved_cost[day.unserved_cost < inf], keepdims=True)
            rates /= max(np.median(day.demand[:, dimension]), 1)
        for share in BEAM.price_shares:
            prices = np.maximum(share * rates.min() * capacity, day.use_cost)
            packer.keep(ascent_cut(day, self._ranking, prices, dimension))
        packer.cuts = packer.cuts._replace(permanent=len(packer.cuts.rhs))

    def _bound(self, packer: Packer, market: BookedDay, states: int, packing: Packing) -> None:
        if not packer.has_optional_items:
            beam = Beam(states, True, packing.cost)
            packing.raise_bound(_search(packer, market, self._ranking, beam).bound)

    def _load(
        self, packer: Packer, booked: Ints, ranking: RankedItems, states: int, packing: Packing
    ) -> None:
        if packing.is_closed:
            return
        # Knapsacks then improve the loads of optional items, so dearer ones are worth a look.
        beam = Beam(states, False, inf if packer.has_optional_items else packing.cost / CLOSED)
        found = _search(packer, packer.free_to_use(booked), ranking, beam)
        if len(found.moves):
            packer.try_loads(booked, packing, loads_of(packer.day, ranking, found.moves))


def _ranking(day: Day, filler_share: float, noise: Floats) -> RankedItems:
    """Items that must be loaded go by size, and before the others, which go by what they save.

    Fillers are the items whose overflow price is below `filler_share` of the cost of their room.
    """
    is_optional = day.unserved_cost < inf
    if not is_optional.any():
        return ranking_of(day, noise * day.size, is_optional)
    room = cost_of_room(day)
    paid_back = room[is_optional] / np.maximum(day.unserved_cost[is_optional], LEAST_PRICE)
    urgency = noise * day.size
    urgency[is_optional] = -paid_back * noise[is_optional] ** BEAM.noise_on_prices
    is_filler = is_optional.copy()
    is_filler[is_optional] = paid_back > 1 / max(filler_share, LEAST_PRICE)
    return ranking_of(day, urgency, is_filler)


def _search(packer: Packer, market: BookedDay, ranking: RankedItems, beam: Beam) -> BeamResult:
    """A beam of one state goes first, since its cost prunes most of a wider one."""
    first = beam_search(*market, ranking, beam._replace(width=1))
    width = min(beam.width, BEAM.most_history // int(packer.day.copies.sum()))
    if width <= 1 or (beam.splits_items and first.cost <= first.bound * CLOSED):
        return first
    second = beam_search(*market, ranking, Beam(width, beam.splits_items, first.cost))
    return second if len(second.moves) else first._replace(bound=max(first.bound, second.bound))
