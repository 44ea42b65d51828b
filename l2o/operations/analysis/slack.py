"""Import these from `l2o.operations.backtests`."""

from l2o.operations.backtests.names import SCHEDULE

__all__ = ["SCHEDULE"]
