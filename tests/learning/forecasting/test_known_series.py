"""Each forecast from daily totals, on series whose future is known."""

import numpy as np
import pytest

from l2o.learning.forecasting import features
from l2o.learning.forecasting.breaks import find_level_shifts, find_outliers
from l2o.learning.forecasting.calendars import closure_probabilities
from l2o.learning.forecasting.decomposition import decompose
from l2o.learning.forecasting.series import Distribution, with_closures
from l2o.learning.forecasting.weights import mean_of, median_of, outcome_weights
from tests.histories import WEEKLY, weekly
from tests.learning.forecasting.known_series import COMING_WEEKS, forecaster_of, medians, series_of

MODELLED = ["trend", "learned"]


def test_a_distribution_has_its_mean_its_quantiles_and_a_floor():
    day = with_closures(np.array([30.0, 10, 20]), np.array(0.25))
    assert day.mean == 15
    assert day.quantiles(np.array([0.25, 0.26, 0.5, 0.51, 1])).tolist() == [0, 10, 10, 20, 30]
    assert day.at_least(np.array(16.0)).mean == pytest.approx((16 + 20 + 30) / 3)
    assert day.at_least(np.array(0.0)).mean == 15
    assert Distribution(np.array([1.0, 5, 5, 5]), np.full(4, 0.25)).share_at_cap == 0.75


def test_averages_pass_over_what_is_missing():
    values = np.array([[1, np.nan, 4, 10], [np.nan] * 4])
    assert mean_of(values, [2, 9, 1, 0], axis=1).tolist() == [2, 0]
    assert median_of(values, axis=1) == pytest.approx([4, np.nan], nan_ok=True)


def test_a_forecast_counts_only_once_its_week_has_passed():
    assert outcome_weights(4, ahead=0, half_life=1)[3].tolist() == [0.25, 0.5, 1, 0]
    assert outcome_weights(4, ahead=2, half_life=1)[3].tolist() == [1, 0, 0, 0]


def test_history_takes_every_known_day_as_equally_likely():
    totals = [np.nan, 10, 10, 10, 40, 40, 0]
    week = forecaster_of(totals).floored("history", 0)[-1]
    assert week.mean == pytest.approx([110 / 6] * 7)


def test_recent_takes_the_last_eight_known_of_each_weekday():
    totals = np.outer(np.arange(1.0, 13), np.arange(1, 8))
    totals[10, 0] = np.nan
    means = forecaster_of(totals).floored("recent", 3)[-1].mean
    assert means[0] == pytest.approx(np.mean([4, 5, 6, 7, 8, 9, 10, 12]))
    assert means[1:] == pytest.approx(8.5 * np.arange(2, 8))


def test_a_decomposition_finds_the_weekday_factors_and_the_level():
    found = decompose(series_of(weekly(12, noise=0)).logs, np.zeros((12, 7, 1)))
    for level in found.levels:
        assert np.exp(level + found.weekday[:6]) == pytest.approx(WEEKLY[:6], rel=0.001)
    assert found.growth == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("name", MODELLED)
def test_a_steady_week_is_repeated(name):
    assert medians(forecaster_of(weekly(16, noise=0)), name) == pytest.approx(WEEKLY, rel=0.01)


@pytest.mark.parametrize("name", MODELLED)
@pytest.mark.parametrize("growth", [0.02, -0.02])
def test_steady_growth_is_carried_on(name, growth):
    totals = weekly(33, noise=0, growth=growth).reshape(-1, 7)
    forecaster = forecaster_of(totals[:30])
    assert medians(forecaster, name) == pytest.approx(totals[30], rel=0.01)
    # In weeks of growth. The model damps it, and the trend nearly follows all three.
    grown = np.log(medians(forecaster, name, ahead=2)[:6] / totals[29, :6]) / np.log(1 + growth)
    assert 1.5 < grown.min() <= grown.max() < 3.5


@pytest.mark.parametrize("name", MODELLED)
def test_the_range_is_as_wide_as_the_noise(name):
    week = forecaster_of(weekly(60, noise=0.2)).floored(name, 0)[-1, :6]
    width = np.log(week.quantile(0.925) / week.quantile(0.075)).mean()
    assert width == pytest.approx(2 * 1.44 * 0.2, rel=0.2)


@pytest.mark.parametrize("name", MODELLED)
def test_a_new_level_is_followed_sooner_than_by_the_last_eight_weeks(name):
    totals = weekly(24, noise=0.03)
    totals[-21:] *= 1.5
    forecaster = forecaster_of(totals)
    assert medians(forecaster, name) == pytest.approx(1.5 * np.array(WEEKLY), rel=0.1)
    assert medians(forecaster, "recent") == pytest.approx(WEEKLY, rel=0.1)


