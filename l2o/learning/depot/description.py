"""The vehicles and rules that a depot's model was fitted for."""

from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from statistics import fmean

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.instance import Apart, Instance, Offer, Spot
from l2o.core.model.shapes import Crushing
from l2o.core.model.validation import Record
from l2o.solver.planning.prepare.problem import Problem

MOST_VEHICLES = 40  # of the offers, and of the spot market
MOST_CLASSES = 12  # that have inputs of their own. The others are pooled
_BUILD = ("capacity", "max_weight", "limits", "inside")


class Depot(Record):
    """Its prices are those of the instance that it was made from, and may change.

    Attributes:
        offers: By name, which is the order of the network's inputs.
        spot: Likewise, each at its mean price.
        dimensions: The names of the amounts that limit a load.
        classes: All that the days had, the largest first.
        support: None if pieces get no places.
        traits: Its `item_traits`.
        crushing: None if pieces get no places, or bear any weight.
    """

    offers: tuple[Offer, ...]
    spot: tuple[Spot, ...]
    dimensions: tuple[str, ...]
    classes: tuple[str, ...]
    apart: Apart
    support: float | None
    unserved_cost: float | None
    has_overflow: bool
    has_loss: bool
    traits: dict[str, float]
    crushing: Crushing | None = None

    @classmethod
    def of(cls, problem: Problem) -> "Depot":
        instance = problem.instance
        by_name: dict[str, list[Spot]] = {}
        for kind in problem.spot.bins:
            by_name.setdefault(kind.name, []).append(kind)
        _require_few("offers", len(instance.offers))
        _require_few("kinds of spot bin", len(by_name))
        for name, kinds in by_name.items():
            if any(_build(kind) != _build(kinds[0]) for kind in kinds):
                raise InputError(
                    f"The spot bin '{name}' has other limits on some days, and a depot's model "
                    "needs the same vehicles on every day. Give each kind a name of its own."
                )
        items = problem.items
        names = problem.classes.names
        sizes = np.bincount(items.item_class, items.size * items.copies, len(names))
        return cls(
            offers=tuple(sorted(instance.offers, key=lambda offer: offer.name)),
            spot=tuple(
                kinds[0].model_copy(update={"cost": fmean(kind.cost for kind in kinds)})
                for _, kinds in sorted(by_name.items())
            ),
            dimensions=tuple(each.name for each in problem.dimensions),
            classes=tuple(filter(None, (names[at] for at in np.argsort(-sizes, kind="stable")))),
            apart=instance.apart,
            support=instance.support if problem.has_shapes else None,
            unserved_cost=instance.unserved_cost,
            has_overflow=_has_overflow(instance),
            has_loss=problem.tiers.has_loss,
            traits=item_traits(problem, 1.0),
            crushing=instance.crushing if problem.has_shapes else None,
        )

    def require_same(self, problem: Problem) -> None:
        """Refuse other vehicles or rules. Prices, counts, minimums and discounts may differ."""
        if difference := next(self._differences(problem), None):
            raise InputError(
                f"This model was fitted for another depot: {difference}. Fit one to these "
                "vehicles and rules."
            )

    def _differences(self, problem: Problem) -> Iterator[str]:
        instance = problem.instance
        present = set().union(*(day.classes or () for day in instance.scenarios))
        shared = {name for name in self.classes if name in present}
        markets = {id(day.spot): day.spot for day in instance.scenarios}
        spot = list({id(kind): kind for kind in chain(*markets.values())}.values())
        yield from _among("offer", self.offers, instance.offers, shared)
        yield from _among("spot bin", self.spot, spot, shared)
        dimensions = tuple(each.name for each in problem.dimensions)
        if dimensions != self.dimensions:
            yield (
                f"loads are limited by {', '.join(dimensions)}, and it knows "
                f"{', '.join(self.dimensions)}"
            )
        placing = (instance.support, instance.crushing) if problem.has_shapes else (None, None)
        if placing != (self.support, self.crushing):
            yield "the rules on placing pieces differ"
        if (problem.classes.matter or self.classes) and not shared:
            known = ", ".join(self.classes[:3])
            given = ", ".join(sorted(filter(None, present))[:3])
            yield (
                f"the two have no class in common, since it knows {known or 'none'} and these "
                f"days have {given or 'none'}"
            )
        if _apart_among(instance.apart, shared) != _apart_among(self.apart, shared):
            yield "other classes travel apart"
        if (instance.unserved_cost is None) != (self.unserved_cost is None):
            yield "only one of the two may leave items behind"
        if _has_overflow(instance) != self.has_overflow:
            yield "only one of the two has a tariff"
        if problem.tiers.has_loss and not self.has_loss:
            yield "it has not seen capacity that does not turn up"


