"""From tables to what a schedule is made of, for each group."""

from dataclasses import dataclass, replace
from pathlib import Path

from l2o.formats.basis import Basis
from l2o.formats.bookings import checked_bookings
from l2o.formats.dated_tables import DatedTables
from l2o.formats.history import read_file
from l2o.model.instance import Instance
from l2o.scheduling.making import Request
from l2o.service.reading import Reading


@dataclass(frozen=True)
class Job:
    history: Instance
    request: Request


@dataclass(frozen=True)
class Jobs:
    by_group: dict[str, Job]
    basis: Basis


def schedule_jobs(reading: Reading, request: Request, known: Path | None = None) -> Jobs:
    """`known` is laid out as the history is. Tables of bookings are read in its dialect."""

    def job(history: Instance, own: Request) -> Job:
        dialect = reading.source.options
        booked = own.booked and checked_bookings(own.booked, history, dialect)
        fixed = own.fixed and checked_bookings(own.fixed, history, dialect)
        return Job(history, replace(own, booked=booked, fixed=fixed))

    if not reading.tables:
        own = replace(request, known=known and read_file(known))
        return Jobs({"": job(reading.histories()[""].instance, own)}, Basis())
    dated = DatedTables(reading.tables, known)
    in_hand = dated.known(request.days)
    jobs = {
        name: job(history, replace(request, start=dated.start, known=in_hand.get(name)))
        for name, history in dated.histories.items()
    }
    return Jobs(jobs, dated.basis)
