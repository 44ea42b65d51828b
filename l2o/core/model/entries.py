"""Scenarios that are made of other scenarios' entries."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from l2o.core.model.dimensions import by_name
from l2o.core.model.scenario import LISTS_BY_SIZE, Scenario


class Entry(NamedTuple):
    day: Scenario
    place: int  # in its sizes
    copies: int


def entries_of(day: Scenario) -> list[Entry]:
    """Those that have copies."""
    return [Entry(day, place, copies) for place, copies in enumerate(day.copies) if copies]


def made_of(entries: Sequence[Entry], market: Scenario) -> Scenario:
    """These entries in this order, with the name, the spot bins and the losses of `market`."""
    sources = {id(entry.day): entry.day for entry in entries}

    def column(given: Callable[[Scenario], Any], default: object) -> tuple[Any, ...] | None:
        lists = {key: given(day) for key, day in sources.items()}
        if not any(lists.values()):
            return None
        return tuple(
            own[place] if (own := lists[id(day)]) else default for day, place, _ in entries
        )

    fields = {name: column(attrgetter(name), default) for name, default in LISTS_BY_SIZE.items()}
    names = dict.fromkeys(name for day in sources.values() for name in day.amounts or ())
    return market.model_copy(
        update=fields
        | {
            "sizes": column(attrgetter("sizes"), 0) or (),
            "counts": tuple(entry.copies for entry in entries),
            "amounts": {name: column(by_name(name).given, 0) for name in names} or None,
            "probability": None,
        }
    )
