"""What a worker does for a run, from its tables to its answer."""
