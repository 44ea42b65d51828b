"""Closed weekdays and holidays, as a history shows them."""

from datetime import date, timedelta

import pandas as pd
import pytest

import l2o
from l2o.formats.schedules.public_holidays import public_holidays
from l2o.operations.scheduling.forecast.scenarios import usually_closed
from tests.histories import units
from tests.support import instance, van

YEARS = range(2024, 2027)
AUGUST_HOLIDAY = date(2026, 8, 31)


def history_before(start, days, shut=(), also=()):
    """A van's load on each weekday."""
    dates = [start - timedelta(back) for back in range(days, 0, -1)]
    busy = [day for day in dates if (day.weekday() < 5 and day not in shut) or day in also]
    scenarios = [{"name": str(day), "sizes": [9], "spot": [van(10, 30)]} for day in busy]
    return instance(offers=[van()], scenarios=scenarios)


@pytest.mark.parametrize("forecast", ["trend", "recent"])
@pytest.mark.parametrize(("part", "monday"), [("GB-ENG", 0), ("GB-SCT", 1)])
def test_a_whole_country_gets_the_regional_holidays_that_the_depot_keeps(part, monday, forecast):
    history = history_before(AUGUST_HOLIDAY, 400, public_holidays(part, YEARS))
    schedule = l2o.schedule(history, AUGUST_HOLIDAY, 2, forecast=forecast, holidays="GB")
    assert units(schedule) == [monday, 1]
    assert (AUGUST_HOLIDAY in schedule.closed) == (not monday)


def test_the_part_is_asked_for_if_the_history_cannot_tell():
    history = history_before(AUGUST_HOLIDAY, 130, public_holidays("GB-ENG", YEARS))
    with pytest.raises(l2o.InputError, match="only in GB-ENG, GB-NIR, GB-WLS"):
        l2o.schedule(history, AUGUST_HOLIDAY, 2, forecast="trend", holidays="GB")
    told = l2o.schedule(history, AUGUST_HOLIDAY, 2, forecast="trend", holidays="GB-ENG")
    assert units(told) == [0, 1]


def test_an_observed_day_is_the_holiday_that_it_stands_in_for():
    thursday = date(2026, 7, 2)
    history = history_before(thursday, 400, {date(2025, 7, 4)})  # open on all other holidays
    schedule = l2o.schedule(history, thursday, 2, forecast="trend", holidays="US")
    assert units(schedule) == [1, 0]
    assert not any("never seen" in note for note in schedule.notes)


def test_a_holiday_is_closed_unless_the_history_or_the_calendar_says_otherwise():
    eve = date(2026, 12, 24)
    short = history_before(eve, 42)
    schedule = l2o.schedule(short, eve, 2, forecast="trend", holidays="DE", wait=1)
    assert (units(schedule), schedule.days[0].held) == ([1, 0], 0)
    assert any("counts as closed on Christmas Day" in note for note in schedule.notes)
    calendar = pd.DataFrame({"date": ["2026-12-25"], "open": ["yes"]})
    opened = l2o.schedule(short, eve, 2, forecast="trend", holidays="DE", calendar=calendar)
    assert units(opened) == [1, 1]
    works_on_holidays = history_before(eve, 300)
    assert units(l2o.schedule(works_on_holidays, eve, 2, forecast="trend", holidays="DE")) == [1, 1]


def test_no_order_waits_until_a_holiday_just_after_the_schedule():
    thursday = date(2026, 7, 2)
    history = history_before(thursday, 400, {date(2025, 7, 4)})
    schedule = l2o.schedule(history, thursday, 1, forecast="trend", holidays="US", wait=1)
    assert (units(schedule), schedule.days[0].held) == ([1], 0)
    assert schedule.closed.dates == [date(2026, 7, 3)]


def test_a_weekday_is_open_only_if_the_depot_ships_on_it_as_a_rule():
    saturdays = [AUGUST_HOLIDAY - timedelta(2 + 7 * weeks) for weeks in range(20)]
    for worked, closed in ((saturdays[3:4], 2), (saturdays[::2], 1), (saturdays[12:], 2)):
        history = history_before(AUGUST_HOLIDAY, 140, also=worked)
        assert usually_closed(history) == ["saturday", "sunday"][-closed:]


def test_sundays_are_no_holidays():
    assert date(2026, 9, 27) not in public_holidays("SE", YEARS)
