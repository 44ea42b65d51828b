"""The names of a backtest's policies and tables, as they appear in its findings."""

from l2o.learning.forecasting import RECENT

OURS = "l2o"
NOTHING = "nothing"
CURRENT = "current"
AVERAGE_DAY = "average day"
PEAK_DAY = "peak day"
HINDSIGHT = "hindsight"
SCHEDULE = "schedule"
FLOOR = "book as a floor"
FORESIGHT = "foresight"
MEANINGS = {
    OURS: "one booking for every day of a round, planned on the days before it",
    NOTHING: "only a contract's minimum is booked, and the rest goes on spot vehicles",
    CURRENT: "the booking that you gave",
    AVERAGE_DAY: "one booking, for the average day so far",
    PEAK_DAY: "one booking, for the busiest day so far",
    HINDSIGHT: "the best single booking for each round, had its days been known",
    SCHEDULE: "a booking for each date, from its forecast",
    RECENT: "a booking for each date, from the last eight of its weekday",
    FLOOR: "a schedule that makes room for the orders in hand, but does not forecast from them",
    FORESIGHT: "the best booking for each day, had its orders been known",
}
# These make one booking for a whole round.
STANDING = (OURS, NOTHING, CURRENT, AVERAGE_DAY, PEAK_DAY, HINDSIGHT)

# The tables beside `summary` and `periods`. Each is left out if it has no rows.
NOTICE = "notice"
NOT_SERVED = "not_served"
NOT_SOLVED = "not_solved"
PRICES = "prices"
STOPPED = "stopped"
