"""Integer programs for the days that the bounds and heuristics leave open."""
