"""Checking a plan against its instance, with none of the solvers' code."""
