"""A Lehmer generator for kernels. It compiles in no time, and gives each search its own stream."""

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.compiled import inlined, inner

MODULUS = 2**31 - 1
MULTIPLIER = 48271
INCREMENT = 11


@inner
def new_stream(seed: int) -> Ints:
    random = np.empty(1, np.int64)
    random[0] = (seed * 7919 + 12345) % MODULUS
    return random


@inlined
def draw(random: Ints, below: int) -> int:
    """A random integer in `range(below)`."""
    random[0] = (random[0] * MULTIPLIER + INCREMENT) % MODULUS
    return int(random[0] % below)
