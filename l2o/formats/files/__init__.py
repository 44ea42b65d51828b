"""Bytes and text, and our JSON and YAML files."""
