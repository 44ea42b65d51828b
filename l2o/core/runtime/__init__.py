"""Clocks, threads, compiled loops and HiGHS: what the solvers run on."""
