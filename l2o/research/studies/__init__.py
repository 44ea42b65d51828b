"""The neighbouring problems. They build on the core, which imports none of them."""