@pytest.mark.parametrize("name", MODELLED)
def test_a_change_of_units_changes_nothing_else(name):
    totals = weekly(14, noise=0.2)
    in_litres = medians(forecaster_of(1000 * totals), name)
    assert in_litres == pytest.approx(1000 * medians(forecaster_of(totals), name), rel=1e-4)


@pytest.mark.parametrize("name", MODELLED)
def test_the_day_after_a_holiday_is_as_busy_as_before(name):
    holidays = dict.fromkeys([16, 44, 73, 100, 142], "feast")
    totals = weekly(20, noise=0.02)
    for day in list(holidays)[:-1]:
        totals[day : day + 2] *= [0, 1.5]
    expected = [200, 100, 0, 150, 150, 40, 0]
    assert medians(forecaster_of(totals, holidays=holidays), name) == pytest.approx(expected, 0.05)


def test_only_learned_follows_a_promotion_and_names_it_as_the_cause():
    promotion = np.zeros(7 * (20 + COMING_WEEKS))
    promotion[[15, 38, 58, 85, 108, 142]] = 1
    totals = weekly(20, noise=0.02) * (1 + promotion[:140])
    forecaster = forecaster_of(totals, columns={"promotion": promotion})
    assert medians(forecaster, "learned")[1:4] == pytest.approx([100, 200, 100], rel=0.05)
    assert medians(forecaster, "trend")[2] == pytest.approx(100, rel=0.15)
    assert np.exp(forecaster.drivers("learned", 0)["promotion"][2]) == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("name", ["recent", *MODELLED])
def test_the_drivers_multiply_to_the_forecast(name):
    forecaster = forecaster_of(weekly(16, noise=0.02))
    drivers = forecaster.drivers(name, 0)
    explained = forecaster.usual * np.exp(sum(drivers.values()))
    assert explained[:6] == pytest.approx(medians(forecaster, name)[:6], rel=0.02)
    monday, tuesday = drivers[features.WEEKDAY][:2]
    assert np.exp(monday - tuesday) == pytest.approx(2, rel=0.03)


@pytest.mark.parametrize("factor", [0.5, 1.6])
def test_a_level_shift_is_found_with_its_day_and_its_factor(factor):
    totals = weekly(20)
    totals[115:] *= factor
    (shift,) = find_level_shifts(series_of(totals).logs)
    assert (shift.day, shift.factor) == (115, pytest.approx(factor, rel=0.06))


def test_a_shift_that_came_a_year_before_is_a_season():
    totals = weekly(70)
    totals[462:] *= 1.6
    assert [shift.day for shift in find_level_shifts(series_of(totals).logs)] == [462]
    totals[98:180] *= 1.6
    assert find_level_shifts(series_of(totals).logs) == []


@pytest.mark.parametrize(("day", "ratio"), [(100, 4), (100, 0.2), (138, 0.3), (10, 20)])
def test_an_outlier_is_found_with_its_ratio(day, ratio):
    totals = weekly(20)
    totals[day] *= ratio
    logs = series_of(totals).logs
    (outlier,) = find_outliers(logs)
    assert (outlier.day, outlier.ratio) == (day, pytest.approx(ratio, rel=0.15))
    assert find_level_shifts(logs) == []


def test_peaks_that_recur_are_no_outliers():
    totals = weekly(20)
    totals[[30, 59, 88, 120]] *= 3
    assert find_outliers(series_of(totals).logs) == []


@pytest.mark.parametrize("seed", range(5))
def test_noise_and_growth_are_neither_shifts_nor_outliers(seed):
    logs = series_of(weekly(20, noise=0.15, growth=0.02, seed=seed)).logs
    assert (find_level_shifts(logs), find_outliers(logs)) == ([], [])


def closed_next_week(totals, **more):
    return closure_probabilities(series_of(totals, **more), 0)[-1]


def test_a_weekday_is_closed_as_often_as_it_has_been():
    totals = weekly(40)
    assert closed_next_week(totals).tolist() == [0] * 6 + [1]
    totals[5::14] = 0
    assert closed_next_week(totals)[5] == pytest.approx(0.5, abs=0.05)


def test_a_new_closing_day_is_noticed_and_a_single_closure_is_forgiven():
    totals = weekly(40)
    totals[-51::7] = 0
    totals[100] = 0
    closed = closed_next_week(totals)
    assert closed[5] > 0.85
    assert closed[:5].tolist() == [0] * 5


def test_a_holiday_closes_as_the_same_holiday_did():
    totals = weekly(20)
    totals[16] = 0
    past = {16: "shut", 44: "worked"}
    closed = closed_next_week(totals, holidays=past | {140: "shut", 141: "worked", 142: "new"})
    assert closed[:4] == pytest.approx([8 / 9, 1 / 9, 1 / 2, 0])
