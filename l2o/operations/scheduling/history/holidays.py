"""The public holidays that a depot keeps, judged by its history."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from datetime import date

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, option
from l2o.formats.schedules.public_holidays import (
    COMMON_SHARE,
    RegionalHoliday,
    public_holidays,
    regional_holidays,
    usual_name,
)
from l2o.operations.scheduling.diagnostics import Diagnostics, named_date
from l2o.operations.scheduling.history.past import Past
from l2o.operations.scheduling.history.special_dates import (
    LEAST_SHARE,
    MOST_CHANCE,
    with_days_after,
)

# A holiday that this share of a country's parts keep is too likely to be passed over.
LIKELY_SHARE = 0.75
LAST_OCCURRENCES = 3


@dataclass(frozen=True)
class DepotHolidays:
    names: dict[date, str]  # past and coming
    closed: set[date]  # coming

    @property
    def usual_names(self) -> dict[date, str]:
        """In which an observed day is the holiday that it stands in for."""
        return {day: usual_name(name) for day, name in self.names.items()}


def depot_holidays(
    region: str | None,
    history: Past,
    dates: list[date],
    open_dates: Container[date],
    diagnostics: Diagnostics,
) -> DepotHolidays:
    """`open_dates` are known to be open, whatever holiday falls on them."""
    if region is None:
        return DepotHolidays({}, set())
    years = range(history.first.year, dates[-1].year + 2)
    names = public_holidays(region, years)
    regional = regional_holidays(region, years)
    record = _PastHolidays(history, names, {day: each.name for day, each in regional.items()})
    kept = {day: each.name for day, each in regional.items() if record.keeps_regional(each)}
    coming = [day for day in with_days_after(dates) if record.is_workday(day)]
    coming = [day for day in coming if day not in open_dates]
    closed = {day for day in coming if day in kept or (day in names and record.closes(names[day]))}
    assumed = [day for day in dates if day in closed and day in names]
    if assumed and not record.has_holidays:
        listed = ", ".join(f"{names[day]} ({named_date(day)})" for day in assumed)
        diagnostics.notes.append(
            Message(
                "The history holds no public holiday to learn from, so the depot counts as "
                f"closed on {listed}.",
                Remedy(
                    "If you ship then, mark the date in a column 'open' of {}.", option("calendar")
                ),
            )
        )
    for day in dates:
        if day not in regional or day not in coming:
            continue
        if day in kept:
            diagnostics.notes.append(
                f"{kept[day]} ({named_date(day)}) is a holiday in only some parts of the country. "
                "The history has no orders on it, so it counts as closed."
            )
        elif record.is_unsure_of(regional[day]):
            finding = f"The history does not show whether the depot closes on {named_date(day)}."
            question = regional[day].question()
            if regional[day].share >= LIKELY_SHARE:
                raise InputError(f"{finding} {question.finding}", *question.remedies)
            finding += f" It counts as open. {question.finding}"
            diagnostics.warnings.append(Message(finding, *question.remedies))
    return DepotHolidays(names | kept, closed)


class _PastHolidays:
    """Whether the depot had orders on the past holidays that fell on its working weekdays."""

    def __init__(
        self, history: Past, shared: Mapping[date, str], regional: Mapping[date, str]
    ) -> None:
        self._closed_weekdays = history.closed_weekdays
        workdays = [
            day for day in history.known_dates if day <= history.last and self.is_workday(day)
        ]
        was_closed = {day: not history.totals.get(day) for day in workdays}
        self._on_shared = [was_closed[day] for day in workdays if day in shared]
        self._by_name: dict[str, list[bool]] = {}
        for day in workdays:
            if name := shared.get(day) or regional.get(day):
                for each in usual_name(name).split("; "):
                    self._by_name.setdefault(each, []).append(was_closed[day])
        ordinary = [was_closed[day] for day in workdays if day not in shared]
        self._usual_chance = (sum(ordinary) + 1) / (len(ordinary) + 2)

    @property
    def has_holidays(self) -> bool:
        return bool(self._on_shared)

    def is_workday(self, day: date) -> bool:
        return day.weekday() not in self._closed_weekdays

    def closes(self, name: str) -> bool:
        """By the holiday's own past, or else by that of all holidays. With no past, it does."""
        if own := self._own_past(name):
            return own[-1] and 2 * sum(own) > len(own)
        return sum(self._on_shared) >= LEAST_SHARE * len(self._on_shared)

    def keeps_regional(self, holiday: RegionalHoliday) -> bool:
        """One closure may be a coincidence, if few parts have that holiday."""
        closures = sum(self._own_past(holiday.name))
        fewest = 1 if holiday.share >= COMMON_SHARE else 2
        is_no_accident = closures >= fewest and self._usual_chance**closures <= MOST_CHANCE
        return is_no_accident and self.closes(holiday.name)

    def is_unsure_of(self, holiday: RegionalHoliday) -> bool:
        if own := self._own_past(holiday.name):
            return own[-1]
        never_closes = bool(self._on_shared) and not any(self._on_shared)
        return holiday.share >= COMMON_SHARE and not never_closes

    def _own_past(self, name: str) -> list[bool]:
        """Of two holidays on one date, that with more closures counts."""
        pasts = [self._by_name.get(each, []) for each in usual_name(name).split("; ")]
        return max(pasts, key=lambda each: (sum(each), len(each)))[-LAST_OCCURRENCES:]
