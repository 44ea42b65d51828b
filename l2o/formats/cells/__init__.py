"""Numbers, dates, units and titles as people type them."""
