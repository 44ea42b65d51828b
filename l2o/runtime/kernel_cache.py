"""Machine code on disk, used only if it is whole and was made from today's source.

Numba's own cache trusts the time of one file. It would keep the callers of a changed function,
miss a change that keeps the file's time, and crash on a damaged file.
"""

import hashlib
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys


@cache
def source_digest(source: Path, module: str) -> bytes:
    """A hash of a module's source, and of all that it imports from its own package."""
    root = source.parents[module.count(".")]
    imported = re.compile(rf"^from ({module.partition('.')[0]}\.[\w.]+) import", re.MULTILINE)
    found = [source]
    digest = hashlib.sha256()
    for path in found:
        text = path.read_text(encoding="utf-8")
        digest.update(text.encode())
        for name in imported.findall(text):
            other = root / f"{name.replace('.', '/')}.py"
            if other not in found and other.is_file():
                found.append(other)
    return digest.digest()


class _CheckedFiles(IndexDataCacheFile):
    """A file that is damaged or out of date counts as missing, and is written again."""

    def has_entries(self) -> bool:
        return bool(self._load_index())

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self._source_stamp + content).digest()

    def _load_index(self) -> dict[Any, str]:
        try:
            return super()._load_index()
        except Exception:  # unpickling damaged bytes can raise nearly anything
            return {}

    def _save_data(self, name: str, data: Any) -> None:
        content = self._dump(data)
        super()._save_data(name, (self._checksum(content), content))

    def _load_data(self, name: str) -> Any:
        with suppress(Exception):
            checksum, content = super()._load_data(name)
            if checksum == self._checksum(content):
                return pickle.loads(content)
        return None


class KernelCache(FunctionCache):
    """The cache of one compiled function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        digest = source_digest(Path(function.__code__.co_filename), function.__module__)
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, digest)

    def has_entries(self) -> bool:
        return self._cache_file.has_entries()

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """Numba would first load its whole compiler, which takes longer than most solves.

        Finished code links only to Numba's runtime, and to the symbols of its hashing module.
        """
        rtsys.initialize(target_context)
        import_module("numba.cpython.hashing")
        with suppress(OSError):
            return self._load_overload(signature, target_context)
        return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs the next run time, and this one nothing
            super().save_overload(signature, data)
