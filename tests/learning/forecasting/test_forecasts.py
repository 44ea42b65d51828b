from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import l2o
from l2o.core.runtime.mlflow_store import connect
from l2o.learning.forecasting import FORECASTS, training
from l2o.learning.forecasting.features import FEATURES
from l2o.learning.forecasting.forecaster import Forecaster
from l2o.learning.forecasting.learned import load_forecast_model
from l2o.learning.forecasting.series import Distribution
from l2o.pipeline.stages.forecast import synthetic_series
from tests.histories import booked_ahead, history_of, on, units, weekly
from tests.learning.forecasting.known_series import series_of
from tests.processes import write_params


@pytest.mark.parametrize("forecast", FORECASTS)
def test_a_forecast_from_an_earlier_origin_sees_no_later_week(forecast):
    series = synthetic_series(3)
    series = replace(series, demand=series.demand[:70])
    whole = Forecaster(series, load_forecast_model())
    early = Forecaster(replace(series, demand=series.demand[:60]), load_forecast_model())
    for ahead in (0, 2):
        then, only_then = (
            whole.distribution(forecast, ahead)[59],
            early.distribution(forecast, ahead)[-1],
        )
        assert then.totals == pytest.approx(only_then.totals)
        assert then.probabilities == pytest.approx(only_then.probabilities)


def test_on_unseen_histories_each_forecast_beats_the_simpler_ones_and_ranges_hold():
    costs, covered = [], []
    for seed in range(10**15, 10**15 + 12):
        series = synthetic_series(seed)
        series = replace(series, demand=series.demand[:50])
        forecaster, demand = Forecaster(series, load_forecast_model()), series.demand[8:]
        forecasts = [forecaster.distribution(name, 0)[7:-1] for name in FORECASTS]
        costs.append(
            [training.costs_by_volume(each, demand).mean() / demand.mean() for each in forecasts]
        )
        covered.append([training.coverage(each, demand) for each in forecasts[2:]])
    history, recent, trend, learned = np.mean(costs, axis=0)
    assert learned < trend < 0.995 * recent < 0.95 * history
    assert np.mean(covered, axis=0) == pytest.approx([0.8, 0.8], abs=0.05)


def test_last_years_peak_is_expected_again():
    totals = weekly(160, noise=0.03).reshape(-1, 7)
    totals[[3, 55, 107, 159]] *= 1.6
    forecaster = Forecaster(series_of(totals[:159]), None)
    peak, after = (forecaster.distribution("trend", ahead)[-1].quantile(0.5)[2] for ahead in (0, 2))
    assert (peak > 120, after) == (True, pytest.approx(100, rel=0.06))


def test_the_stored_trees_predict_as_lightgbm_does(monkeypatch):
    import lightgbm

    boosters, train = [], lightgbm.train
    monkeypatch.setattr(lightgbm, "train", lambda *a: boosters.append(train(*a)) or boosters[-1])
    examples = training.split_by_time(series_of(weekly(40, 0.2)), 30, 0).examples
    model = training.fit(examples, training.Boosting(10, 8, 5, 0.2), 0)
    ours = model.corrections(examples.features.astype(float), training.QUANTILES)
    assert pytest.approx(np.array([each.predict(examples.features) for each in boosters])) == ours.T
    assert ours.std() > 0.05


def test_scores_are_the_cost_of_the_critical_quantile_and_the_share_in_range():
    forecast = Distribution(np.tile(np.arange(1.0, 11), (4, 1)), np.full((4, 10), 0.1))
    demand = np.array([0, 3, 9, 15])
    # At a spot premium of 1.8, four ninths of the days are covered: 5 are booked.
    assert training.costs_by_volume(forecast, demand) == pytest.approx(
        [5, 5, 5 + 1.8 * 4, 5 + 1.8 * 10]
    )
    assert training.coverage(forecast, demand) == pytest.approx(2 / 3)


