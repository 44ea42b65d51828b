import logging
import os
from functools import partial

import pytest

from l2o.core.runtime.child import Child, send


@pytest.fixture(scope="module")
def child(tmp_path_factory):
    """Its start-up script prints."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "sitecustomize.py").write_text("print('Welcome', end='', flush=True)")
    with Child({"PYTHONPATH": str(folder)}) as started:
        yield started
    assert not started.is_alive


def test_messages_come_in_order_before_the_result(child):
    heard = []
    assert child.call(lambda: len([send(number) for number in range(3)]), heard.append) == 3
    assert heard == [0, 1, 2]


def test_log_records_are_handled_by_the_parent_at_its_level(child, caplog):
    def talk():
        logging.getLogger("l2o.talk").debug("a detail")
        logging.getLogger("l2o.talk").info("%d%% done", 50)

    with caplog.at_level(logging.INFO, "l2o"):
        child.call(talk)
    assert caplog.record_tuples == [("l2o.talk", logging.INFO, "50% done")]


def test_a_built_in_error_keeps_its_fields(child):
    with pytest.raises(FileNotFoundError) as raised:
        child.call(partial(os.stat, "no such file"))
    assert raised.value.filename == "no such file"


def test_a_call_that_is_interrupted_ends_the_child():
    def interrupt(_):
        raise KeyboardInterrupt

    with Child() as own:
        with pytest.raises(KeyboardInterrupt):
            own.call(partial(send, "started"), interrupt)
        assert not own.is_alive
