"""Proposing a mapping for the tables, with questions about all that is not understood."""
