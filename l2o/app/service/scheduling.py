"""From tables to what a schedule is made of, for each group."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from l2o.app.service.reading import Reading
from l2o.core.model.instance import Instance
from l2o.formats.bookings import BookingTable, read_bookings
from l2o.formats.cells.table import Dialect
from l2o.formats.dated_prices import AlreadyRead, tables_between, with_other_prices
from l2o.formats.dated_tables import DatedTables
from l2o.formats.history import read_file
from l2o.formats.orders.lines import Orders
from l2o.formats.reading_summary import ReadingSummary, card_rows
from l2o.formats.tables import Tables
from l2o.operations.scheduling.request import ScheduleRequest

# Orders that still wait at the end pay the prices of the next open date, which is this near.
DAYS_AFTERWARDS = 7


@dataclass(frozen=True)
class ScheduleJob:
    history: Instance
    request: ScheduleRequest


@dataclass(frozen=True)
class Jobs:
    by_group: dict[str, ScheduleJob]
    basis: ReadingSummary


def schedule_jobs(
    reading: Reading,
    request: ScheduleRequest,
    known: Path | Callable[[Tables], Orders] | None = None,
) -> Jobs:
    """`known` is laid out as the history is. Tables of bookings are read in its dialect."""
    dialect = reading.source.options
    if not (tables := reading.tables):
        assert not callable(known)
        history = reading.histories()[""].instance
        request = _with_bookings_read(request, [offer.name for offer in history.offers], dialect)
        job = ScheduleJob(history, replace(request, known=known and read_file(known)))
        return Jobs({"": job}, ReadingSummary())
    request = _with_bookings_read(request, [*tables.card.kinds, *tables.card.lapsed], dialect)
    dated = DatedTables(tables, known)
    may_wait = request.wait or tables.orders.slack
    days = request.days + DAYS_AFTERWARDS if may_wait else request.days
    priced = tables_between(tables, dated.start, days)
    periods = [dated if each is tables else DatedTables(each, known) for each in priced]
    histories = _with_all_prices([each.histories for each in periods])
    in_hand = _with_all_prices([each.known() for each in periods])
    jobs = {
        name: ScheduleJob(history, replace(request, start=dated.start, known=in_hand.get(name)))
        for name, history in histories.items()
    }
    return Jobs(jobs, _with_all_cards(dated.basis, priced))


def _with_bookings_read(
    request: ScheduleRequest, vehicles: Sequence[str], dialect: Dialect
) -> ScheduleRequest:
    """A worker may not have the files."""
    read = {
        name: read_bookings(given, vehicles, dialect)
        for name, given in (("booked", request.booked), ("fixed", request.fixed))
        if given is not None and not isinstance(given, BookingTable)
    }
    return replace(
        request, booked=read.get("booked", request.booked), fixed=read.get("fixed", request.fixed)
    )


def _with_all_prices(periods: Sequence[Mapping[str, Instance]]) -> dict[str, Instance]:
    """Each group's instance under the first prices, from which the later ones can be had."""
    return {
        name: with_other_prices(first, AlreadyRead([period[name] for period in periods]))
        for name, first in periods[0].items()
    }


def _with_all_cards(basis: ReadingSummary, priced: Sequence[Tables]) -> ReadingSummary:
    """Where prices change, the report shows the rate card of each period."""
    if len(priced) == 1:
        return basis
    rows = []
    for tables in priced:
        first = tables.price_window["prices_from"]
        shown = {"prices from": first and f"{first.day} {first:%b %Y}"}
        rows += [row | shown for row in card_rows(tables.card, basis.units)]
    return replace(basis, card=rows)
