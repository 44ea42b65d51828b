"""Synthetic instances from the papers' families."""
