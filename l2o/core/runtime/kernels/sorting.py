"""Sorting within kernels."""

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner


@inner
def argsort(keys: Floats) -> Ints:
    """A stable argsort, by merging. NumPy's would add seconds to the first run's compilation."""
    length = len(keys)
    order = np.empty(length, np.int64)
    merged = np.empty(length, np.int64)
    for index in range(length):
        order[index] = index
    width = 1
    while width < length:
        for first in range(0, length, 2 * width):
            middle = min(first + width, length)
            end = min(first + 2 * width, length)
            left = first
            right = middle
            for place in range(first, end):
                if left < middle and (right == end or keys[order[left]] <= keys[order[right]]):
                    merged[place] = order[left]
                    left += 1
                else:
                    merged[place] = order[right]
                    right += 1
        order, merged = merged, order
        width *= 2
    return order
