"""Choosing bins one at a time, each for the dearest item that the earlier ones leave."""
