"""Which column of a planner's tables is which, and where that is in doubt."""
