"""The learning pipeline's stages, and their tracking in MLflow."""
