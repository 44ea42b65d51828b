"""Loading one bin of a day from the items that are left."""

from collections.abc import Sequence
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.parallel import thread_map
from l2o.solver.packing.day import Day
from l2o.solver.packing.fitting import fits_alone
from l2o.solver.packing.loads import Loads
from l2o.solver.packing.placing.beam import Search, fill_bin
from l2o.solver.packing.placing.blocks import make_blocks
from l2o.solver.packing.placing.catalogue import make_catalogue
from l2o.solver.packing.placing.hold import Style
from l2o.solver.packing.placing.params import STOW, STYLE
from l2o.solver.packing.placing.shapes import ITEM, PLACE_COLUMNS, Shapes, X, Z
from l2o.solver.packing.placing.stock import shortlist

NEVER_STOP: Flags = np.zeros(1, np.bool_)
NOTHING = np.zeros(0, np.int64)
NO_PLACES = np.zeros((0, PLACE_COLUMNS), np.int64)
NOT_JOINED = 2.0  # as a least fill
LEAST_VALUE = 1e-200
FROM_CORNERS = Style(across=1.0, upward=0.3, from_all_corners=False, contact_power=1)
WALL_BY_WALL = Style(across=0.1, upward=0.5, from_all_corners=False, contact_power=1)


class Stowage(NamedTuple):
    """One bin's load, with its places."""

    kind: int
    items: Ints = NOTHING
    copies: Ints = NOTHING
    places: Ints = NO_PLACES

    def worth(self, value: Floats) -> float:
        return float(value[self.items] @ self.copies)

    def class_price(self, day: Day) -> float:
        if not day.has_class_costs:
            return 0.0
        return float(day.class_cost[self.kind, day.item_class[self.items]].max(initial=0))


def loads_of(stowages: Sequence[Stowage]) -> Loads:
    return Loads(
        np.array([each.kind for each in stowages], np.int64),
        np.cumsum([0, *(len(each.items) for each in stowages)]),
        np.concatenate([NOTHING, *(each.items for each in stowages)]),
        np.concatenate([NOTHING, *(each.copies for each in stowages)]),
    )


def left_by(day: Day, stowages: Sequence[Stowage]) -> Ints:
    """Per item type, the copies that are in none of these."""
    left = day.copies.copy()
    for each in stowages:
        left[each.items] -= each.copies
    return left


class Recipe(NamedTuple):
    """How to load a bin."""

    value: Floats  # per item type: what the search makes the most of
    priority: Floats  # per item type: what its greedy loads go by
    style: Style
    crowding: float = 0.5  # how much blocks of many pieces are put off
    work: int = 0
    stop: Flags = NEVER_STOP


