"""Primal heuristics for one day."""
