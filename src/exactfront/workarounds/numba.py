"""Numba's cache and its undocumented options, as far as the kernels need them.

- `cache=True` watches only a function's own file, so it runs stale code after a callee in another
  file has changed. The name under which a function is stored therefore gets a hash of them all.
- It loads a damaged file, and then crashes. Here such a file counts as absent.
- It imports all that a compilation could need before it loads anything, which every run pays for.
- It cannot tell a caller that it is about to compile, and fails where no folder can be written.
- Wrappers for calls from Python and C lengthen the compilation of functions that need none.
- Counting the references to arrays slows down the calls between compiled functions.
"""

import contextlib
import pickle
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.runtime import rtsys

NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
NO_REFERENCE_COUNTS = {"_nrt": False}

OnMiss = Callable[[Path | None, Callable[[], bool]], None]
"""Called before compiling, with the cache's folder if any and a test of whether it is filled."""


def cached(function: Callable[..., Any], digest: str, on_miss: OnMiss, **options: Any) -> Any:
    """Like `njit(function, cache=True)`, for as long as `digest` stays the same."""
    function.__qualname__ += f"_{digest}"
    compiled = njit(no_cfunc_wrapper=True, **options)(function)
    try:
        compiled._cache = _QuickCache(function)
    except RuntimeError:  # There is no folder that the cache can be written to.
        compiled._cache = _NoCache()
    compiled._cache.on_miss = on_miss
    return compiled


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """A checksum tells a damaged file, as damaged machine code may well load."""

    def _dump(self, content: Any) -> bytes:
        pickled: bytes = super()._dump(content)
        return pickled + _checksum(pickled)

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        return pickle.loads(content) if content[-4:] == _checksum(content[:-4]) else None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # Unpickling rubbish can raise anything.
            return {}


class _QuickCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _CheckedFiles

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        def load() -> Any:
            return self._load_overload(sig, target_context)

        rtsys.initialize(target_context)
        if (loaded := load()) is not None:
            return loaded
        self.on_miss(Path(self.cache_path), lambda: load() is not None)
        return load()

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # A full disk only costs the next run its time.
            super().save_overload(sig, data)


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> None:
        self.on_miss(None, lambda: False)


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)
