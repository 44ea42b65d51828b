"""The forecasts that read the order book, on books whose pickup is known."""

from dataclasses import replace

import numpy as np
import pytest

import l2o
from l2o.learning.forecasting import training
from l2o.learning.forecasting.forecaster import Forecaster
from l2o.learning.forecasting.learned import load_forecast_model
from l2o.learning.forecasting.own import OwnForecast
from tests.histories import on
from tests.learning.forecasting.known_series import (
    COMING_WEEKS,
    book_of,
    forecaster_of,
    medians,
    series_of,
)

WEEKS = 16
PAST = 7 * WEEKS
PLACED = np.random.default_rng(0).uniform(50, 150, 7 * (WEEKS + COMING_WEEKS))
COMING = PLACED[PAST : PAST + 7]
FROM_BOOK = ["book", "learned-book"]
PICKUPS = {
    "nothing follows": lambda placed: placed,
    "a share follows": lambda placed: 1.25 * placed,
    "a fixed amount follows": lambda placed: placed + 40,
}


@pytest.mark.parametrize("name", FROM_BOOK)
@pytest.mark.parametrize("pickup", PICKUPS)
def test_what_follows_the_orders_in_hand_is_learnt(name, pickup):
    total = PICKUPS[pickup]
    forecaster = forecaster_of(total(PLACED[:PAST]), book=book_of(PLACED))
    assert medians(forecaster, name) == pytest.approx(total(COMING), rel=0.02)
    explained = forecaster.usual * np.exp(sum(forecaster.drivers(name, 0).values()))
    assert explained == pytest.approx(total(COMING), rel=0.02)


def test_cancellations_lower_the_floor_and_the_forecast():
    forecaster = forecaster_of(0.9 * PLACED[:PAST], book=book_of(PLACED, cancelled=0.1))
    week = forecaster.book_week(0)
    assert (week.share_known[-1], week.share_cancelled[-1]) == (
        pytest.approx(1),
        pytest.approx(0.1),
    )
    assert week.floor[-1] == pytest.approx(0.7 * COMING)
    assert medians(forecaster, "book") == pytest.approx(0.9 * COMING, rel=0.02)


def test_beyond_the_usual_notice_the_book_is_not_used():
    forecaster = forecaster_of(1.25 * PLACED[:PAST], book=book_of(PLACED, notice=10))
    by_book, by_totals = (medians(forecaster, name, ahead=1) for name in ("book", "learned"))
    assert by_book[:3] == pytest.approx(1.25 * PLACED[PAST + 7 : PAST + 10], rel=0.02)
    assert by_book[3:].tolist() == by_totals[3:].tolist()


@pytest.mark.parametrize("name", ["recent", "learned", *FROM_BOOK])
def test_a_book_that_usually_says_little_is_only_a_floor(name):
    placed = 0.05 * PLACED
    placed[PAST + 2] = 900
    forecaster = forecaster_of(PLACED[:PAST], book=book_of(placed))
    assert forecaster.floored(name, 0)[-1, 2].quantiles(np.array([0.01, 1])).tolist() == [900, 900]
    assert not forecaster.pickup(0).is_used[-1].any()


@pytest.mark.parametrize("name", FROM_BOOK)
@pytest.mark.parametrize("ahead", [0, 1])
def test_a_forecast_from_an_earlier_origin_sees_no_later_order(name, ahead):
    origin, day = 12, 7 * 12
    totals = PLACED[:PAST] + np.random.default_rng(1).uniform(0, 60, PAST)
    book = book_of(PLACED)
    # At offset k, a day's book is as it stood k days before it.
    is_later = np.subtract.outer(*map(np.arange, book.in_hand.shape)) > day
    other = replace(book, in_hand=book.in_hand + 500 * is_later, kept=book.kept.copy())
    other.kept[day:] = 0
    then = forecaster_of(totals, book=book).floored(name, ahead)[origin - 1]
    altered = forecaster_of(np.r_[totals[:day], 3 * totals[day:]], book=other)
    assert altered.floored(name, ahead)[origin - 1].totals == pytest.approx(then.totals)


def test_the_books_model_learns_from_before_the_cut_and_is_scored_after_it():
    totals = PLACED[:PAST] + np.random.default_rng(1).uniform(0, 10, PAST)
    series, altered = (
        series_of(each, book=book_of(PLACED))
        for each in (totals, np.r_[totals[:84], 3 * totals[84:]])
    )
    model = load_forecast_model()
    rows, same = (training.book_examples(each, model, 12, 0) for each in (series, altered))
    assert len(rows.misses) >= 7 * 10
    assert (same.features, same.misses) == (
        pytest.approx(rows.features),
        pytest.approx(rows.misses),
    )

    dates = training.held_out_with_book(series, model, 12)
    assert dates.demand.tolist() == totals[84:].tolist()
    # The recent rule books the fourth lowest of eight, and perfect knowledge pays the demand.
    weeks = totals.reshape(-1, 7)
    booked = np.array([np.sort(weeks[week - 8 : week], axis=0)[3] for week in range(12, WEEKS)])
    recent = booked + 1.8 * np.maximum(weeks[12:] - booked, 0)
    assert training.costs_by_volume(dates.recent, dates.demand) == pytest.approx(recent.ravel())
    floor, book, learned = (
        training.costs_by_volume(each, dates.demand).sum() / dates.demand.sum()
        for each in dates.forecasts.values()
    )
    assert 1 < book < min(1.03, floor)
    assert learned == pytest.approx(book, abs=0.006)
    assert training.coverage(dates.forecasts["book"], dates.demand) == pytest.approx(0.8, abs=0.15)


class LastWeek:
    name = "last week"

    def __init__(self):
        self.asked = []

    def forecast(self, totals, in_hand):
        self.asked.append((max(totals), min(in_hand)))
        return [[total, total + 2] for total in list(totals.values())[-7:]]


def test_a_forecaster_of_ones_own_sees_only_the_dates_before_each_origin():
    own = LastWeek()
    forecaster = Forecaster(series_of(np.arange(21)), None, [OwnForecast(own)])
    assert forecaster.floored(own.name, 1)[-1].mean == pytest.approx(np.arange(15, 22))
    assert own.asked == [(on(day - 1), on(day + 7)) for day in (7, 14, 21)]


@pytest.mark.parametrize(
    "answer", [[[1]] * 6, [[]] * 7, [[-1]] * 7, [[np.nan]] * 7, None, ["a"] * 7]
)
def test_an_unsound_answer_of_such_a_forecaster_is_refused(answer):
    own = LastWeek()
    own.forecast = lambda *_: answer
    with pytest.raises(l2o.InputError, match="'last week' must return"):
        Forecaster(series_of(np.arange(7)), None, [OwnForecast(own)]).floored(own.name, 0)
