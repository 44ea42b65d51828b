"""An instance as the solvers see it: sorted whole-number arrays, with a packer for each day."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import chain
from math import inf
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from l2o.model.errors import InputError
from l2o.model.instance import Instance
from l2o.packing.day import NO_LIMIT, Day
from l2o.packing.packer import Packer
from l2o.planning.grid import Grid, on_grid
from l2o.planning.tiers import canonical, cut_into_tiers
from l2o.runtime.arrays import Floats, Ints

MOST_BINS = 2 * 10**7


class Items(NamedTuple):
    """The entries of every day's `sizes`, end to end, as written."""

    day: Ints
    size: Floats
    weight: Floats
    copies: Ints


class Market(NamedTuple):
    """Every day's spot offers, end to end, as written."""

    day: Ints
    capacity: Floats
    max_weight: Floats
    cost: Floats
    count: Ints  # type: ignore[assignment]


class Problem:
    """Offers end at the units that could be of use, or at those `booked` if they are more."""

    def __init__(
        self, instance: Instance, seed: int = 0, booked: Mapping[str, int] | None = None
    ) -> None:
        self.instance, self.seed = instance, seed
        self.probability = np.array(instance.probabilities)
        days = instance.scenarios
        sizes = list(chain.from_iterable(day.sizes for day in days))
        day_of = np.repeat(np.arange(len(days)), [len(day.sizes) for day in days])
        copies = np.fromiter(chain.from_iterable(day.copies for day in days), np.int64, len(sizes))
        self.spot = list(chain.from_iterable(day.spot for day in days))
        self.has_weights = any(day.weights for day in days) and any(
            kind.max_weight is not None for kind in chain(instance.offers, self.spot)
        )
        weights: Any = np.zeros(len(sizes))
        if self.has_weights:
            weights = list(
                chain.from_iterable(day.weights or (0,) * len(day.sizes) for day in days)
            )
        self.items = Items(
            day_of, np.fromiter(sizes, float, len(sizes)), np.array(weights, float), copies
        )
        self._written, self.is_rounded_down = (sizes, weights), False

        self.demand = self.per_day(self.items.size * copies)
        self.weight_demand = self.per_day(self.items.weight * copies)
        self.item_count = self.per_day(copies)
        self.market = self._read_market()
        offers = canonical(instance.offers)
        self.capacity, self.max_weight = self._limits(offers)
        useful = self._useful(self.capacity[:, None], self.max_weight[:, None], slice(None))
        wanted = [(booked or {}).get(offer.name, 0) for offer in offers]
        self.tiers = cut_into_tiers(instance, offers, np.maximum(useful.max(axis=1), wanted))
        self._require_few_enough_bins()

    @cached_property
    def _sizes(self) -> Grid:
        return on_grid(self._written[0], self.items.copies, self.items.day)

    @cached_property
    def _weights(self) -> Grid:
        return on_grid(self._written[1], self.items.copies, self.items.day)

    @property
    def is_exact(self) -> bool:
        return self._sizes.is_exact and self._weights.is_exact

    @property
    def unit(self) -> float:
        """The size that one whole step stands for."""
        return float(self._sizes.unit)

    @property
    def weight_unit(self) -> float:
        return float(self._weights.unit)

    @property
    def _steps(self) -> tuple[Ints, Ints]:
        """Each entry's size and weight on the grid."""
        sizes, weights = self._sizes, self._weights
        return (sizes.down, weights.down) if self.is_rounded_down else (sizes.up, weights.up)

    def rounded_down(self) -> "Problem":
        """This problem with inexact sizes rounded down: its bounds hold, and its loads may not."""
        relaxed = copy(self)
        relaxed.is_rounded_down = True
        for derived in ("item_types", "days", "packers"):
            vars(relaxed).pop(derived, None)
        return relaxed

    def per_day(self, values: Floats | Ints) -> Floats:
        return np.bincount(self.items.day, values, len(self.probability)).astype(float)

    def _limits(self, kinds: Sequence[Any]) -> tuple[Floats, Floats]:
        capacity = np.fromiter(map(attrgetter("capacity"), kinds), float, len(kinds))
        if not self.has_weights:
            return capacity, np.full(len(kinds), inf)
        return capacity, np.array([kind.max_weight or inf for kind in kinds], float)

    def _useful(self, capacity: Floats, max_weight: Floats, days: Ints | slice) -> Ints:
        """More bins of one kind than this would leave two that could be merged."""
        halves = 2 * self.demand[days] / capacity + 2 * self.weight_demand[days] / max_weight
        return np.minimum(np.floor(halves * (1 + 1e-9)) + 1, self.item_count[days]).astype(np.int64)

    def _read_market(self) -> Market:
        days = self.instance.scenarios
        day_of = np.repeat(np.arange(len(days)), [len(day.spot) for day in days])
        capacity, max_weight = self._limits(self.spot)
        counts = np.array([NO_LIMIT if s.count is None else s.count for s in self.spot], np.int64)
        counts = np.minimum(counts, self._useful(capacity, max_weight, day_of))
        return Market(
            day_of,
            capacity,
            max_weight,
            np.fromiter(map(attrgetter("cost"), self.spot), float, len(self.spot)),
            counts,
        )

    def _require_few_enough_bins(self) -> None:
        if self.item_count.sum() <= MOST_BINS:
            return
        items, market = self.items, self.market
        smallest = np.append(self.capacity, market.capacity).min(initial=inf)
        weakest = np.append(self.max_weight, market.max_weight).min(initial=inf)
        share = np.maximum(items.size / smallest, items.weight / weakest)
        with np.errstate(divide="ignore"):
            copies_a_bin = np.maximum(np.floor((1 + 1e-9) / share), 1)
        bins = (items.copies / copies_a_bin).sum()
        if bins > MOST_BINS:
            raise InputError(
                f"The scenarios could fill {bins:,.0f} bins in all, above the limit of "
                f"{MOST_BINS:,}. Check the units of the sizes and weights, or use fewer "
                "scenarios."
            )

    @cached_property
    def item_types(self) -> tuple[Ints, Ints]:
        """Entries of `items` by day and falling size, and where each item type starts in them."""
        day, (size, weight) = self.items.day, self._steps
        order = np.lexsort((-weight, -size, day) if self.has_weights else (-size, day))
        order = order[(self.items.copies[order] > 0) & (size[order] > 0)]
        return order, np.flatnonzero(_starts(day[order], size[order], weight[order]))

    @cached_property
    def spot_order(self) -> Ints:
        """Entries of `market` by day and rising cost."""
        market = self.market
        return np.lexsort((-market.max_weight, -market.capacity, market.cost, market.day))

    @cached_property
    def _kinds(self) -> tuple[Ints, Ints, Ints, Ints, Ints]:
        """Each day's kinds: (where a day's start, room, limit, kind per tier, kind per spot
        offer)."""
        tiers, days = self.tiers, len(self.probability)
        repeats = 1 if tiers.has_loss else days
        delivered = list(chain.from_iterable(tiers.delivered[: days // repeats]))
        room = np.append(
            np.tile(self._sizes.rooms(delivered), repeats),
            self._sizes.rooms([spot.capacity for spot in self.spot]),
        )
        limit = np.full(len(room), NO_LIMIT)
        if self.has_weights:
            limits = self._weights.rooms([offer.max_weight for offer in tiers.offers])
            spot_limits = self._weights.rooms([spot.max_weight for spot in self.spot])
            limit = np.append(np.tile(limits[tiers.offer], days), spot_limits)
        day = np.append(np.repeat(np.arange(days), len(tiers.offer)), self.market.day)
        order = np.lexsort((limit, room, day))
        is_new = _starts(day[order], room[order], limit[order])
        kinds = order[is_new]
        edges = np.searchsorted(day[kinds], np.arange(days + 1))
        kind = np.empty(len(order), np.int64)
        kind[order] = np.cumsum(is_new) - 1 - edges[day[order]]
        booked = days * len(tiers.offer)
        tier_kind = kind[:booked].reshape(days, len(tiers.offer))
        return edges, room[kinds], limit[kinds], tier_kind, kind[booked:]

    @property
    def tier_kind(self) -> Ints:
        """The kind of bin that each tier is, per day."""
        return self._kinds[3]

    @cached_property
    def days(self) -> list[Day]:
        order, starts = self.item_types
        first = order[starts]
        size, weight = (steps[first] for steps in self._steps)
        count = np.add.reduceat(self.items.copies[order], starts) if len(order) else first
        kind_edges, room, limit, _, spot_kind = self._kinds
        spot = self.spot_order
        spot_kind, spot_cost, spot_count = (
            spot_kind[spot],
            self.market.cost[spot],
            self.market.count[spot],
        )
        unserved_cost = self.instance.unserved_cost
        rate = inf if unserved_cost is None else unserved_cost * self.unit
        parts = zip(
            self.by_day(self.items.day[first]),
            _slices(kind_edges),
            self.by_day(self.market.day),
            strict=True,
        )
        return [
            Day(
                size[i],
                weight[i],
                count[i],
                room[k],
                limit[k],
                spot_kind[s],
                spot_cost[s],
                spot_count[s],
                rate,
            )
            for i, k, s in parts
        ]

    def by_day(self, sorted_days: Ints) -> list[slice]:
        return _slices(np.searchsorted(sorted_days, np.arange(len(self.probability) + 1)))

    @cached_property
    def packers(self) -> list[Packer]:
        return [Packer(day, self.seed) for day in self.days]

    def fractional_bins(self, taken: Floats | Ints) -> list[Floats]:
        """Booked bins of each kind, per day, given the units taken of each tier."""
        flat = self._count_bins(taken)
        return [flat[kinds] for kinds in self._kind_slices]

    def bins(self, booking: Ints) -> list[Ints]:
        flat = self._count_bins(self.tiers.taken(booking)).astype(np.int64)
        return [flat[kinds] for kinds in self._kind_slices]

    @cached_property
    def _kind_slices(self) -> list[slice]:
        return _slices(self._kinds[0])

    def _count_bins(self, taken: Floats | Ints) -> Floats:
        edges, used = self._kinds[0], np.flatnonzero(taken)
        kinds = (self.tier_kind[:, used] + edges[:-1, None]).ravel()
        return np.bincount(kinds, np.tile(taken[used], len(edges) - 1), edges[-1]).astype(float)

    def expected(self, day_costs: Sequence[float] | Floats) -> float:
        """The mean over days. An impossible day counts even if its probability is zero."""
        costs = np.asarray(day_costs)
        return inf if np.isinf(costs).any() else float(self.probability @ costs)


def _starts(*keys: Ints) -> Any:
    """Where any of the sorted keys changes."""
    changes = np.ones(len(keys[0]), bool)
    changes[1:] = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    return changes


def _slices(edges: Ints) -> list[slice]:
    points = edges.tolist()
    return list(map(slice, points[:-1], points[1:]))
