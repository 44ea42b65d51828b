"""Guessing which column of a planner's tables is which, with questions where that is unsure."""
