"""Days on which a bin holds only a few items, so that how they fit together decides the cost."""
