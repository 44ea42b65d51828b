"""The covering cuts that shapes give."""

from collections.abc import Iterator
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.solver.packing.bounds.cuts import Cut, cut_from
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.placing.inequalities import VOLUME, bin_shares, most_value
from l2o.solver.packing.placing.shapes import Shapes

# Shares are rounded, so a full bin may seem to hold a little more than it should.
MARGIN = 1 + 1e-10
# With more insides, only some of them give values to the items.
MAX_INSIDES = 6


def shape_cuts(day: Day, shapes: Shapes) -> Iterator[Cut]:
    """Each takes the items' shares of one inside as their values, or marks what cannot enter it."""
    shares: dict[bytes, Floats] = {}
    keys = [inside.tobytes() for inside in shapes.inside]
    for kind, key in enumerate(keys):
        if key not in shares and shapes.inside[kind].any():
            shares[key] = bin_shares(shapes, day.copies, kind)
    chosen = list(shares.values())[:: -(len(shares) // -MAX_INSIDES)]
    values = _values(day, chosen)
    held = {key: most_value(values, day.copies, rows) for key, rows in shares.items()}
    coefficients = np.empty((len(values), day.kinds))
    for kind, key in enumerate(keys):
        if key in held:
            coefficients[:, kind] = held[key]
        else:
            by_size = day.size / max(day.capacity[kind, SIZE], 1)
            coefficients[:, kind] = most_value(values, day.copies, by_size[None])
    for row, of_kinds in zip(values, coefficients * MARGIN, strict=True):
        yield cut_from(day, row, of_kinds)


def _values(day: Day, shares: list[Floats]) -> Floats:
    rows: list[Floats] = []
    is_optional = day.unserved_cost < inf
    for of_inside in shares:
        stays_out = of_inside[VOLUME] == inf
        rows.extend(np.where(stays_out, 0, of_inside))
        if stays_out.any():
            rows.append(stays_out * np.where(is_optional, day.unserved_cost, 0))
            rows.append((stays_out & ~is_optional).astype(float))
    if is_optional.any() and not is_optional.all():
        rows += [row * ~is_optional for row in rows]
    return np.array(rows)
