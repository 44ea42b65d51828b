"""Any two-stage mixed-integer program, on HiGHS."""
