"""Why a day cannot be served, in the user's terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.dimensions import BY_SIZE, BY_WEIGHT
from l2o.core.model.instance import Instance, Spot
from l2o.core.model.numbers import Number
from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.solver.packing.day import NO_CLASS, SIZE
from l2o.solver.planning.prepare.problem import Problem

MAX_CLASSES_NAMED = 6
# A quotient that should be whole may come out a little more.
ROUND_DOWN = 1 - 1e-9


@dataclass(frozen=True)
class _Shortage:
    """One day's items that must be loaded, and the bins that can be had."""

    problem: Problem
    day: int
    rows: Ints  # of the item table
    limits: Floats  # [bin, dimension]
    units: Ints
    kinds: list[Spot]  # per bin
    accepts: Flags  # [bin, class]
    bins: str  # what the message calls them

    def totals(self, rows: Ints) -> Floats:
        return self.problem.items.copies[rows] @ self.problem.items.amounts[rows]

    def of_class(self, item_class: int) -> Ints:
        return self.rows[self.problem.items.item_class[self.rows] == item_class]

    @property
    def classes(self) -> list[int]:
        present = np.unique(self.problem.items.item_class[self.rows]).tolist()
        return [each for each in present if each != NO_CLASS]

    def named(self, classes: list[int]) -> str:
        names = [f"'{self.problem.classes.names[each]}'" for each in classes]
        if len(names) > MAX_CLASSES_NAMED:
            names[MAX_CLASSES_NAMED:] = ["..."]
        return ", ".join(names)


def oversize_message(why: Message, instance: Instance) -> Message:
    """With the remedies for any such order. Unserved orders may have a price already."""
    remedies = [*why.remedies, Remedy("Check the sizes, or offer a larger vehicle.")]
    if instance.unserved_cost is None:
        price = table_option("unserved_cost")
        remedies.append(Remedy("Set {} to leave such orders unserved at a price.", price))
    return Message(why.finding, *remedies)


def why_infeasible(problem: Problem, days: tuple[int, ...], booking: Ints | None = None) -> Message:
    """Explain the first of `days`, all proven unpackable with `booking` or with all on offer."""
    instance = problem.instance
    if instance.origin.oversize:
        return oversize_message(instance.origin.oversize, instance)
    shortage = _shortage(problem, days[0], booking)
    fault = (
        _item_that_fits_nowhere(shortage)
        or _piece_that_enters_nothing(shortage)
        or _too_little_room(shortage)
        or _too_few_bins_to_keep_apart(shortage)
        or _no_packing(shortage)
    )
    finding = f"On {instance.day_name(days[0])}, {fault}."
    if len(days) > 1:
        finding += f" In all, {len(days)} of {problem.day_count} days cannot be served."
    verb = "Offer" if booking is None else "Book"
    price = table_option("unserved_cost") if instance.origin.is_from_tables else "unserved_cost"
    return Message(
        finding,
        Remedy("{} more or larger {}s.", verb, instance.origin.bin),
        Remedy("Or set {} to leave items unserved at a price.", price),
    )


def _shortage(problem: Problem, day: int, booking: Ints | None) -> _Shortage:
    tiers = problem.tiers
    spot = problem.spot
    items = problem.items
    classes = problem.classes
    today = np.flatnonzero(spot.day == day)
    units = np.append(tiers.taken(tiers.most if booking is None else booking), spot.units[today])
    accepts = np.ones((len(units), 1), bool)
    kinds = [tiers.offers[offer] for offer in tiers.offer] + [spot.bins[row] for row in today]
    if classes.matter:
        accepts = classes.accepts[classes.acceptances(kinds)]
    must_be_loaded = (items.day == day) & (items.copies > 0) & np.isinf(items.unserved_cost)
    word = problem.instance.origin.bin
    bins = f"all {word}s on offer" if booking is None else f"the booked {word}s"
    return _Shortage(
        problem=problem,
        day=day,
        rows=np.flatnonzero(must_be_loaded),
        limits=np.vstack([tiers.limits_on(day), spot.limits[today]])[units > 0],
        units=units[units > 0],
        kinds=list(compress(kinds, units > 0)),
        accepts=accepts[units > 0],
        bins=f"{bins} and the spot market",
    )


