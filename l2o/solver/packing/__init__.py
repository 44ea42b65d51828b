"""The second stage: packing one day into the booked bins and the spot market.

Start with `day` for the problem, `loads` and `costs` for a solution, and `packer` for the
algorithm. The packer runs `steps`, which call `bounds`, `lp`, `heuristics`, `class_costs` and
`exact`.
"""
