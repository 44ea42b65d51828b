"""Days with classes, or with items that each have their own price outside the bins."""
