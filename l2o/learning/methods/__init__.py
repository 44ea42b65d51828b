"""The methods that choose a booking, and `plan` and `evaluate`, which run them."""
