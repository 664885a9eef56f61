"""A γ of the user's own, for the methods that need one in every objective."""

import itertools

_METHODS = ("regions", "fpa", "fpa-star", "balanced-box")
_FINEST = 1e-4


def request(truth, method):
    """The least gap on the front, unless it is too fine for a solver."""
    if method.algorithm not in _METHODS or truth.status != "complete" or not truth.discrete:
        return None
    columns = [sorted(set(column)) for column in zip(*truth.points, strict=True)]
    gap = min((b - a for column in columns for a, b in itertools.pairwise(column)), default=1)
    size = max(abs(value) for column in columns for value in column)
    return {"gamma": float(gap)} if gap > _FINEST * size else None
