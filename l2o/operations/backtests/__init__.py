"""Backtests: what each way of booking would have paid on a history."""
