"""Lower bounds on what one day costs."""
