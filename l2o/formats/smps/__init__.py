"""SMPS: a two-stage program as a core, a time and a stoch file."""

CORE_ENDINGS = (".cor", ".core", ".mps")
TIME_ENDINGS = (".tim", ".time")
STOCH_ENDINGS = (".sto", ".stoch", ".stoc")
