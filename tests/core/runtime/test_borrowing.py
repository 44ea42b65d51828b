"""Lent arrays are freed once, and neither too early nor never."""

import ast
import sys
from typing import NamedTuple

import numpy as np
from numba import njit

from l2o.core.runtime.compiled import inner
from tests.support import ROOT


class Pair(NamedTuple):
    given: np.ndarray
    made: np.ndarray


@inner
def paired(values, first):
    return Pair(values[first:], values.copy())


@inner
def total(pair):
    return pair.given.sum() + pair.made.sum()


@njit
def entry(values):
    pair = paired(values, first=1)
    return pair, total(pair)


def test_a_lent_array_that_comes_back_is_counted_once():
    values = np.arange(4.0)
    before = sys.getrefcount(values)
    pair, summed = entry(values)
    assert summed == 12
    assert pair.given.tolist() == [1, 2, 3]
    assert sys.getrefcount(values) == before + 1
    del pair
    assert sys.getrefcount(values) == before


def test_only_the_documented_modules_of_numba_are_imported():
    imported = {
        node.module
        for path in (ROOT / "l2o").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("numba")
    }
    assert imported == {"numba", "numba.extending"}
