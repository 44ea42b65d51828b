"""The steps that a packer runs. `order.py` lists them."""
