"""The compiled methods, each in a folder with its fit, its search and its Numba code."""

from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path

on_cache_miss: ContextVar[Callable[[Path | None, Callable[[], bool]], None] | None] = ContextVar(
    "on_cache_miss", default=None
)
"""Called before compiling, with the cache's folder if any and a test of whether it is filled."""
