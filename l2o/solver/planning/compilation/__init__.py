"""Calls that make Numba compile or load each kernel. `warm_up` runs those that are needed."""
