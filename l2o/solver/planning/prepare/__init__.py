"""From an instance as it was written to the arrays that the solvers use."""
