"""Choosing a booking, and packing each day into it, with proven bounds."""
