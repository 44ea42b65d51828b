import numpy as np
import pytest

import l2o
from l2o.learning.methods.prediction import Predicted
from l2o.operations.scheduling.validation import ForecastChoice
from tests.histories import history_of, on


@pytest.mark.parametrize(("units", "is_used"), [(100, True), (300, False)])
def test_the_classifier_books_few_days_only_if_it_validates_better(monkeypatch, units, is_used):
    # Demand has dropped to 100, and the last eight weeks still hold many days of 200.
    history = history_of(np.repeat([200, 100], [56, 42]))
    monkeypatch.setattr(
        "l2o.operations.scheduling.scenarios.choose", lambda *_: ForecastChoice("recent", [])
    )
    monkeypatch.setattr("l2o.operations.scheduling.challenge.MOST_WEEKS", 6)
    booking = Predicted({"unit": units}, notes=())
    monkeypatch.setattr("l2o.operations.scheduling.challenge.predictions", lambda *_: [booking])
    methods = set()

    def plan(instance, method, **options):
        methods.add(method)
        return l2o.plan(instance, method, **options)

    monkeypatch.setattr("l2o.operations.scheduling.booking.plan", plan)
    schedule = l2o.schedule(history, on(98), keep_odd_days=True)
    assert methods == {"classifier" if is_used else "exact"}
    assert any("classifier" in note for note in schedule.notes) == is_used
