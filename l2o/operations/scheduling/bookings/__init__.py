"""Booking dates whose orders do not wait, and the limits that all bookings keep to."""
