"""Quick loads for one day."""
