"""When a load counts as lopsided. The solver arranges loads by this rule, and reports warn by it.

A load is lopsided if it tips the vehicle more than a full payload would that stood so far off the
middle, as a share of the load space. A light load at the front wall is thus no fault.
"""

from l2o.core.model.numbers import Number

MOST_OFF_ALONG = 0.1
MOST_OFF_ACROSS = 0.05
MOST_OFF_UP = 0.1


def share_of_a_full_load(weight: float, payload: Number | None, volume_share: float) -> float:
    """By weight where that and the payload are known, and otherwise by volume."""
    return weight / float(payload) if payload and weight else volume_share
