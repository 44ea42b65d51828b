"""What Python programs rely on in the public functions, beyond their answers."""

import datetime
import logging
import typing

import numpy as np
import pandas as pd
import pytest

import l2o
from l2o.core.options import as_date
from l2o.operations.scheduling.request import ScheduleRequest
from tests.support import EXAMPLES

DAY = datetime.date(2026, 3, 2)


@pytest.fixture(scope="module")
def history():
    return l2o.read(EXAMPLES / "orders.csv", EXAMPLES / "rates.csv", end="2026-02-28")


@pytest.mark.parametrize(
    "start",
    [
        DAY,
        "2026-03-02",
        "2026-03-02T00:00:00",
        "2026-03-02 00:00:00Z",
        pd.Timestamp(DAY),
        np.datetime64(DAY),
        np.datetime64(DAY, "ns"),
    ],
    ids=repr,
)
def test_a_date_can_be_any_timestamp_at_midnight(start):
    assert as_date(ScheduleRequest(start).start) == DAY


@pytest.mark.parametrize("start", ["2026-03-02T09:30", 1772409600, "20260302"])
def test_another_time_is_no_date(start):
    with pytest.raises(l2o.InputError, match="is no date"):
        ScheduleRequest(start)


def test_an_input_error_can_wrap_another_error():
    assert str(l2o.InputError(KeyError("k"))) == "'k'"


@pytest.mark.parametrize("name", [name for name in l2o.__all__ if name.islower()])
def test_type_hints_can_be_looked_up(name):
    assert "return" in typing.get_type_hints(getattr(l2o, name))


def test_notes_are_plain_text():
    notes = []
    l2o.read(EXAMPLES / "orders.csv", EXAMPLES / "rates.csv", note=notes.append)
    assert {type(note) for note in notes} == {str}


def test_an_option_of_the_tables_is_said_to_belong_to_read(history):
    with pytest.raises(l2o.InputError, match=r"`placed_column` in `l2o\.read`"):
        l2o.schedule(history, forecast="book")


def test_the_log_has_the_method_and_its_result(history, caplog):
    with caplog.at_level(logging.DEBUG, "l2o"):
        plan = l2o.plan(history, "exact")
    assert "'exact' on 48 scenarios and 3 offers" in caplog.text
    assert f"the cost {plan.expected_cost}" in caplog.text
