"""The notes and warnings on a schedule's bookings, once they are found."""

from collections.abc import Mapping
from datetime import date
from itertools import groupby, pairwise

from l2o.core.messages import Message, Remedy, option
from l2o.core.model.schedule import Commit, ScheduledDay
from l2o.learning.forecasting import RECENT_WEEKS
from l2o.learning.forecasting.series import WEEK
from l2o.operations.scheduling.bookings.commitments import unshared_offers
from l2o.operations.scheduling.bookings.each_date import DatedSolution
from l2o.operations.scheduling.bookings.search import INTERRUPT
from l2o.operations.scheduling.diagnostics import Diagnostics, named_dates
from l2o.operations.scheduling.forecast.dated_scenarios import DatedScenarios
from l2o.operations.scheduling.history.day_templates import ForecastDay
from l2o.operations.scheduling.history.past import Past
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.results.peaks import FORCING, fills, is_far_above, lone_peak

FEWEST_RECENT_DAYS = 8
# A search that was cut short so near its end is only worth a note.
SLIGHT_GAP = 0.01
MORE_TIME = Remedy("Raise {}.", option("time_limit"))
_LOWER_SERVICE = Remedy(
    "To serve only the likelier part of the forecast, use {}.",
    option("service", 0.9),
    label="Serve 90% of the forecast",
)


def oversized_booking_warnings(scenarios: DatedScenarios, days: list[ScheduledDay]) -> list[str]:
    """A booking far above what recent days needed never comes without its cause."""
    warnings = []
    for _, same_prices in groupby(days, lambda day: scenarios.period_of(day.date)):
        period = list(same_prices)
        forecast = scenarios.on(period[0].date)
        warnings += _oversized_bookings(forecast.history, period, forecast.days)
    return list(dict.fromkeys(warnings))


def _oversized_bookings(
    history: Past, days: list[ScheduledDay], forecasts: Mapping[date, list[ForecastDay]]
) -> list[str]:
    """Warnings, one for each cause."""
    recent = [day for day in history.open_days if (history.last - day).days < RECENT_WEEKS * WEEK]
    recent = max(recent, history.open_days[-FEWEST_RECENT_DAYS:], key=len)
    totals = sorted(history.totals[day] for day in recent)
    tops = {day.date: max(each.total for each in forecasts[day.date]) for day in days}
    # The next busiest day is the measure, since the busiest may be the fault.
    suspects = [day for day in days if day.booked and tops[day.date] > FORCING * totals[-2:][0]]
    if not suspects:
        return []
    largest = {
        offer.name: max(day.booked.get(offer.name, 0) for day in suspects)
        for offer in history.offers
    }
    scenarios = [history.days[day].model_copy(update={"probability": None}) for day in recent]
    problem = Problem(history.instance(scenarios), booked=largest)
    by_cause: dict[Message, dict[date, float]] = {}
    peaks = {}
    for day in suspects:
        fill = float(fills(problem, day.booked).max())
        if tops[day.date] > FORCING * totals[-1] and is_far_above(problem, day.booked, fill):
            by_cause.setdefault(_cause(day, totals[-1]), {})[day.date] = fill
        elif tops[day.date] >= totals[-1] and (peak := lone_peak(problem, day.booked)):
            peaks[peak.finding] = day
    warnings: list[str] = [
        Message(
            f"The booking for {named_dates(list(found))} is far above what any recent day needed: "
            f"the busiest would fill only {min(found.values()):.0%} of it. {cause.finding}",
            *cause.remedies,
        )
        for cause, found in by_cause.items()
    ]
    if peaks:
        finding = max(peaks, key=lambda each: sum(peaks[each].booked.values()))
        warnings.append(Message(f"{finding} Check that day's orders.", _LOWER_SERVICE))
    return warnings


def _cause(day: ScheduledDay, busiest: float) -> Message:
    if (day.known or 0) > busiest:
        return Message("The known orders are that large. Check them.")
    if day.demand and day.demand.median > busiest and day.drivers:
        cause = max(day.drivers, key=day.drivers.__getitem__)
        return Message(f"The forecast is that high, most of all because of '{cause}'.")
    return Message("The forecast is wide, and the booking allows for its top.", _LOWER_SERVICE)


def idle_weekday_notes(history: Past, days: list[ScheduledDay]) -> list[str]:
    """A note, if orders wait until a weekday on which the history ships nothing."""
    closed = history.closed_weekdays
    weekdays = {
        f"{day.date:%a}".lower()
        for before, day in pairwise(days)
        if before.held and day.expected_cost and day.date.weekday() in closed and _is_idle(day)
    }
    if not weekdays:
        return []
    names = ",".join(sorted(weekdays))
    return [
        Message(
            "Held orders leave on a weekday that has had no orders of its own.",
            Remedy(
                "If nothing can leave then, add {} to {}, or remove it.", names, option("closed")
            ),
        )
    ]


def idle_booking_notes(days: list[ScheduledDay]) -> list[str]:
    if not any(day.booked and _is_idle(day) for day in days):
        return []
    return [
        "Some dates that should have no orders have a booking, because of a minimum on the rate "
        "card, a release fee, or a booking that they share with other dates."
    ]


def _is_idle(day: ScheduledDay) -> bool:
    return bool(day.demand and not day.demand.high)


def unshared_offer_warnings(scenarios: DatedScenarios, commit: Commit) -> list[str]:
    return [
        Message(
            f"'{name}' cannot be booked alike on all the dates that share a booking, so it is "
            "left out of theirs.",
            Remedy(
                "To book it while its contract holds, use {}.",
                option("commit", "day"),
                label="Book each date on its own",
            ),
        )
        for name in unshared_offers(scenarios, commit)
    ]


def report_early_stop(answer: DatedSolution, diagnostics: Diagnostics) -> None:
    """Say what a stop or the time limit has left undone."""
    if answer.stopped_by == INTERRUPT:
        cause, remedy = "The run was stopped", Remedy("Run it again, and let it finish.")
    else:
        cause, remedy = "The time limit ended the search", MORE_TIME
    if answer.unsolved:
        finding = (
            f"{cause} before it had solved {named_dates(answer.unsolved)}. Those dates have no "
            "booking here, and are not included in the cost."
        )
        diagnostics.warnings.append(Message(finding, remedy))
    if answer.open_gaps:
        widest = max(answer.open_gaps.values())
        finding = (
            f"{cause} early on {named_dates(list(answer.open_gaps))}, where a finished search "
            f"may save up to {widest:.1%}."
        )
        texts = diagnostics.warnings if widest > SLIGHT_GAP else diagnostics.notes
        texts.append(Message(finding, remedy))
    if answer.stopped_by and not (answer.unsolved or answer.open_gaps):
        finding = f"{cause} while the bookings were still being improved."
        diagnostics.warnings.append(Message(finding, remedy))
