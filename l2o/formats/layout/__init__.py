"""The orders and the rate card, with the columns that a mapping gives to each role."""
