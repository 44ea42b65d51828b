"""From the solver's kinds of bin and types of item, to the instance's own bins and items."""

from dataclasses import dataclass, replace

import numpy as np

from l2o.core.model.plan import HIRED, LEFT_BEHIND, OVERFLOW, Consignment, LoadTable
from l2o.core.runtime.arrays import Floats, Ints
from l2o.solver.packing.day import SIZE
from l2o.solver.planning.recourse import Recourse


@dataclass(frozen=True)
class RealBins:
    """The bins of every day's loads, end to end."""

    day: Ints
    names: list[str]  # sorted
    name: Ints
    unit: Ints  # of its offer, or HIRED
    limits: Floats  # [bin, dimension]


@dataclass(frozen=True)
class _Entries:
    bin: Ints
    item: Ints  # a row of the item table
    copies: Ints


@dataclass(frozen=True)
class Consigned:
    """What becomes of the consignees' items that are in no bin."""

    consignments: dict[int, list[Consignment]]  # by day
    left_behind: Ints  # per row of the item table


def consigned(recourse: Recourse) -> Consigned:
    items = recourse.problem.items
    found = Consigned({}, np.zeros(len(items.day), np.int64))
    if not items.consignees:
        return found
    from l2o.solver.planning.prepare.consignees import cut_up

    entries = _real_items(recourse)
    outside = np.zeros(len(items.day), np.int64)
    np.add.at(outside, entries.item, entries.copies * (entries.bin == LEFT_BEHIND))
    for each in items.consignees:
        consignments, singles = cut_up(each.pieces, each.kind_of_row, outside[each.rows])
        found.left_behind[each.rows] = singles * each.stays
        numbers = (each.rows - np.searchsorted(items.day, each.day)).tolist()
        for pairs in consignments:
            own = [(numbers[at], copies) for at, copies in pairs]
            found.consignments.setdefault(each.day, []).append(own)
    return found


def _with_left_behind(entries: _Entries, left_behind: Ints) -> _Entries:
    """These copies of each item are taken from the overflow."""
    rows = np.flatnonzero(left_behind)
    if not len(rows):
        return entries
    bins = np.append(entries.bin, np.full(len(rows), LEFT_BEHIND))
    taken = left_behind[entries.item] * (entries.bin == OVERFLOW)
    copies = np.append(entries.copies - taken, left_behind[rows])
    kept = copies > 0
    return _Entries(bins[kept], np.append(entries.item, rows)[kept], copies[kept])


def tabulate(recourse: Recourse, day_cost: list[float], for_dock: bool = False) -> LoadTable:
    """Within a day, booked bins come first, by name and unit. Within a bin, items are in order."""
    items = recourse.problem.items
    bins = real_bins(recourse)
    entries = _real_items(recourse)
    bin_order = np.lexsort((bins.unit, bins.name, bins.unit == HIRED, bins.day))
    # LEFT_BEHIND is the last index, and so stays what it is.
    new_number = np.append(np.argsort(bin_order), LEFT_BEHIND)
    entry_bin = new_number[entries.bin]
    entry_bin[(entry_bin == LEFT_BEHIND) & items.overflows[entries.item]] = OVERFLOW
    joined = consigned(recourse)
    entries = _with_left_behind(replace(entries, bin=entry_bin), joined.left_behind)
    order = np.argsort(entries.bin * len(items.day) + entries.item, kind="stable")
    item = entries.item[order]
    first_item = np.searchsorted(items.day, np.arange(len(day_cost)))
    table = LoadTable(
        day_cost=day_cost,
        names=bins.names,
        bin_day=bins.day[bin_order],
        bin_name=bins.name[bin_order],
        bin_unit=bins.unit[bin_order],
        entry_day=items.day[item],
        entry_bin=entries.bin[order],
        entry_item=item - first_item[items.day[item]],
        entry_copies=entries.copies[order],
        consignments=joined.consignments,
    )
    if not recourse.problem.has_shapes:
        return table
    from l2o.solver.planning.results.places import real_places

    return replace(table, places=real_places(recourse, table, new_number, for_dock))


