"""The names of the built-in forecasts."""

HISTORY, RECENT, TREND, LEARNED = FORECASTS = ("history", "recent", "trend", "learned")
BOOK = "book"
LEARNED_BOOK = "learned-book"
RECENT_WEEKS = 8
