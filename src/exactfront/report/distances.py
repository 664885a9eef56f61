"""How far apart two floating-point results are, as a share of each objective's range."""

import numpy as np

from exactfront.results.reading import Floats

_NOISE = 1e-6


def between_fronts(first: Floats, second: Floats) -> float:
    """How far a point of either lies at most from the nearest point of the other."""
    first, second = _normalised(first, second)
    return float(max(nearest(first, second).max(), nearest(second, first).max()))


def nearest(points: Floats, others: Floats) -> Floats:
    """For each point, the largest difference in an objective from the nearest of the others."""
    from scipy.spatial import KDTree

    gaps: Floats = KDTree(others).query(points, p=np.inf)[0]
    return gaps


def between_hulls(first: Floats, second: Floats, weights: Floats, allowed: float) -> float:
    """The largest difference in the least weighted sum, which ignores nearly flat vertices.

    It counts only beyond the hulls' own tolerance, `allowed`, which is relative to their size.
    """
    both = np.vstack([first, second])
    differences = np.array([abs((first @ w).min() - (second @ w).min()) for w in weights])
    beyond = differences - allowed * (weights @ np.abs(both).max(axis=0))
    return float((beyond / (weights @ ranges(both))).max())


def between_frontiers(first: Floats, second: Floats) -> float:
    """The widest diagonal gap between the borders of what two lists of segments dominate.

    A segment is a row z1, z2, z1, z2, both minimised. How a frontier is cut up does not matter.
    """
    ends = _normalised(first.reshape(-1, 2), second.reshape(-1, 2))
    borders = [_border(each.reshape(-1, 2, 2)) for each in ends]
    places = np.concatenate([across for across, _ in borders])
    one, other = (np.interp(places, across, height) for across, height in borders)
    return float(np.abs(one - other).max())


def off_frontier(points: Floats, segments: Floats) -> Floats:
    """For each point, how far the frontier lies along a diagonal."""
    ends = segments.reshape(-1, 2)
    points, ends = (
        (each - ends.min(axis=0)) / ranges(segments.reshape(-1, 2)) for each in (points, ends)
    )
    across, height = _border(ends.reshape(-1, 2, 2))
    own = points[:, 0] - points[:, 1]
    # Between two segments the border is a step, whose points are dominated.
    firsts, lasts = across[1:-1:3], across[2::3]
    before = (np.searchsorted(firsts, own) - 1).clip(0)
    near = [before, (before + 1).clip(max=len(firsts) - 1)]
    beside = np.min([np.abs(own - own.clip(firsts[at], lasts[at])) for at in near], axis=0)
    gaps: Floats = np.maximum(
        np.abs(points.mean(axis=1) - np.interp(own, across, height)), beside / 2
    )
    return gaps


def _border(segments: Floats) -> tuple[Floats, Floats]:
    """The staircase through the segments, turned by 45° so that it is a function."""
    turned = segments[:, :, 0] - segments[:, :, 1]
    segments = np.take_along_axis(segments, turned.argsort(axis=1)[:, :, None], axis=1)
    segments = segments[turned.sum(axis=1).argsort()]
    starts, ends = segments[:, 0], segments[:, 1]
    far = 3.0
    corners = np.column_stack([np.append(starts[:, 0], far), np.append(far, ends[:, 1])])
    path = np.vstack([np.hstack([corners[:-1], starts, ends]).reshape(-1, 2), corners[-1]])
    return np.maximum.accumulate(path[:, 0] - path[:, 1]), path.mean(axis=1)


def _normalised(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    both = np.vstack([first, second])
    least, units = both.min(axis=0), ranges(both)
    return (first - least) / units, (second - least) / units


def ranges(values: Floats) -> Floats:
    """An objective that only varies by rounding is measured against its size."""
    spreads, sizes = np.ptp(values, axis=0), np.abs(values).max(axis=0)
    constant = (spreads <= _NOISE * sizes) | (sizes <= _NOISE**2)
    units: Floats = np.where(constant, np.maximum(sizes, 1), spreads)
    return units
