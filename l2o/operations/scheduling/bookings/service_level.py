"""A booking that need only serve a share of its forecast."""

from math import inf

from l2o.core.model.instance import Offer, Scenario
from l2o.operations.scheduling.history.day_templates import ForecastDay

ROUNDING = 1e-9


def within_service(
    outcomes: list[ForecastDay], offers: tuple[Offer, ...], share: float
) -> list[ForecastDay]:
    """The easiest outcomes that together have at least this chance."""
    ranked = sorted(outcomes, key=lambda outcome: _room_to_book(outcome, offers))
    spared = 0.0
    while len(ranked) > 1 and spared + ranked[-1].probability <= 1 - share + ROUNDING:
        spared += ranked.pop().probability
    return ranked


def _room_to_book(outcome: ForecastDay, offers: tuple[Offer, ...]) -> tuple[float, float]:
    day = outcome.scenario
    hired = sum(
        inf if kind.count is None else float(kind.capacity) * kind.count for kind in day.spot
    )
    lost = sum(offer.lost_capacity(day.delivered.get(offer.name, ())) for offer in offers)
    return outcome.total + lost - hired, outcome.total


def with_endless_spot(day: Scenario, offers: tuple[Offer, ...]) -> Scenario:
    """The day as if more could always be hired at its dearest rate.

    Such a day forces no booking, and still rewards one. Its cost is never stated.
    """
    rate = max((kind.cost / float(kind.capacity) for kind in day.spot), default=0)
    further = [
        kind.as_spot(
            name=f"further {number} {kind.name}",
            count=None,
            cost=max(kind.price_in_use(), rate * float(kind.capacity)),
        )
        for number, kind in enumerate((*offers, *day.spot))
    ]
    return day.model_copy(update={"spot": (*day.spot, *further)})
