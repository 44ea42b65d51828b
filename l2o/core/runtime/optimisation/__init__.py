"""Linear and integer programs: models, solvers, and bounds that survive rounding."""
