"""Sharing the queries of a k-d tree among the threads."""

from collections.abc import Callable

from exactfront.kernels.dynamic_programming.kd_tree import Query
from exactfront.search.context import Context
from exactfront.search.workers import work_off

_CHUNK = 2048
_LONGEST_CHUNK = 2**13


def in_chunks(context: Context, count: int, width: int, ask: Callable[..., None]) -> None:
    """Call `ask(start, stop, query)` on all threads until `count` is covered. Raises `Stopped`."""
    if count <= 2 * _CHUNK:
        context.deadline.check()
        ask(0, count, Query.of(width))
        return
    size = min(max(count // (8 * context.threads), _CHUNK), _LONGEST_CHUNK)
    waiting = list(range(0, count, size))
    unfinished = set(waiting)
    for _ in work_off(
        context,
        lambda: not unfinished,
        lambda _: waiting.pop() if waiting else None,
        lambda start: ask(start, min(start + size, count), Query.of(width)),
        lambda start, _: unfinished.remove(start),
    ):
        pass
