"""From tables and a request to a backtest's findings."""

from dataclasses import dataclass, replace

from l2o.app.service.reading import Reading
from l2o.core.model.tables import Findings
from l2o.formats.reading.summary import with_options_of
from l2o.formats.reading.tables import History
from l2o.operations.backtests.api import run_backtest
from l2o.operations.backtests.request import BacktestRequest


@dataclass(frozen=True)
class Backtested:
    findings: Findings
    history: History
    warnings: list[str]  # about the tables' open questions


def backtested(reading: Reading, request: BacktestRequest) -> Backtested:
    """The tables must have been read `for_backtest`."""
    history = reading.replay_history()
    history = replace(history, basis=with_options_of(request, history.basis))
    request = replace(request, calendar=reading.calendar(request.calendar))
    findings = run_backtest(history.instance, request)
    # The prices of other dates are read during the replay, and may raise questions of their own.
    return Backtested(findings, history, list(reading.tables.warnings()) if reading.tables else [])
