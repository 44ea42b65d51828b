"""Import these from `l2o.operations.backtests`."""

from l2o.operations.backtests.prices import as_replayed

__all__ = ["as_replayed"]
