"""Features, classifiers, forecasts, and the methods that choose a booking with them."""
