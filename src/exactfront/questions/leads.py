"""Where one set of points or segments beats another, and by how much. All is minimised here.

A set is an array with a row for each piece, its two ends, and the objectives.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import NDArray

from exactfront.results.listing import ranges, thinned
from exactfront.results.reading import Floats

_MOST_PAIRS = 2 * 10**7


class Lead(NamedTuple):
    is_second: bool
    """Whether the second set is the better one here."""
    objective: int
    amount: float
    """The most that it saves in the objective with no loss in another; infinite if it is alone."""
    at: Floats
    """The other set's point at which it saves that."""
    span: tuple[float, float] | None = None
    """For two objectives: the limits on the second one under which it is better."""


def are_nondominated(points: Floats) -> NDArray[np.bool_]:
    padded = np.pad(points, [(0, 0), (0, points.shape[1] == 1)])
    return np.asarray(
        moocore.is_nondominated(padded, keep_weakly=True) if len(points) else [], bool
    )


def snapped(values: Floats, known: Floats, room: Floats) -> Floats:
    """A value that differs from a known one by no more than rounding becomes that one."""
    moved = values.copy()
    for k in range(values.shape[-1] * bool(known.size)):
        grid, own = np.unique(known[..., k]), values[..., k]
        nearest = grid[np.searchsorted((grid[1:] + grid[:-1]) / 2, own)]
        moved[..., k] = np.where(np.abs(nearest - own) <= room[k], nearest, own)
    return moved


def beaten(pieces: Floats, rivals: Floats, room: Floats) -> NDArray[np.bool_]:
    """Which pieces a rival dominates. Of a segment, the middle or an end is enough."""
    if (pieces[:, 0] == pieces[:, 1]).all() and (rivals[:, 0] == rivals[:, 1]).all():
        return ~are_nondominated(np.vstack([pieces[:, 0], rivals[:, 0]]))[: len(pieces)]
    found = np.zeros(len(pieces), bool)
    if len(pieces) and len(rivals):
        border, corners = _Border(rivals), rivals.reshape(-1, 2)
        for share in (0.001, 0.5, 0.999):
            points = pieces[:, 0] + share * (pieces[:, 1] - pieces[:, 0])
            limits = points[:, 1] - room[1]
            found |= border.best(limits, border.piece(limits)) <= points[:, 0] - room[0]
        alone = np.flatnonzero((pieces[:, 0] == pieces[:, 1]).all(axis=1))
        found[alone] |= ~are_nondominated(np.vstack([pieces[alone, 0], corners]))[: len(alone)]
    return found


def leads(first: Floats, second: Floats, room: Floats) -> tuple[list[Lead], bool]:
    """And whether all points were looked at, and not a sample."""
    if not len(first) or not len(second):
        return [], True
    if first.shape[2] == 2:
        found = list(_along(_Border(first), _Border(second), room))
        turned = list(_along(_Border(first[..., ::-1]), _Border(second[..., ::-1]), room[::-1]))
        for is_second in (True, False):
            own = [e for e in turned if e.is_second == is_second and np.isfinite(e.amount)]
            if best := max(own, key=lambda lead: lead.amount, default=None):
                found.append(Lead(is_second, 1, best.amount, best.at[::-1]))
        return found, True
    found, is_whole = [], True
    for is_second, (worse, better) in ((True, (first, second)), (False, (second, first))):
        points, rivals = worse[beaten(worse, better, room), 0], better[:, 0]
        kept = thinned(points, max(_MOST_PAIRS // len(rivals), 10))
        is_whole &= len(kept) == len(points)
        gains = np.array([z - rivals[(rivals <= z).all(axis=1)].min(axis=0) for z in points[kept]])
        for k, column in enumerate(gains.T):
            if column.max() > 0:
                found.append(Lead(is_second, k, column.max(), points[kept][column.argmax()]))
    return found, is_whole


def widest_gap(pieces: Floats, rivals: Floats) -> tuple[Floats, Floats] | None:
    """The point that the rivals match worst, in shares of the ranges, and what their nearest loses.

    Among many points, it is the worst in a sample.
    """
    points, rivals = pieces[:, 0], rivals[:, 0]
    points = points[thinned(points, max(_MOST_PAIRS // len(rivals), 10))]
    spreads = ranges(np.vstack([points, rivals]))
    losses = np.array([rivals[((rivals - z) / spreads).max(axis=1).argmin()] - z for z in points])
    at = (losses / spreads).max(axis=1).argmax()
    return (points[at], losses[at]) if losses[at].max() > 0 else None


class _Border:
    """The best first objective of a set, as a function of a limit on the second."""

    def __init__(self, pieces: Floats) -> None:
        pieces = np.take_along_axis(pieces, pieces[:, :, 1].argsort(axis=1)[:, :, None], axis=1)
        pieces = pieces[np.lexsort([-pieces[:, 1, 0], pieces[:, 0, 1]])]
        (self._tops, self.starts), (self._bottoms, self.ends) = pieces.transpose(1, 2, 0)
        widths = self.ends - self.starts
        self.slopes = (self._tops - self._bottoms) / np.where(widths, widths, np.inf)

    def piece(self, limits: Floats) -> NDArray[np.intp]:
        return np.searchsorted(self.starts, limits, "right") - 1

    def best(self, limits: Floats, at: NDArray[np.intp]) -> Floats:
        values = self._bottoms[at] + self.slopes[at] * (self.ends[at] - limits).clip(0)
        return np.where(at < 0, np.inf, values)


def _along(first: _Border, second: _Border, room: Floats) -> Iterator[Lead]:
    """Between two neighbouring ends or crossings, the saving is linear and keeps its sign."""

    def savings(cuts: Floats) -> tuple[Floats, Floats, Floats]:
        sides = np.array([cuts, [*cuts[1:], cuts[-1]]])
        a, b = (each.best(sides, each.piece(cuts)) for each in (first, second))
        return sides, a - b, np.maximum(a, b)

    cuts = np.unique([*first.starts, *first.ends, *second.starts, *second.ends])
    (left, right), (before, after), _ = savings(cuts)
    crossed = np.flatnonzero(np.sign(before) * np.sign(after) < 0)
    shares = before[crossed] / (before[crossed] - after[crossed])
    cuts = np.union1d(cuts, left[crossed] + shares * (right - left)[crossed])
    sides, saved, worse = savings(cuts)
    steepest = np.maximum(*(each.slopes[each.piece(cuts)] for each in (first, second)))
    largest = np.take_along_axis(saved, np.abs(saved).argmax(axis=0)[None], axis=0)[0]
    signs = np.sign(largest) * (np.abs(largest) > room[0] + steepest * room[1])
    kinds = signs * (1 + np.isinf(largest))
    for kind, group in groupby(range(len(cuts)), kinds.tolist().__getitem__):
        if kind:
            cells = np.array(list(group))
            sizes = np.abs(saved[:, cells].T)
            cell, side = np.unravel_index(sizes.argmax(), sizes.shape)
            at = np.array([worse[side, cells[cell]], sides[side, cells[cell]]])
            yield Lead(kind > 0, 0, sizes.max(), at, (sides[0, cells[0]], sides[1, cells[-1]]))
