"""Bounds and loads for days on which a bin pays for the most expensive class that it carries.

Bins are chosen one at a time, each for the most expensive item that the earlier ones leave.
"""
