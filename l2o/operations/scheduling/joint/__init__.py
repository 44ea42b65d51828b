"""Booking all dates together, where orders may wait from one to the next."""
