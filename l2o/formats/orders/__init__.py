"""The orders' rows, as items."""
