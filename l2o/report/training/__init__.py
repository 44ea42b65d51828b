"""The report on a run of the training pipeline, and the cards of its models."""
