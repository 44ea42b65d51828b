"""The waste model: how full each kind of bin gets on tight days, learnt from real loads."""
