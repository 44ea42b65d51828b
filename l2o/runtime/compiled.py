"""Numba compilation, cached on disk."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: Any = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Numba compiles a callee once more for each constant passed to it. This hides a constant.
variable = cast(Callable[[int], int], np.int64)
_sources: set[Path] = set()
_folders: set[Path] = set()


def kernel(function: F) -> F:
    """Compile a loop that releases the GIL, so that threads can use every core."""
    _sources.add(Path(function.__code__.co_filename))
    try:
        compiled = njit(cache=True, **_OPTIONS)(function)
        _folders.add(Path(compiled.stats.cache_path))
    except RuntimeError:  # no folder is writable, so every process compiles for itself
        compiled = njit(**_OPTIONS)(function)
    return cast(F, compiled)


def inner(function: F) -> F:
    """A function that only kernels call: its Python wrapper would take longer to compile than
    it."""
    _sources.add(Path(function.__code__.co_filename))
    return cast(F, njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def refresh_cache() -> list[str]:
    """Drop machine code that is older than any kernel's source, and name the files that are left.

    Numba checks only a function's own file, and would keep callers of a changed function.
    """
    changed = max((source.stat().st_mtime for source in _sources), default=0.0)
    kept = []
    for index in (path for folder in _folders for path in folder.glob("*.nbi")):
        with suppress(OSError):
            if index.stat().st_mtime < changed:
                index.unlink()
            else:
                kept.append(index.name)
    return kept
