"""How kernels are compiled: once, and again whenever any code that they call has changed."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

from exactfront.fingerprint import code_digest
from exactfront.kernels import on_cache_miss
from exactfront.workarounds.numba import NO_REFERENCE_COUNTS, NO_WRAPPERS, cached

_Function = TypeVar("_Function", bound=Callable[..., Any])


def entry_point(function: _Function, **options: Any) -> _Function:
    """For calls from Python, during which other threads may run."""
    digest = code_digest([function.__module__])[:12]
    options |= {"error_model": "numpy", "nogil": True}
    return cast(_Function, cached(function, digest, _on_miss, **options))


def borrowing_entry_point(function: _Function) -> _Function:
    return entry_point(function, **NO_REFERENCE_COUNTS)


def routine(function: _Function, **options: Any) -> _Function:
    """For calls from compiled code only."""
    return cast(_Function, njit(error_model="numpy", **NO_WRAPPERS, **options)(function))


def vectorised(function: _Function) -> _Function:
    """A routine whose sums may be taken in any order."""
    return routine(function, fastmath={"reassoc", "contract"})


def borrowing(function: _Function) -> _Function:
    """A routine that neither makes nor returns an array, and so counts no references."""
    return routine(function, **NO_REFERENCE_COUNTS)


def inlined(function: _Function) -> _Function:
    return routine(function, forceinline=True)


def expanded(function: _Function) -> _Function:
    """Copied into its caller, since every level of calls compiles all below it once more."""
    return routine(function, inline="always")


def _on_miss(cache: Path | None, is_cached: Callable[[], bool]) -> None:
    if listener := on_cache_miss.get():
        listener(cache, is_cached)
