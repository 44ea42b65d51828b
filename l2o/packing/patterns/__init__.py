"""The pattern LP of one day, and loads made from its solution."""
