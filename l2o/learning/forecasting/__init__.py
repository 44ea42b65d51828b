"""How much demand each coming date may bring.

The names of the built-in forecasts are here, so that a request can use them without NumPy.
"""

HISTORY, RECENT, TREND, LEARNED = FORECASTS = ("history", "recent", "trend", "learned")
BOOK = "book"
LEARNED_BOOK = "learned-book"
RECENT_WEEKS = 8  # of each weekday, which the forecast `recent` draws from
