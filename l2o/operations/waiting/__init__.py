"""Orders that may wait: which of them leave on a date, and in which bins."""
