"""Import these from `l2o.operations.backtests`."""

from l2o.operations.backtests.api import backtest
from l2o.operations.backtests.names import NOT_SERVED, NOT_SOLVED, NOTICE, PRICES, STOPPED

__all__ = ["NOTICE", "NOT_SERVED", "NOT_SOLVED", "PRICES", "STOPPED", "backtest"]
