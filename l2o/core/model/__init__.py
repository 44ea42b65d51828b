"""Instances, plans and their validation."""
