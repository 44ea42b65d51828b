"""Import these from `l2o.operations.backtests`."""

from l2o.operations.backtests.names import AVERAGE_DAY, CURRENT, FORESIGHT, MEANINGS, OURS

__all__ = ["AVERAGE_DAY", "CURRENT", "FORESIGHT", "MEANINGS", "OURS"]
