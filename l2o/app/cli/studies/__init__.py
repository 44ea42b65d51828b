"""The commands of the four studies."""
