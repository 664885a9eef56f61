"""From proven pieces to the frontier: merging, dropping dominated points, marking open ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from exactfront.algorithms.mixed.frame import Frame, Line, Pair, PlaneSolution, Segment
from exactfront.algorithms.mixed.plane import DIAGONAL, Plane
from exactfront.search.points import Points, nondominated
from exactfront.search.protocol import Box, Front

Corners = tuple[Pair, Pair]
"""The top left and the bottom right corner of a part that is still open."""


@dataclass(frozen=True)
class Frontier:
    kind: ClassVar[str] = "frontier"
    objectives: Sequence[int]
    """The two that span the plane, and then the function if it is selected by."""
    spans: Sequence[float]
    """The scaled range of each."""
    function: int | None
    ends: Points
    """Two per segment, rising in the first scaled objective."""
    closed: Sequence[bool]
    box: Box | None
    """From the ideal to the nadir point, once these are known."""
    open_boxes: Sequence[Box]

    @classmethod
    def of_points(cls, front: Front) -> "Frontier":
        """A front of two objectives as isolated points."""
        values = front.points.values
        ends = front.points.take(np.repeat(nondominated(values), 2))
        known = len(ends) and not front.open_boxes
        box = Box(ends.values.min(0).tolist(), ends.values.max(0).tolist()) if known else None
        return cls((0, 1), (1.0, 1.0), None, ends, [True] * len(ends), box, front.open_boxes)


def as_points(frame: Frame, solutions: Sequence[PlaneSolution]) -> Points:
    if not solutions:
        return Points.of([])
    return Points(
        np.array([frame.values(solution)[:2] for solution in solutions]),
        np.array([len(solution.variables) for solution in solutions], np.int32),
        np.concatenate([solution.variables for solution in solutions]).astype(np.int32),
        np.concatenate([solution.entries for solution in solutions]),
    )


def as_ends(frame: Frame, segments: Sequence[Segment]) -> Points:
    """Where neighbouring segments meet or leave a gap along an axis, they get the same number."""
    ends = as_points(frame, [end for segment in segments for end in segment])
    equal = frame.precision * np.array(frame.span[:2])
    for before, after in pairwise(ends.values):
        np.copyto(after, before, where=np.abs(after - before) <= equal)
    return ends


def as_segments(frame: Frame, points: Points) -> list[Segment]:
    cuts = np.cumsum(points.counts)[:-1]
    stored = zip(np.split(points.variables, cuts), np.split(points.entries, cuts), strict=True)
    solutions = [frame.load(one) for one in stored] if len(points) else []
    return list(zip(solutions[::2], solutions[1::2], strict=True))


class Assembly:
    """Pieces lie on the edge of the dominated region, so at worst they are weakly dominated."""

    def __init__(self, plane: Plane, unsettled: Sequence[Corners]) -> None:
        self._plane, self._frame = plane, plane.frame
        self._equal, self._tied = 10 * self._frame.precision, self._frame.resolution
        self._ideals = np.array([(left[0], right[1]) for left, right in unsettled]).reshape(-1, 2)

    def segments(self, pieces: Sequence[Segment]) -> list[Segment]:
        pieces = sorted(map(self._sloped, pieces), key=lambda piece: piece[0].position)
        lines = self._merged([piece for piece in pieces if piece[0] is not piece[1]])
        points = [piece for piece in pieces if piece[0] is piece[1] and self._proven(piece[0])]
        rising = sorted([*lines, *points], key=lambda piece: piece[0].position)
        rising = self._undominated(self._undominated(rising, 1)[::-1], 0)[::-1]
        return self._trimmed(self._trimmed(rising, 1)[::-1], 0)[::-1]

    def closed(self, segments: Sequence[Segment]) -> list[bool]:
        """For each end of each segment, whether it is nondominated."""
        ends = [end for segment in segments for end in segment]
        flags = [self._proven(end) for end in ends]
        for at in range(1, len(ends) - 1, 2):
            left, right = ends[at].u, ends[at + 1].u
            beside, beneath = right[0] - left[0] > self._tied, left[1] - right[1] > self._tied
            flags[at] &= beside or not beneath
            flags[at + 1] &= beneath or not beside
        return flags

    def _proven(self, solution: PlaneSolution) -> bool:
        """A point that touches an open part may yet be weakly dominated, unless it is an end."""
        threatened = (self._ideals <= np.add(solution.u, self._tied)).all(axis=1).any()
        return not threatened or abs(solution.position) >= 1 - self._equal

    def _sloped(self, piece: Segment) -> Segment:
        """A flat or an upright piece shrinks to its better end."""
        left, right = piece
        if left.u[1] - right.u[1] <= self._equal:
            return left, left
        return (right, right) if right.u[0] - left.u[0] <= self._equal else piece

    def _trimmed(self, pieces: Sequence[Segment], axis: int) -> list[Segment]:
        """Without the part of a line that the piece before it dominates.

        The search can leave such a part if the line is upright or flat within its resolution.
        """
        kept = list(pieces[:1])
        for piece in pieces[1:]:
            better, worse, rival = piece[axis], piece[1 - axis], kept[-1][axis].u
            beaten = all(a > b + self._equal / 10 for a, b in zip(worse.u, rival, strict=True))
            if beaten and better.u[axis] >= rival[axis]:
                continue
            if beaten:
                share = (rival[axis] - better.u[axis]) / (worse.u[axis] - better.u[axis])
                worse = self._frame.between(better, worse, share)
            kept.append((worse, better) if axis else (better, worse))
        return kept

    def _undominated(self, pieces: Sequence[Segment], axis: int) -> list[Segment]:
        """Without the points that do not improve `axis` on the piece before them."""
        kept: list[Segment] = []
        for left, right in pieces:
            if left is not right or not kept or left.u[axis] < kept[-1][axis].u[axis] - self._tied:
                kept.append((left, right))
        return kept

    def _merged(self, lines: Sequence[Segment]) -> list[Segment]:
        merged: list[Segment] = []
        for line in lines:
            while merged and (joined := self._joined(merged[-1], line)):
                line = joined
                merged.pop()
            merged.append(line)
        return merged

    def _joined(self, first: Segment, second: Segment) -> Segment | None:
        """One segment for two collinear ones, if one assignment covers both."""
        (left, middle), (again, right) = first, second
        chord = Line.through(left.u, right.u)
        if again.position - middle.position > self._equal or any(
            abs(chord.excess(solution.u)) > self._equal / 10 for solution in (middle, again)
        ):
            return None
        if left.assignment == right.assignment:
            return left, right
        if reached := self._plane.optimise(left.assignment, DIAGONAL, right.u):
            return left, reached
        reached = self._plane.optimise(right.assignment, DIAGONAL, left.u)
        return reached and (reached, right)