def _item_that_fits_nowhere(shortage: _Shortage) -> str | None:
    problem = shortage.problem
    items = problem.items
    amounts = items.amounts[shortage.rows]
    classes = items.item_class[shortage.rows]
    fits_nowhere = np.full(len(amounts), len(shortage.units) > 0)
    for kind in np.unique(np.c_[shortage.limits, shortage.accepts], axis=0, return_index=True)[1]:
        is_too_large = (amounts > shortage.limits[kind]).any(axis=1)
        fits_nowhere &= is_too_large | ~shortage.accepts[kind, classes]
    if not fits_nowhere.any():
        return None
    first = int(np.argmax(fits_nowhere))
    item_class = int(classes[first])
    accepting = shortage.limits[shortage.accepts[:, item_class]]
    if not len(accepting):
        return f"none of {shortage.bins} accepts the class {shortage.named([item_class])}"

    number = int(shortage.rows[first] - np.searchsorted(items.day, shortage.day))
    origin = problem.instance.origin
    size = problem.instance.scenarios[shortage.day].sizes[number]
    item = f"the item of {size} {origin.unit}" if origin.unit else f"the item of size {size}"
    largest = f"the largest holds {accepting[:, SIZE].max():.12g}"
    for index, dimension in enumerate(problem.dimensions[1:], 1):
        item += f" and {dimension.name} {amounts[first, index]:.12g}"
        if (most := accepting[:, index].max()) < np.inf:
            best = (
                "strongest carries"
                if dimension is BY_WEIGHT
                else f"highest {dimension.limit_name} is"
            )
            largest += f" and the {best} {most:.12g}"
    place = "" if origin.is_from_tables else f" (sizes[{number}])"
    which = ""
    if len(accepting) < len(shortage.limits):
        which = f" that accepts its class {shortage.named([item_class])}"
    return f"{item}{place} fits no {origin.bin}{which}; {largest}"


def _piece_that_enters_nothing(shortage: _Shortage) -> str | None:
    problem = shortage.problem
    table = problem.items.shapes
    if not (table and shortage.kinds):
        return None
    shapes = table.shapes(shortage.rows, table.insides(shortage.kinds))
    enters = [shapes.turns_within(kind).any(axis=1) for kind in range(len(shortage.kinds))]
    if np.any(enters, axis=0).all():
        return None
    row = shortage.rows[np.argmin(np.any(enters, axis=0))]
    number = int(row - np.searchsorted(problem.items.day, shortage.day))
    origin = problem.instance.origin
    sides = problem.instance.scenarios[shortage.day].sides or ()
    place = "" if origin.is_from_tables else f" (sizes[{number}])"
    longest = max(shortage.kinds, key=lambda kind: kind.inside or ())
    return (
        f"the piece of {_measures(sides[number])}{place} fits no {origin.bin} in any position that "
        f"it may have; the longest, '{longest.name}', is {_measures(longest.inside)} inside"
    )


def _measures(sides: Sequence[Number] | None) -> str:
    return " x ".join(f"{float(side):.12g}" for side in sides or ())


def _too_little_room(shortage: _Shortage) -> str | None:
    """For all items, and then for the classes that only the bins accepting one class can take."""
    problem = shortage.problem
    for item_class in [NO_CLASS, *shortage.classes]:
        bins = shortage.accepts[:, item_class]
        confined = shortage.accepts[~bins].sum(axis=0) == 0
        rows = shortage.rows[confined[problem.items.item_class[shortage.rows]]]
        rooms = shortage.units[bins] @ shortage.limits[bins]
        totals = shortage.totals(rows)
        for dimension, total, room in zip(problem.dimensions, totals, rooms, strict=True):
            if total <= room:
                continue
            whose = "its items'"
            holders = shortage.bins
            if not bins.all():
                classes = [each for each in shortage.classes if confined[each]]
                noun = "classes" if len(classes) > 1 else "class"
                whose = f"for the {noun} {shortage.named(classes)}, the"
                holders = f"those of {shortage.bins} that accept them"
            unit = f" {problem.instance.origin.unit}".rstrip() if dimension is BY_SIZE else ""
            return (
                f"{whose} total {dimension.name} is {total:.12g}{unit}, and {holders} hold "
                f"{room:.12g}: a shortfall of {total - room:.12g}"
            )
    return None


def _too_few_bins_to_keep_apart(shortage: _Shortage) -> str | None:
    if not shortage.problem.classes.one_a_bin:
        return None
    needed = 0
    for item_class in shortage.classes:
        totals = shortage.totals(shortage.of_class(item_class))
        largest = shortage.limits[shortage.accepts[:, item_class]].max(axis=0)
        needed += int(np.ceil((totals[totals > 0] / largest[totals > 0]).max() * ROUND_DOWN))
    if needed <= shortage.units.sum():
        return None
    return (
        f"its {len(shortage.classes)} classes ({shortage.named(shortage.classes)}) travel apart "
        f"and need at least {needed} {shortage.problem.instance.origin.bin}s, and {shortage.bins} "
        f"come to {shortage.units.sum()}"
    )


def _no_packing(shortage: _Shortage) -> str:
    problem = shortage.problem
    fault = f"its items cannot be packed whole into {shortage.bins}"
    if len(problem.dimensions) > 1:
        fault += ", within their limits on " + ", ".join(each.name for each in problem.dimensions)
    if problem.has_shapes:
        fault += ", with a place for every piece"
    if shortage.classes:
        rule = (
            "kept apart as asked"
            if problem.classes.travel_apart
            else "only where they are accepted"
        )
        fault += f", with the classes {shortage.named(shortage.classes)} {rule}"
    return fault