def test_training_learns_each_quantile_of_the_misses():
    random = np.random.default_rng(0)
    rows = np.zeros((4000, len(FEATURES)))
    rows[2000:, 0] = 1
    errors = 2 * rows[:, :1] + random.uniform(size=(4000, 1))
    examples = training.ForecastExamples(rows, np.tile(errors, len(training.QUANTILES)))
    model = training.fit(examples, training.Boosting(20, 2, 50, 0.5), 0)
    learnt = model.corrections(rows[[0, -1]], training.QUANTILES)
    assert learnt == pytest.approx(np.add.outer([0, 2], training.QUANTILES), abs=0.05)
    shares = {cause: value[0] for cause, value in model.shapley_values(rows[-1:]).items()}
    assert shares.pop(FEATURES["last_day"]) == pytest.approx(2, abs=0.05)
    assert set(shares.values()) == {0}


def test_training_rows_come_from_before_the_cut():
    totals = weekly(40, 0.2)
    altered = np.append(totals[:210], 5 * totals[210:][::-1])
    before, after = (training.split_by_time(series_of(each), 30, 0) for each in (totals, altered))
    assert before.examples.features.shape[1] == len(FEATURES)
    assert before.examples.features == pytest.approx(after.examples.features)
    assert before.examples.misses == pytest.approx(after.examples.misses)
    assert before.held_out[0].dates.demand.tolist() == totals[210:].tolist()


@pytest.mark.usefixtures("copied_store")
def test_the_stage_trains_scores_and_tracks_a_model_that_schedule_can_use(tmp_path):
    l2o.write(history_of(weekly(30)), tmp_path / "own/north.json")
    settings = {"histories": 3, "unseen_histories": 1, "trees": 5, "folder": str(tmp_path / "own")}
    folder = l2o.run_stage("forecast", write_params(tmp_path, forecast=settings), workers=1)
    scores = pd.read_csv(folder / "forecast/scores.csv")
    own = scores[scores["histories"] == "own, later dates"].groupby("forecast")["% above recent"]
    assert own.mean()["history"] > 20 > abs(own.mean()["learned"])
    assert "one model a history" in set(scores["forecast"])
    client = connect(folder.parent)
    run = client.search_runs([client.get_experiment_by_name("l2o").experiment_id])[0].data
    assert (run.params["forecast.trees"], run.metrics["own later dates/1/recent"]) == ("5", 0)
    model = folder / "forecast/model"
    assert sorted(path.name for path in model.iterdir()) == ["book", "manifest.json", "weights.npz"]
    assert {"book", "learned-book"} <= set(scores["forecast"])
    own, usual = (
        l2o.schedule(booked_ahead(9), on(56), model=m, forecast="learned-book")
        for m in (model, None)
    )
    assert units(own) == pytest.approx(units(usual), rel=0.05)
    assert own.days[0].demand != usual.days[0].demand
    history = history_of(weekly(20))
    ours, shipped = (
        l2o.schedule(history, on(140), model=m, forecast="learned") for m in (model, None)
    )
    assert units(ours) == pytest.approx(units(shipped), rel=0.05)
    assert ours.days[0].demand != shipped.days[0].demand
    (model / "weights.npz").write_bytes(b"")
    with pytest.raises(l2o.InputError, match="damaged"):
        l2o.schedule(history, model=model)


def test_the_shipped_model_learnt_from_synthetic_histories_only():
    assert load_forecast_model().manifest.histories["own"] == 0


@pytest.mark.parametrize(
    ("totals", "words"),
    [(weekly(8), "a Saturday brings 8"), (np.linspace(100, 300, 120), "four weeks are 39% above")],
)
def test_plan_points_to_schedule_when_days_are_not_alike(totals, words):
    (note,) = l2o.plan(history_of(totals)).notes
    assert words in note
    assert "l2o schedule" in note


def test_plan_says_nothing_of_days_that_are_only_noisy():
    for seed in range(30):
        totals = np.random.default_rng(seed).lognormal(4, 0.5, 30 + 10 * seed)
        assert l2o.plan(history_of(totals), "rounding").notes == [], seed
