"""SMPS: a two-stage program as a core, a time and a stoch file."""
