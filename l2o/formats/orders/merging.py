"""Use `lines`."""

from l2o.formats.orders.lines import concatenated

__all__ = ["concatenated"]
