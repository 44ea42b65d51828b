"""Choosing the booking."""
