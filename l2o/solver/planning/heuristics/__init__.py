"""Ways to choose a booking without a proof."""
