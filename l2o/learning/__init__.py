"""Features, classifiers, saved models, and the way from predictions to a booking."""
