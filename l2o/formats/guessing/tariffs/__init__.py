"""Proposing a mapping for a carrier's tariff."""
