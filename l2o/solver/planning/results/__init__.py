"""From a solver's result to a plan in the instance's own terms."""
