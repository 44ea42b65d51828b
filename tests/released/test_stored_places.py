"""Dispatches, ledgers and the page's loads with places, as a release wrote them."""

import json
from pathlib import Path

import l2o
from l2o.formats.reading.tables import History
from l2o.report.media.page import loads_content
from l2o.report.views.dispatch import dispatch_view

HERE = Path(__file__).parent


def test_a_ledger_with_places():
    assert l2o.verify(HERE / "shapes-ledger-1.json", HERE / "shapes-history-1.json")


def test_a_dispatch_and_the_load_plan_that_the_page_stores():
    stored = json.loads((HERE / "shapes-dispatch-1.json").read_text())
    dispatch = l2o.Dispatch(**stored)
    assert dispatch.to_dict() == stored
    history = l2o.read(HERE / "shapes-history-1.json")
    view = dispatch_view(dispatch, History(history), history.scenarios[0])
    ((today,),) = loads_content(view).values()
    ((released,),) = json.loads((HERE / "shapes-page-loads-1.json").read_text()).values()
    # The page draws stored runs with today's script, so it can read no key that they lack.
    assert today["plan"].keys() == released["plan"].keys()
    assert today["plan"]["steps"][0].keys() == released["plan"]["steps"][0].keys()
