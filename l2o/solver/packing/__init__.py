"""Packing one day into the booked bins and the spot market."""
