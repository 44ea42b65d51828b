"""All of a planner's tables together, made into histories."""
