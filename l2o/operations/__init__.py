"""A planner's work: schedules, daily dispatches, backtests and analyses."""
