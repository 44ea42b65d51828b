"""The orders before a schedule's first date, and the days that are made from them."""
