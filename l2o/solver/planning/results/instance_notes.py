"""Notes on an instance: units that look wrong, and rules that cannot be applied."""

from itertools import chain, repeat

import numpy as np

from l2o.core.errors import suggest
from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.dimensions import all_bins
from l2o.core.model.instance import Instance
from l2o.solver.planning.prepare.problem import Problem

# Items look far too small if the smallest bin holds this many of the busiest days and this many of
# a typical item.
DAYS_PER_BIN = 20
ITEMS_PER_BIN = 1000
MAX_NAMES_NOTED = 5


def doubts(problem: Problem) -> list[str]:
    instance = problem.instance
    notes: list[str] = []
    if (why := instance.origin.oversize) and instance.unserved_cost is not None:
        notes.append(Message(f"{why.finding} Such orders are left unserved.", *why.remedies))
    notes += _odd_units(problem) + _missing_weights(instance) + _missing_shapes(instance)
    return notes + _unmatched_names(problem)


def _odd_units(problem: Problem) -> list[str]:
    notes: list[str] = []
    origin = problem.instance.origin
    every_limit = np.vstack([problem.tiers.limits, problem.spot.limits])
    for dimension, amounts, totals, limits in zip(
        problem.dimensions,
        problem.items.amounts.T,
        problem.items.totals.T,
        every_limit.T,
        strict=True,
    ):
        if not (amounts.any() and np.isfinite(limits).any()):
            continue
        typical = float(np.median(amounts[amounts > 0]))
        is_big = typical > limits.max()
        is_small = (
            totals.max() < limits.min() / DAYS_PER_BIN and typical < limits.min() / ITEMS_PER_BIN
        )
        if not (is_big or is_small):
            continue
        note = (
            f"Items look far too {'big' if is_big else 'small'}: their typical "
            f"{dimension.name} is {typical:.6g}, and {origin.bin}s take "
            f"{limits.max() if is_big else limits.min():.6g}. Are both in the same units?"
        )
        if origin.is_from_tables and not dimension.is_keyed:
            unit = table_option(f"{dimension.name}_unit")
            note = Message(note, Remedy("Set {} to the unit of the orders.", unit))
        notes.append(note)
    return notes


def _missing_weights(instance: Instance) -> list[str]:
    days = [day for day in instance.scenarios if day.sizes and day.weights is None]
    bins = chain(instance.offers, *(day.spot for day in days))
    if not (days and any(kind.max_weight for kind in bins)):
        return []
    return [
        Message(
            f"max_weight is not applied on {len(days)} of {len(instance.scenarios)} days, "
            "whose items have no weights.",
            Remedy("Give each item a weight."),
            Remedy(
                "If the orders have weights, set {} to their column.", table_option("weight_column")
            ),
        )
    ]


def _missing_shapes(instance: Instance) -> list[str]:
    """A piece gets a place only if it has sides and its bin has an inside."""
    days = instance.scenarios
    word = instance.origin.bin
    if not any(day.sides and any(day.sides) for day in days):
        if any(day.up or day.stackable for day in days):
            return ["No item has sides, so `up` and `stackable` are not applied."]
        return []
    notes = []
    if names := sorted({kind.name for kind in all_bins(instance) if not kind.inside}):
        listed = ", ".join(f"'{name}'" for name in names[:MAX_NAMES_NOTED])
        listed += ", ..." if len(names) > MAX_NAMES_NOTED else ""
        notes.append(
            f"No inside is given for {listed}, so pieces go in such a {word} by sums alone, and "
            "may not really fit."
        )
    shapeless = sum(
        copies
        for day in days
        for copies, sides in zip(day.copies, day.sides or repeat(None), strict=False)
        if not sides
    )
    if shapeless:
        notes.append(
            f"Pieces with no sides ({shapeless:,} in all) get no place. They count only towards "
            f"a {word}'s limits on sums."
        )
    return notes


def _unmatched_names(problem: Problem) -> list[str]:
    """A misspelt name would switch its rule off without a word."""
    instance = problem.instance
    amounts = {name for day in instance.scenarios for name in day.amounts or ()}
    classes = {name for day in instance.scenarios for name in day.classes or () if name}
    # Markets can be very long, and the first day's nearly always shows a misspelt name too.
    bins = (
        all_bins(instance)
        if amounts or classes
        else chain(instance.offers, instance.scenarios[0].spot)
    )
    ruled = [kind for kind in bins if kind.limits or kind.accepts or kind.class_costs]
    limits = {name for kind in ruled for name in kind.limits or ()}
    named = {name for kind in ruled for name in kind.accepts or ()}
    priced = {name for kind in ruled for name in kind.class_costs or ()}
    if not instance.origin.is_from_tables:  # a card lists lanes that these orders do not use
        named |= priced
    if isinstance(instance.apart, tuple):
        named.update(*instance.apart)

    def hint(name: str, known: set[str]) -> str:
        guess = suggest(name, sorted(known))
        return f" {guess}" if guess.startswith("Did you mean") else ""

    notes = [
        f"The limit on '{name}' is not applied, since no item has that amount.{hint(name, amounts)}"
        for name in sorted(limits - amounts)
    ]
    word = instance.origin.bin
    notes += [f"No {word} has a limit on the items' '{name}'." for name in sorted(amounts - limits)]
    if not classes and (named or instance.apart):
        notes.append("No item has a class, so the rules on classes are not applied.")
    else:
        notes += [
            f"A rule names the class '{name}', which no item has.{hint(name, classes - named)}"
            for name in sorted(named - classes)[:MAX_NAMES_NOTED]
        ]
    if priced and (free := sorted(classes - priced)):
        notes.append(f"No class_costs name the class '{free[0]}', so carrying it adds nothing.")
    if len(classes) > 1 and not problem.classes.matter:
        notes.append(f"The items have classes, but no rule keeps them apart or out of any {word}.")
    return notes
