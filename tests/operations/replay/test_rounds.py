"""The replay that backtests, validation and benchmarks share."""

from math import inf

import numpy as np
import pytest

import l2o
from l2o.core.runtime.control import Control
from l2o.operations.replay.paired import by_policy, daily_difference, percent_above
from l2o.operations.replay.rounds import (
    HistoryCut,
    Round,
    every_date,
    replay,
    rolling_rounds,
    whole_rounds,
)
from tests.histories import history_of, on
from tests.support import instance


def spans(rounds):
    return [(each.past.start, each.origin, each.coming.stop) for each in rounds]


def test_rounds_pay_on_each_day_once_and_see_only_their_window():
    assert spans(rolling_rounds(range(3, 10), 3)) == [(0, 3, 6), (0, 6, 9), (0, 9, 10)]
    assert spans(rolling_rounds(range(3, 9), 3, window=4)) == [(0, 3, 6), (2, 6, 9)]
    assert spans(whole_rounds(range(3, 10), 3)) == [(0, 3, 6), (0, 6, 9)]
    assert spans(whole_rounds(range(3, 8), 3, step=2)) == [(0, 3, 6), (0, 5, 8)]
    assert whole_rounds(range(3, 5), 3) == []
    assert Round.at(7, 2, lead=3) == Round(range(7), range(10, 12))


def test_a_cut_hides_what_was_entered_or_cancelled_after_its_origin():
    """On each date, one order is entered two days late, and three of another are cancelled then."""
    orders = {"sizes": [1, 2], "counts": [1, 1], "notice": [-2, 5], "cancelled": [None, [-2, 3]]}
    history = instance(offers=[], scenarios=[{"name": str(on(n))} | orders for n in range(5)])
    cut = HistoryCut(history, Round.at(3, 2), [on(n) for n in range(5)])
    known = [dict(zip(day.sizes, day.copies, strict=True)) for day in cut.past.scenarios]
    assert known == [{1: 1, 2: 1}, {2: 4}, {2: 4}]
    assert (cut.dates, cut.future.scenarios) == ([on(3), on(4)], history.scenarios[3:])


def test_a_date_that_an_export_lacks_has_no_orders_and_the_last_market():
    days = every_date(history_of([2, 0, 0, 3]))
    assert [sum(day.copies) for day in days.values()] == [2, 0, 0, 3]
    assert (days[on(2)].name, days[on(2)].spot) == (str(on(2)), days[on(0)].spot)


def stopped_during(number, progress=None):
    def play(each):
        if each == number:
            control.stop()
        return 10 * each

    with Control().in_force() as control:
        return replay([1, 2, 3], play, progress)


def test_only_rounds_that_were_finished_before_a_stop_count():
    told = []
    stopped = stopped_during(3, lambda *step: told.append(step))
    assert (stopped.finished, told) == ([10, 20], [(1, 3), (2, 3)])
    assert stopped.stop_rows == [{"rounds_finished": 2, "rounds": 3}]
    assert stopped_during(None).stop_rows == []
    with pytest.raises(l2o.InputError, match="before its first round"):
        stopped_during(1)


def test_policies_are_paired_by_round():
    base = [np.array([10.0, 10, 10]), np.array([]), np.array([10.0])]
    dearer = [np.array([11.0, 12, 13]), np.array([]), np.array([16.0])]
    assert percent_above(dearer, base).above == pytest.approx(100 * 12 / 40)
    # The two rounds differ by 2 and 6 a day, and Student's quantile for two draws is 12.706.
    assert daily_difference(dearer[::2], base[::2]) == pytest.approx((4, 12.706 * 2))
    assert percent_above([np.array([1, inf])], [np.ones(2)]) == (None, None)
    assert percent_above([np.ones(2)], [np.zeros(2)]) == (None, None)
    assert by_policy([{"a": 1, "b": 2}, {"a": 3}]) == {"a": [1, 3]}
