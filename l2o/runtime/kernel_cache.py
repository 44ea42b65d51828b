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
from typing import Any, NamedTuple

from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from l2o.runtime.lean_compiler import restore_bitcode, set_bitcode_aside

_HASH_SYMBOL = b"_numba_hashsecret"


class _Source(NamedTuple):
    digest: bytes
    imports: list[Path]  # from its own package


@cache
def _source(path: Path, root: Path, package: str) -> _Source:
    text = path.read_text(encoding="utf-8")
    names = re.findall(rf"\nfrom ({package}\.[\w.]+) import", "\n" + text)
    paths = [root / f"{name.replace('.', '/')}.py" for name in names]
    return _Source(hashlib.sha256(text.encode()).digest(), list(filter(Path.is_file, paths)))


@cache
def source_digest(source: Path, module: str) -> bytes:
    """A hash of a module's source, and of all that it imports from its own package."""
    root = source.parents[module.count(".")]
    found = [source]
    seen = {source}
    digest = hashlib.sha256()
    for path in found:
        read = _source(path, root, module.partition(".")[0])
        digest.update(read.digest)
        found += [other for other in dict.fromkeys(read.imports) if other not in seen]
        seen.update(read.imports)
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
                if _HASH_SYMBOL in content:  # that import defines it, and is slow
                    import_module("numba.cpython.hashing")
                return pickle.loads(content)
        return None


class _WithoutCallees(CompileResult):
    def _find_referenced_environments(self) -> list[Any]:
        return []


class _LeanResults(CompileResultCacheImpl):
    def reduce(self, result: Any) -> Any:
        # The callees' environments serve only calls into Python, which kernels do not make.
        # Unpickling them would import half of Numba's compiler.
        stored, *rest = super().reduce(_WithoutCallees(*result))
        return (*set_bitcode_aside(result.library, stored), rest)

    def rebuild(self, target_context: Any, payload: Any) -> Any:
        stored, bitcode, rest = payload
        result = super().rebuild(target_context, (stored, *rest))
        restore_bitcode(result.library, bitcode)
        return result


class KernelCache(FunctionCache):
    """The cache of one compiled function."""

    _impl_class = _LeanResults

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        digest = source_digest(Path(function.__code__.co_filename), function.__module__)
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, digest)

    def has_entries(self) -> bool:
        return self._cache_file.has_entries()

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """Numba would first load its whole compiler, which takes longer than most solves."""
        rtsys.initialize(target_context)
        with suppress(OSError):
            return self._load_overload(signature, target_context)
        return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs the next run time, and this one nothing
            super().save_overload(signature, data)
