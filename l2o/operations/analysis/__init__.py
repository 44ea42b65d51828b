"""Analyses of one plan: its risk, its cost on other days, and the value of planning at all."""
