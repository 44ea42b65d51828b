"""Lower bounds on the expected cost of bookings."""
