"""What every other part builds on: the data model, the runtime and the independent checker."""
