"""Carriers' prices for single consignments."""
