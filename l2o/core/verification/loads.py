"""The bins exist, and each item is in one place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from l2o.core.errors import VerificationError
from l2o.core.model.instance import Instance, Spot
from l2o.core.model.numbers import MOST_UNITS
from l2o.core.model.plan import HIRED, LEFT_BEHIND, OVERFLOW, DayPlan, LoadTable
from l2o.core.model.shapes import Place
from l2o.core.verification.arithmetic import Ints


@dataclass(frozen=True)
class UsedBins:
    """The bins used, in groups of one day, stage and name."""

    day: list[int]
    kind: list[Spot]
    is_hired: list[bool]
    bins: list[int]
    group_of: Ints  # per bin


def as_table(instance: Instance, days: Sequence[DayPlan]) -> LoadTable:
    """The loads of a plan that was read from a file, or made by hand."""
    names: dict[str, int] = {}
    bins: list[tuple[int, int, int | None]] = []
    entries: list[tuple[int, ...]] = []
    places: dict[int, list[Place]] = {}
    for number, day in enumerate(days):
        entries += [(number, LEFT_BEHIND, *pair) for pair in day.unserved]
        entries += [(number, OVERFLOW, *pair) for pair in day.overflow]
        for load in day.bins:
            unit = HIRED if load.stage == "spot" else load.unit
            if load.stage != "spot" and (unit is None or not 0 <= unit < MOST_UNITS):
                place = instance.day_name(number)
                raise VerificationError(
                    f"On {place}, '{load.offer}' has unit {unit}, which is not booked."
                )
            entries += [(number, len(bins), *pair) for pair in load.items]
            if load.places:
                places[len(bins)] = load.places
            bins.append((number, names.setdefault(load.offer, len(names)), unit))
    for number, _, item, copies in entries:
        if not (0 <= item < MOST_UNITS and 0 < copies <= MOST_UNITS and copies % 1 == 0):
            place = instance.day_name(number)
            raise VerificationError(
                f"On {place}, [{item}, {copies}] is not some copies of an item."
            )
    table = LoadTable(
        [day.cost for day in days],
        list(names),
        *np.array(bins, np.int64).reshape(-1, 3).T,
        *np.array(entries, np.int64).reshape(-1, 4).T,
    )
    consignments = {number: day.consignments for number, day in enumerate(days) if day.consignments}
    return replace(table, places=places, consignments=consignments)


def checked_bins(instance: Instance, booked: Mapping[str, int], table: LoadTable) -> UsedBins:
    """Each bin is a booked unit that is loaded once, or is for hire on its day."""
    is_hired = table.bin_unit == HIRED
    key = (table.bin_day * 2 + is_hired) * len(table.names) + table.bin_name
    _, first, group_of, bins = np.unique(key, True, True, True)
    days = table.bin_day[first].tolist()
    hired = is_hired[first].tolist()
    offers: dict[str, Spot] = {offer.name: offer for offer in instance.offers}
    markets = [{spot.name: spot for spot in day.spot} for day in instance.scenarios]
    kinds = []
    for group, name in enumerate(map(table.names.__getitem__, table.bin_name[first].tolist())):
        kind = (markets[days[group]] if hired[group] else offers).get(name)
        if kind is None:
            raise VerificationError(
                f"On {instance.day_name(days[group])}, '{name}' is not on offer."
            )
        if hired[group] and kind.count is not None and bins[group] > kind.count:
            raise VerificationError(
                f"On {instance.day_name(days[group])}, {bins[group]} of '{name}' are hired, and "
                f"only {kind.count} can be."
            )
        kinds.append(kind)

    units = np.array([booked.get(name, 0) for name in table.names], np.int64)
    for at in np.flatnonzero(table.bin_unit >= units[table.bin_name])[:1]:
        raise VerificationError(f"{bin_name(instance, table, at)} is not booked.")
    own = np.flatnonzero(~is_hired)
    own = own[np.lexsort((table.bin_unit[own], group_of[own]))]
    for at in own[1:][(np.diff(group_of[own]) == 0) & (np.diff(table.bin_unit[own]) == 0)][:1]:
        raise VerificationError(f"{bin_name(instance, table, at)} is loaded twice.")
    return UsedBins(days, kinds, hired, bins.tolist(), group_of)


def check_items(instance: Instance, table: LoadTable) -> None:
    """Every copy is in one place."""
    days = instance.scenarios
    first_item = np.cumsum([0, *(len(day.sizes) for day in days)])
    item = item_rows(instance, table)
    for at in np.flatnonzero(item >= first_item[table.entry_day + 1])[:1]:
        place = instance.day_name(table.entry_day[at])
        raise VerificationError(
            f"On {place}, the plan loads sizes[{table.entry_item[at]}], and there is none."
        )
    ordered = np.fromiter(chain.from_iterable(day.copies for day in days), np.int64)
    placed = np.zeros(len(ordered), np.int64)
    np.add.at(placed, item, table.entry_copies)
    for at in np.flatnonzero(placed != ordered)[:1]:
        day = int(np.searchsorted(first_item, at, side="right")) - 1
        raise VerificationError(
            f"On {instance.day_name(day)}, sizes[{at - first_item[day]}] has {ordered[at]} "
            f"copies, and the plan accounts for {placed[at]}."
        )


def item_rows(instance: Instance, table: LoadTable) -> Ints:
    """Per entry, its item's place among all days' sizes, laid end to end."""
    first_item = np.cumsum([0, *(len(day.sizes) for day in instance.scenarios)])
    return first_item[table.entry_day] + table.entry_item


def bin_name(instance: Instance, table: LoadTable, at: int) -> str:
    day = int(table.bin_day[at])
    unit = table.bin_unit[at]
    name = table.names[table.bin_name[at]]
    which = f"a hired '{name}'" if unit == HIRED else f"unit {unit} of '{name}'"
    number = at - np.searchsorted(table.bin_day, day)
    return f"On {instance.day_name(day)}, {which} (bins[{number}])"
