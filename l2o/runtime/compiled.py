"""Numba compilation, cached on disk."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

from l2o.runtime.kernel_cache import KernelCache
from l2o.runtime.lean_compiler import InnerCompiler, KernelCompiler

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: Any = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: Any = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": InnerCompiler}
# Numba compiles a callee once more for each constant passed to it. This hides a constant.
non_literal = cast(Callable[[int], int], np.int64)
non_literal_flag = cast(Callable[[bool], bool], np.bool_)


def kernel(function: F) -> F:
    """Compile a loop that releases the GIL, so that threads can use every core."""
    compiled = njit(_nrt=True, forceinline=False, pipeline_class=KernelCompiler, **_OPTIONS)(
        function
    )
    with suppress(RuntimeError, OSError):  # with no writable folder, each process compiles
        compiled._cache = KernelCache(function)
    return cast(F, compiled)


def inner(function: F) -> F:
    """A function that only kernels call. A Python wrapper would double its compilation."""
    return cast(F, njit(_nrt=True, forceinline=False, **_INNER)(function))


def in_place(function: F) -> F:
    """An inner function that creates no array, and so need not count references to any."""
    return cast(F, njit(_nrt=False, forceinline=False, **_INNER)(function))


def inlined(function: F) -> F:
    """An in-place function for the innermost loops, where a call would cost more than its body."""
    return cast(F, njit(_nrt=False, forceinline=True, **_INNER)(function))


def reordered(function: F) -> F:
    """An in-place function whose sums may be added up in any order, and so be vectorised."""
    return cast(F, njit(_nrt=False, forceinline=False, fastmath={"reassoc"}, **_INNER)(function))


def is_cached(compiled: Any) -> bool:
    """Whether a kernel can be loaded, and need not be compiled."""
    return can_be_cached(compiled) and compiled._cache.has_entries()


def can_be_cached(compiled: Any) -> bool:
    return isinstance(compiled._cache, KernelCache)