def class_names(problem: Problem) -> list[str | None]:
    """By number. The solver needs no name for a class that is alone, but the network does."""
    if problem.classes.matter:
        return problem.classes.names
    days = (day for day in problem.instance.scenarios if day.sizes)
    present = set().union(*(day.classes or (None,) for day in days))
    return [*present] if len(present) == 1 else problem.classes.names


def item_traits(problem: Problem, price_level: float) -> dict[str, float]:
    """By name, what the items are like."""
    items = problem.items
    sizes = items.size * items.copies
    traits = {}
    if sizes.any():
        traits["size of a typical item"] = float(items.size @ sizes / sizes.sum())
    if (priced := items.overflows * items.copies).any():
        cost = np.where(items.overflows, items.unserved_cost, 0) @ priced
        traits["tariff's price for its size"] = float(cost / (items.size @ priced) / price_level)
        traits["share of the size that has a tariff price"] = float(
            items.size @ priced / sizes.sum()
        )
    return traits


def _require_few(what: str, count: int) -> None:
    if count > MOST_VEHICLES:
        raise InputError(
            f"There are {count:,} {what}, and a depot's model takes at most {MOST_VEHICLES}. Give "
            "like bins as one, with a count, or use the model that ships."
        )


def _has_overflow(instance: Instance) -> bool:
    prices = chain.from_iterable(day.overflow_costs or () for day in instance.scenarios)
    return any(price is not None for price in prices)


def _build(kind: Spot) -> list[object]:
    return [getattr(kind, field) for field in _BUILD]


def _shown(limit: object) -> str:
    if isinstance(limit, dict):
        return ", ".join(f"{name} {most}" for name, most in limit.items()) or "not given"
    if isinstance(limit, tuple):
        return " x ".join(map(str, limit))
    return "not given" if limit is None else str(limit)


def _is_priced(kind: Spot, classes: set[str]) -> list[bool]:
    """For its use, and by these classes."""
    return [isinstance(kind, Offer) and kind.use_cost > 0, kind.class_cost(classes) > 0]


def _accepted(kind: Spot, classes: set[str]) -> set[str]:
    return classes if kind.accepts is None else classes.intersection(kind.accepts)


def _among(
    what: str, known: Sequence[Spot], given: Sequence[Spot], classes: set[str]
) -> Iterator[str]:
    by_name = {kind.name: kind for kind in known}
    for kind in given:
        if not (own := by_name.get(kind.name)):
            yield f"it does not know the {what} '{kind.name}'"
        elif changed := [each for each in _BUILD if getattr(kind, each) != getattr(own, each)]:
            now, then = (_shown(getattr(each, changed[0])) for each in (kind, own))
            yield (
                f"the {what} '{kind.name}' has other limits, since its {changed[0]} is {now} and "
                f"was {then}"
            )
        elif _is_priced(kind, classes) != _is_priced(own, classes):
            yield f"the {what} '{kind.name}' has other kinds of price"
        elif _accepted(kind, classes) != _accepted(own, classes):
            yield f"the {what} '{kind.name}' accepts other classes"
    for name in sorted(by_name.keys() - {kind.name for kind in given}):
        yield f"the {what} '{name}' is missing"


def _apart_among(apart: Apart, classes: set[str]) -> set[frozenset[str]]:
    pairs = combinations(classes, 2) if isinstance(apart, str) else apart or ()
    return {frozenset(pair) for pair in pairs if classes.issuperset(pair)}
