"""What a backtest refuses, and which option it then names."""

import pytest

import l2o
from tests.histories import history_of, weekly


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"first": 12}, "more than 12 scenarios.*lower `first`"),
        ({"window": 12}, "lower `window`"),
        ({"horizon": 0}, "`horizon` should be"),
        ({"wait": -1}, "`wait` should be"),
        ({"hold_cost": 1}, "may wait"),
        ({"wait": 1, "current": {"unit": 1}}, "Remove `current`"),
        ({"wait": 1, "method": "exact"}, "Remove `method`"),
        ({"wait": 1, "horizon": 400}, "Lower `horizon`"),
    ],
)
def test_options_that_cannot_be_met_are_refused(options, words):
    with pytest.raises(l2o.InputError, match=words):
        l2o.backtest(history_of(weekly(2)), **options)
