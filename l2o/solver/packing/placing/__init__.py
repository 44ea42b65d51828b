"""Giving each piece a place in its bin.

- A *turn* is one way in which a piece may stand: its extents along x, y and z.
- A *block* is some pieces that are set together as one box.
- A *space* is a maximal empty box in a bin. Spaces overlap each other.
- A *stowage* is one bin's load with its places.
"""