def real_bins(recourse: Recourse) -> RealBins:
    """Bins of one kind are the booked ones in order, and then the cheapest to hire."""
    problem = recourse.problem
    tiers = problem.tiers
    spot = problem.spot
    first_kind = problem.kinds.edges
    days = np.arange(problem.day_count)
    bin_day = np.repeat(days, [packing.loads.bins for packing in recourse.days])
    kind = first_kind[bin_day] + np.concatenate([packing.loads.kind for packing in recourse.days])

    # A source is a booked tier on one day, or a spot offer. Their units are laid end to end.
    taken = tiers.taken(recourse.booking)
    booked = np.flatnonzero(taken)
    source_tier = np.tile(booked, len(days))
    booked_kind = (first_kind[:-1, None] + problem.kinds.of_tier[:, booked]).ravel()
    spot_kind = (first_kind[spot.day] + problem.kinds.of_spot)[problem.spot_order]
    source_kind = np.append(booked_kind, spot_kind)
    units = np.append(taken[source_tier], spot.units[problem.spot_order])
    by_kind = np.argsort(source_kind, kind="stable")
    edges = np.append(0, np.cumsum(units[by_kind]))
    place = edges[np.searchsorted(source_kind[by_kind], kind)] + rank_among_equals(kind)
    slot = np.searchsorted(edges, place, side="right") - 1
    source = by_kind[slot]

    is_booked = source < len(source_tier)
    unit = np.full(len(kind), HIRED)
    unit[is_booked] = tiers.first[source_tier[source[is_booked]]] + (place - edges[slot])[is_booked]
    used, which = np.unique(source, return_inverse=True)
    used_tiers = source_tier[used[used < len(source_tier)]]
    used_spot = problem.spot_order[used[len(used_tiers) :] - len(source_tier)]
    labels = [tiers.offers[offer].name for offer in tiers.offer[used_tiers].tolist()]
    labels += [spot.bins[row].name for row in used_spot.tolist()]
    number_of = {name: number for number, name in enumerate(sorted(set(labels)))}
    name = np.fromiter(map(number_of.__getitem__, labels), np.int64, len(labels))
    limits = np.vstack([tiers.limits[tiers.offer[used_tiers]], spot.limits[used_spot]])[which]
    limits[is_booked, SIZE] = tiers.capacity[:, booked].ravel()[source[is_booked]]
    return RealBins(bin_day, list(number_of), name[which], unit, limits)


def rank_among_equals(keys: Ints) -> Ints:
    order = np.argsort(keys, kind="stable")
    rank = np.empty(len(keys), np.int64)
    rank[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return rank


def _real_items(recourse: Recourse) -> _Entries:
    """Each load draws its copies of a type from that type's items, in their order."""
    problem = recourse.problem
    types = problem.item_types
    loads = [packing.loads for packing in recourse.days]
    first_type = np.cumsum([0, *(day.item_types for day in problem.days)])
    item_type = np.concatenate([each.item for each in loads])
    item_type += np.repeat(first_type[:-1], [len(each.item) for each in loads])
    copies = np.concatenate([each.copies for each in loads])
    lengths = np.concatenate([each.start[1:] - each.start[:-1] for each in loads])
    bins = np.repeat(np.arange(len(lengths)), lengths)

    # What no bin holds is one more draw on each type.
    left = types.copies.copy()
    np.subtract.at(left, item_type, copies)
    draws = np.argsort(np.append(item_type, np.arange(len(left))), kind="stable")
    bins = np.append(bins, np.full(len(left), LEFT_BEHIND))[draws]
    drawn = np.cumsum(np.append(copies, left)[draws])

    # Draws and items both run through all copies by type. An entry is where two overlap.
    stocked = np.cumsum(problem.items.copies[types.members])
    ends = np.sort(np.append(drawn, stocked), kind="stable")
    amounts = np.diff(ends, prepend=0)
    ends = ends[amounts > 0]
    return _Entries(
        bin=bins[np.searchsorted(drawn, ends)],
        item=types.members[np.searchsorted(stocked, ends)],
        copies=amounts[amounts > 0],
    )
