"""Telling early that a front will not fit into memory, and when its search has to stop."""

from exactfront import memory

LEAST_POINTS = 100_000
"""Fewer say little about the rest of a front."""

_PEAK_OVER_POINTS = 4.5
"""Measured on a portfolio with 3.9 million points. The peak comes as the files are made."""
_SPARE_BYTES, _COPIES_IN_WRITING = 2**26, 2


def why_too_large(points: int, held_bytes: int, share: float | None) -> str | None:
    """From the points so far, and the share of the search that gave them."""
    if points < LEAST_POINTS or not share:
        return None
    needed, there = _PEAK_OVER_POINTS * held_bytes / share, min(memory_limits())
    if needed <= there:
        return None
    return (
        f"the front is heading for about {points / share / 1e6:,.1f} million points, which need "
        f"about {needed / 1e9:,.1f} GB of memory, and there are {there / 1e9:,.1f} GB; "
        "--points 20 with another --out gives a spread of points with a proven tolerance"
    )


def is_short(held_bytes: int) -> bool:
    """Whether just enough memory is left to write the points."""
    return memory.is_spent or memory.headroom() < _SPARE_BYTES + _COPIES_IN_WRITING * held_bytes


def memory_limits() -> list[int]:
    return [memory.physical_limit(), *memory.ulimits().values()]
