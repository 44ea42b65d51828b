"""The path of a depth-first branch and bound: changing columns' limits, and undoing that."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner
from l2o.core.runtime.kernels.random_numbers import new_stream
from l2o.core.runtime.optimisation.dual_simplex import NONE, Basis


class Tree(NamedTuple):
    """The path to the current node."""

    order: Ints  # the columns, with the free ones first
    place: Ints  # per column: where it is in `order`
    # Per change of a column's limits: what they were.
    changed: Ints
    lower: Floats
    upper: Floats
    # Per change: for a branch whose other side is still due, that side's upper limit.
    other_side: Floats
    counts: Ints  # at FREE, CHANGES and WORK
    # Per row.
    free_columns: Floats
    failures: Floats
    random: Ints


FREE = 0
CHANGES = 1
WORK = 2


@inner
def new_tree(rows: int, columns: int, changes: int, seed: int) -> Tree:
    tree = Tree(
        order=np.zeros(columns, np.int64),
        place=np.zeros(columns, np.int64),
        changed=np.zeros(changes, np.int64),
        lower=np.zeros(changes),
        upper=np.zeros(changes),
        other_side=np.zeros(changes),
        counts=np.zeros(3, np.int64),
        free_columns=np.zeros(rows),
        failures=np.zeros(rows),
        random=new_stream(seed),
    )
    for column in range(columns):
        tree.order[column] = column
        tree.place[column] = column
    tree.counts[FREE] = columns
    return tree


@inner
def set_limits(basis: Basis, tree: Tree, column: int, lower: float, upper: float) -> None:
    change = tree.counts[CHANGES]
    tree.counts[CHANGES] += 1
    tree.changed[change] = column
    tree.lower[change] = basis.lower[column]
    tree.upper[change] = basis.upper[column]
    tree.other_side[change] = NONE
    basis.lower[column] = lower
    basis.upper[column] = upper
    if lower == upper:
        tree.counts[FREE] -= 1
        last = tree.order[tree.counts[FREE]]
        tree.order[tree.place[column]] = last
        tree.place[last] = tree.place[column]
        tree.order[tree.counts[FREE]] = column
        tree.place[column] = tree.counts[FREE]


@inner
def undo(basis: Basis, tree: Tree) -> None:
    tree.counts[CHANGES] -= 1
    change = tree.counts[CHANGES]
    column = tree.changed[change]
    tree.counts[FREE] += basis.lower[column] == basis.upper[column]
    basis.lower[column] = tree.lower[change]
    basis.upper[column] = tree.upper[change]


@inner
def backtrack(basis: Basis, tree: Tree) -> bool:
    """Take the other side of the latest open branch. False if there is none."""
    while tree.counts[CHANGES] > 0:
        undo(basis, tree)
        change = tree.counts[CHANGES]
        if tree.other_side[change] != NONE:
            column = tree.changed[change]
            set_limits(basis, tree, column, basis.lower[column], tree.other_side[change])
            return True
    return False
