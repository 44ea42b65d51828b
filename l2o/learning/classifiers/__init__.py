"""Fitting classifiers, turning them into plain arrays, and explaining their predictions."""
