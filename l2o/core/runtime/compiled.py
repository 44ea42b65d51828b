"""Decorators that compile functions with Numba.

A *kernel* is called from Python, and its machine code is cached on disk. The other decorators are
for functions that only compiled code calls.
"""

import atexit
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import config, njit

from l2o.core.runtime.borrowing import route_calls
from l2o.core.runtime.kernel_cache import cache_folder, seal

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: Any = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: Any = _OPTIONS | {"no_cpython_wrapper": True}
# Numba compiles a kernel again for each constant that compiled code passes it. This hides one.
non_literal = cast(Callable[[int], int], np.int64)
atexit.register(seal)


def kernel(function: F) -> F:
    """Compile a loop that releases the GIL, so that threads can use every core."""
    folder = cache_folder(Path(function.__code__.co_filename), function.__module__)
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(folder or usual)  # Numba reads it as the function is decorated
    try:
        return cast(F, njit(cache=bool(folder), forceinline=False, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = usual


def _callee(function: F, lend: bool = True, **options: Any) -> F:
    route_calls(function, njit(**_INNER, **options)(function), lend)
    return function


def inner(function: F) -> F:
    """A function that only kernels call. A Python wrapper would double its compilation."""
    return _callee(function, forceinline=False)


def owning(function: F) -> F:
    """An inner function whose arrays are reference-counted as usual.

    It is needed where a function rebinds a record that it was passed, or passes one to a kernel.
    """
    return _callee(function, lend=False, forceinline=False)


def inlined(function: F) -> F:
    """An inner function for the innermost loops, where a call would cost more than its body."""
    return _callee(function, forceinline=True)


def fastmath(function: F) -> F:
    """An inner function whose sums may be added up in any order, and so be vectorised."""
    return _callee(function, forceinline=False, fastmath={"reassoc"})


def is_cached(compiled: Any) -> bool:
    """Whether a kernel can be loaded, and need not be compiled."""
    folder = compiled.stats.cache_path
    return bool(folder and any(Path(folder).glob(f"*.{compiled.__name__}-*.nbi")))


def can_be_cached(compiled: Any) -> bool:
    return compiled.stats.cache_path is not None
