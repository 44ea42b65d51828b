"""Logging runs and models in MLflow, and serving a logged model."""
