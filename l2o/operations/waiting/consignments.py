"""One consignee's orders that go as overflow on one date travel in the cheapest consignments."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from l2o.core.model.consignments import ZoneRates
from l2o.core.model.instance import Instance
from l2o.operations.waiting.orders import OpenOrder
from l2o.operations.waiting.outcome import Consignment, DayOutcome
from l2o.solver.planning.prepare.consignees import cut_up, in_kinds, selection_of
from l2o.solver.planning.prepare.pieces import work_out

_CLEAR = 1 - 1e-9  # a saving must be more than rounding error


def joined(
    rules: Instance, outcome: DayOutcome, worth: Mapping[tuple[date, int], float]
) -> DayOutcome:
    """Held orders come along if that adds less than they would cost later."""
    if not (tariffs := rules.origin.consignment_price):
        return outcome
    orders = [*outcome.overflow, *outcome.held]
    sent = len(outcome.overflow)
    groups = []
    for name, places in _by_consignee(orders).items():
        own = [orders[place] for place in places]
        if places[0] < sent and name in tariffs.rates and (len(own) > 1 or own[0].copies > 1):
            rates = tariffs.rates[name]
            figures = [_figures(rates, order) for order in own]
            groups.append((places, *in_kinds(rates, figures, [order.copies for order in own])))
    work_out([pieces for _, pieces, _ in groups])

    alone = dict(enumerate(outcome.overflow))
    held = dict(enumerate(outcome.held, sent))
    found = []
    for places, pieces, kinds in groups:
        copies = np.array([orders[place].copies * (place < sent) for place in places])
        for at, place in enumerate(places):
            if order := held.get(place):
                before = pieces.cost(selection_of(kinds, copies))
                copies[at] = order.copies
                added = pieces.cost(selection_of(kinds, copies)) - before
                if added < worth[order.ready, order.place] * order.copies * _CLEAR:
                    del held[place]
                else:
                    copies[at] = 0
        consignments, singles = cut_up(pieces, kinds, copies)
        for pairs in consignments:
            items, counts = np.array(pairs).T
            (price,) = pieces.rates.prices(counts[None] @ pieces.amounts[kinds[items]]).tolist()
            own = [orders[places[at]]._replace(copies=count) for at, count in pairs]
            found.append(Consignment(own, price))
        for place, count in zip(places, singles.tolist(), strict=True):
            alone[place] = orders[place]._replace(copies=count)
    overflow = [order for order in alone.values() if order.copies]
    return replace(outcome, overflow=overflow, held=[*held.values()], consignments=found)


def _figures(rates: ZoneRates, order: OpenOrder) -> tuple[float, ...]:
    columns = (dimension.given(order.day) for dimension in rates.dimensions)
    amounts = (float(each[order.place]) if each else 0.0 for each in columns)
    return *amounts, order.overflow_price or 0.0


def _by_consignee(orders: Sequence[OpenOrder]) -> dict[str, list[int]]:
    """The places of the orders that have a consignee and a price."""
    places = defaultdict(list)
    for place, order in enumerate(orders):
        name = order.day.consignees and order.day.consignees[order.place]
        if name and order.copies and order.overflow_price is not None:
            places[name].append(place)
    return places