class Stower:
    """Loads the bins of one day. The market plays no part.

    Attributes:
        room: Per kind and item type, about what share of the inside one copy takes. It is
            infinite where the copy cannot enter.
        share: The same, or the copy's share of a limit on sums if that is more.
        bulk: Per item type, about how much room one copy takes, on one scale for all kinds.
        quick: The recipe of a first load.
        work: All that has been spent.
    """

    def __init__(self, day: Day, shapes: Shapes) -> None:
        self.day = day
        self.shapes = shapes
        self.work = 0
        self.room = _room(shapes)
        by_sums = (day.demand / np.maximum(day.capacity, 1)[:, None]).max(axis=2)
        self.share = np.ascontiguousarray(
            np.where(fits_alone(day), np.maximum(self.room, by_sums), inf)
        )
        self.bulk = _bulk(self.share + _floor_share(shapes, self.share, day.copies), day.copies)
        is_optional = day.unserved_cost < inf
        # An item that takes no room in any bin competes with none.
        competes = is_optional & (self.bulk > LEAST_VALUE)
        rate = (day.unserved_cost / self.bulk)[competes].max(initial=0) * STOW.compulsory_worth
        value = np.where(is_optional, day.unserved_cost, self.bulk * (rate or 1))
        self._style = _plain_style(shapes, self.share, day.copies)
        self.quick = self.plain_recipe(value)
        self._ranked = (NOTHING.astype(float), NOTHING)  # the latest priorities, and their order
        self._remembered: dict[tuple[int, bytes], Stowage] = {}

    def plain_recipe(self, value: Floats) -> Recipe:
        """Of two blocks of one value, the smaller goes first."""
        return Recipe(value, value * np.sqrt(value / self.bulk), self._style)

    def stow(self, kind: int, left: Ints, recipe: Recipe) -> Stowage:
        """The most valuable load found for one bin of this kind, from these copies."""
        if recipe is not self.quick or len(left) > STOW.max_items * 4:
            return self.best_of(kind, left, [recipe])
        if (key := (kind, left.tobytes())) not in self._remembered:
            if len(self._remembered) >= STOW.max_remembered:
                self._remembered.popitem()
            self._remembered[key] = self.best_of(kind, left, [recipe])
        return self._remembered[key]

    def best_of(self, kind: int, left: Ints, recipes: Sequence[Recipe]) -> Stowage:
        """The best load that any of these recipes gives. They have the same values."""
        found = thread_map(partial(self._search, kind, left), recipes)
        self.work += sum(work for _, work in found)
        return max((each for each, _ in found), key=lambda each: each.worth(recipes[0].value))

    def _search(self, kind: int, left: Ints, recipe: Recipe) -> tuple[Stowage, int]:
        """A load, and the work that it took."""
        items = self._shortlist(kind, left, recipe)
        if not len(items):
            return Stowage(kind), STOW.work_per_call
        day = self.day.with_items(items, left[items])
        shapes = self.shapes.with_items(items)
        most = max(STOW.quick_blocks, STOW.blocks_per_item * len(items))
        least_fill = NOT_JOINED
        for_a_block = STOW.work_for_a_solid_block if shapes.support else STOW.work_for_a_block
        if (affordable := min(recipe.work // for_a_block, STOW.max_blocks)) > most:
            most = affordable
            least_fill = _least_fill(day, shapes)
        blocks = make_blocks(day, shapes, kind, most, least_fill)
        priority = recipe.priority[items]
        headroom = _headroom(shapes, self.bulk[items] * day.copies)
        catalogue = make_catalogue(day, shapes, kind, blocks, priority, headroom, recipe.crowding)
        search = Search(recipe.value[items], recipe.style, recipe.work, recipe.stop)
        copies, places, work = fill_bin(day, shapes, kind, blocks, catalogue, search)
        per_block = STOW.work_per_block if least_fill > 1 else STOW.work_per_joined_block
        work += STOW.work_per_call + per_block * len(blocks.table)
        places[:, ITEM] = items[places[:, ITEM]]
        loaded = copies.nonzero()
        return Stowage(kind, items[loaded], copies[loaded], places), work

    def _shortlist(self, kind: int, left: Ints, recipe: Recipe) -> Ints:
        """Choosing among a few bins' worth keeps a day's work in step with its pieces."""
        share = self.share[kind]
        if len(left) <= STOW.max_items:
            return np.flatnonzero((left > 0) & (share < inf))
        priority, ranking = self._ranked
        if priority is not recipe.priority:
            ranking = np.argsort(-recipe.priority, kind="stable")
            self._ranked = recipe.priority, ranking
        return shortlist(ranking, share, left, STOW.max_items, STOW.leading_bins, STOW.sampled_bins)


def _plain_style(shapes: Shapes, share: Floats, copies: Ints) -> Style:
    """Hundreds of unlike pieces go wall by wall, which leaves the fewest spaces open at a time."""
    if len(copies) < STOW.items_for_walls:
        return FROM_CORNERS
    bins = (np.where(share < inf, share, 1) @ copies).min()
    if copies.sum() < STOW.items_for_walls * bins:
        return FROM_CORNERS
    # A piece that is not stackable shuts much room off, so it must not win for want of rivals.
    if shapes.stackable.all():
        return WALL_BY_WALL._replace(most_scored=STOW.scored_for_walls)
    return WALL_BY_WALL


def varied(
    stower: Stower, value: Floats, work: int, random: np.random.Generator, stop: Flags
) -> Recipe:
    """A recipe with a random style."""
    noise, crowding = random.random(2).tolist()
    priority = stower.plain_recipe(value).priority
    priority *= 1 + STYLE.noise * noise * random.random(len(value))
    style = _random_style(not stower.shapes.support, len(value), random)
    return Recipe(value, priority, style, STYLE.crowding * crowding, work, stop)


def _random_style(is_free: bool, item_types: int, random: np.random.Generator) -> Style:
    """`is_free` says that no support is needed."""
    across, upward, power, chance = random.random(4).tolist()
    if chance * item_types < STYLE.items_for_wide_ranges:
        across, upward = random.lognormal(0, STYLE.wide_log_deviation, 2).tolist()
        from_all_corners = is_free and bool(random.integers(2))
        return Style(across, upward, from_all_corners, 1 + int(STYLE.wide_powers * power))
    least_power = STYLE.least_power_without_support if is_free else STYLE.least_power
    return Style(
        across=(STYLE.across_without_support if is_free else STYLE.across) * across,
        upward=STYLE.upward * upward,
        from_all_corners=is_free,
        contact_power=least_power + int(STYLE.powers * power),
    )


def _headroom(shapes: Shapes, bulk: Floats) -> Floats:
    """Per item type, how much the room above it counts, by the share of `bulk` that it bears.

    So light pieces are kept for the top of a load.
    """
    if not shapes.heft.any():
        return shapes.stackable.astype(float)
    order = np.argsort(shapes.heft)
    lighter = np.r_[0, np.cumsum(bulk[order])]
    borne = lighter[shapes.heft[order].searchsorted(shapes.bears, "right")]
    return shapes.stackable * (borne / lighter[-1]) ** STOW.headroom_power


def _least_fill(day: Day, shapes: Shapes) -> float:
    if shapes.support:
        return 1.0
    return 1 - min(STOW.hollow_share / day.copies.mean(), STOW.max_hollow_share)


def _room(shapes: Shapes) -> Floats:
    volume = shapes.turns[:, 0].prod(axis=1, dtype=float)
    room = np.zeros((len(shapes.inside), len(volume)))
    for kind, inside in enumerate(shapes.inside):
        if inside[X]:
            turns = shapes.turns_within(kind)
            height = (shapes.turns[:, :, Z] * turns).max(axis=1, initial=1) / max(inside[Z], 1)
            # What is not stackable wastes the room above it, unless it rides on something.
            usable = max(inside.prod(dtype=float), 1) * np.where(shapes.stackable, 1, height**0.5)
            room[kind] = np.where(turns.any(axis=1), volume / usable, inf)
    return room


def _floor_share(shapes: Shapes, share: Floats, copies: Ints) -> Floats:
    """Pieces that are not stackable each need floor of their own. Where that is scarce, it counts.

    Otherwise the first bins take the stackable pieces, and the last have only a floor full.
    """
    if shapes.stackable.all():
        return np.zeros(share.shape)
    bases = shapes.turns[:, :, :Z].prod(axis=2, dtype=float)
    base = np.where(shapes.may_turn, bases, inf).min(axis=1) * ~shapes.stackable
    floor = shapes.inside[:, :Z].prod(axis=1, dtype=float)[:, None]
    of_floor = np.divide(base, floor, out=np.zeros(share.shape), where=(floor > 0) & (share < inf))
    bins = np.where(share < inf, share, 0) @ copies
    scarcity = np.minimum(of_floor @ copies / np.maximum(bins, LEAST_VALUE), STOW.max_scarcity)
    return of_floor * scarcity[:, None] ** 2


def _bulk(share: Floats, copies: Ints) -> Floats:
    """The mean share over the kinds, as if all were of one size. Items that few take get more."""
    enters = share < inf
    finite = np.where(enters, share, 0)
    usual = (finite @ copies) / np.maximum(enters @ copies, 1)
    common = finite[:, enters.all(axis=0)].sum(axis=1)
    scale = common if common.all() else np.where(usual > 0, usual, 1)
    kinds = np.maximum(enters.sum(axis=0), 1)
    mean = (finite / scale[:, None]).sum(axis=0) / kinds
    return np.maximum(mean * (2 - kinds / len(share)), LEAST_VALUE)
