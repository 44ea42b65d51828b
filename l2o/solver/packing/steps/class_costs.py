"""The step for a day on which classes of different costs may share a bin."""

from math import inf

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.bounds.cuts import Cut
from l2o.solver.packing.class_costs.beam import Beam, BeamResult, beam_search
from l2o.solver.packing.class_costs.dual_ascent import ascent_cut
from l2o.solver.packing.class_costs.moves import loads_of
from l2o.solver.packing.class_costs.ranking import RankedItems, cost_of_room, ranking_of
from l2o.solver.packing.costs import CLOSED, BookedDay
from l2o.solver.packing.day import Day
from l2o.solver.packing.heuristics.greedy import HASTY
from l2o.solver.packing.lp.fleet_lp import solve_fleet_lp
from l2o.solver.packing.packer import Packer, Step
from l2o.solver.packing.packing import Attempt, Packing
from l2o.solver.packing.params import Effort
from l2o.solver.packing.steps.params import BEAM

MIN_PRICE = 1e-12  # to divide by


class ClassCostSearch(Step):
    """Beam search for loads, with bounds from the same search or from dual ascent.

    The search gives bounds only if every item is compulsory. Otherwise dual ascent gives cuts.
    """

    name = "dearest-first"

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
        booked_day = packer.free_to_use(booked)
        rankings = self._rankings or [self._ranking]
        if moves == HASTY:
            self._load(packer, booked, rankings[0], 1, packing)
        else:
            self._bound(packer, booked_day, BEAM.states_for_bound, packing)
            for ranking in rankings:
                self._load(packer, booked, ranking, BEAM.states, packing)
            if packer.has_optional_items:
                packing.raise_bound(packer.bound(booked))
        return packing.is_closed or not (packer.traits.has_lanes or packing.cost == inf)

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        packing = attempt.packing
        day = packer.day
        growth = BEAM.growth ** min(packing.effort, BEAM.highest_effort)
        self._bound(packer, attempt.booked_day, BEAM.states_for_bound * growth, packing)
        for _ in range(growth):
            if attempt.is_over:
                return
            noise = attempt.random.lognormal(0, BEAM.size_noise, day.item_types)
            ranking = _ranking(day, attempt.random.uniform(0, max(BEAM.filler_shares)), noise)
            self._load(packer, attempt.original_booked, ranking, BEAM.states, packing)
        # With many items in a bin, the pattern LP is slow and hardly stronger.
        is_small = day.item_types <= BEAM.max_types_for_early_search
        first_general_round = Effort.SEARCH if is_small else BEAM.late_search
        attempt.is_handled = not packer.has_large_items and packing.effort < first_general_round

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
            booked_day = BookedDay(day.with_offers(every_kind, lp.prices, enough), 0 * enough)
            found = _search(
                packer, booked_day, self._ranking, Beam(BEAM.states_for_bound, True, inf)
            )
            if found.cost >= lp.worth * (1 - BEAM.min_gain):
                break
            bins = np.bincount(found.moves, minlength=day.kinds)
            self._fleets = np.vstack([self._fleets[-BEAM.max_fleets :], bins])
            class_cost = max(found.cost - float(lp.prices @ bins), 0.0)
            self._class_costs = np.append(self._class_costs[-BEAM.max_fleets :], class_cost)
        if found.bound < inf:
            packer.keep(Cut(found.bound, lp.prices, 1.0))
        return is_enough

    def _keep_ascent_cuts(self, packer: Packer) -> None:
        """Add cuts at bin prices from zero up to the spot prices, in the scarcest dimension."""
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

    def _bound(self, packer: Packer, booked_day: BookedDay, states: int, packing: Packing) -> None:
        if not packer.has_optional_items:
            beam = Beam(states, True, packing.cost)
            packing.raise_bound(_search(packer, booked_day, self._ranking, beam).bound)

    def _load(
        self, packer: Packer, booked: Ints, ranking: RankedItems, states: int, packing: Packing
    ) -> None:
        if packing.is_closed:
            return
        # Knapsacks then improve the loads of optional items, so more expensive ones are worth a
        # look.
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
    cost_ratio = room[is_optional] / np.maximum(day.unserved_cost[is_optional], MIN_PRICE)
    priority = noise * day.size
    priority[is_optional] = -cost_ratio * noise[is_optional] ** BEAM.noise_on_prices
    is_filler = is_optional.copy()
    is_filler[is_optional] = cost_ratio > 1 / max(filler_share, MIN_PRICE)
    return ranking_of(day, priority, is_filler)


def _search(packer: Packer, booked_day: BookedDay, ranking: RankedItems, beam: Beam) -> BeamResult:
    """A beam of one state goes first, since its cost prunes most of a wider one."""
    first = beam_search(*booked_day, ranking, beam._replace(width=1))
    width = min(beam.width, BEAM.max_history // int(packer.day.copies.sum()))
    if width <= 1 or (beam.splits_items and first.cost <= first.bound * CLOSED):
        return first
    second = beam_search(*booked_day, ranking, Beam(width, beam.splits_items, first.cost))
    return second if len(second.moves) else first._replace(bound=max(first.bound, second.bound))
