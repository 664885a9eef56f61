"""The graph of a piecewise-linear function."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

from exactfront.model.numbers import Number, divide, simplest
from exactfront.model.problem import Breakpoint, Interval, Logical


@dataclass(frozen=True, slots=True)
class Piece:
    """The points with x in `span` and y - slope·x in `offset`, one value unless it is vertical."""

    span: Interval
    slope: Number
    offset: tuple[Number, Number]

    @property
    def vertical(self) -> bool:
        return self.offset[0] != self.offset[1]

    def distance(self, x: Any, y: Any) -> Any:
        """Also measured along x, since a float may miss a jump by its last digit."""
        near = _clamped(x, self.span)
        rest = y - self.slope * near
        return max(abs(x - near), abs(rest - _clamped(rest, self.offset)))

    def within(self, limits: Interval) -> "Piece | None":
        left = max((end for end in (self.span[0], limits[0]) if end is not None), default=None)
        right = min((end for end in (self.span[1], limits[1]) if end is not None), default=None)
        empty = left is not None and right is not None and left > right
        return None if empty else Piece((left, right), self.slope, self.offset)

    def heights(self) -> Interval:
        if not self.slope:
            return self.offset
        a, b = (None if x is None else simplest(self.slope * x + self.offset[0]) for x in self.span)
        return (a, b) if self.slope > 0 else (b, a)


def pieces(constraint: Logical) -> list[Piece]:
    """From left to right. The first and the last have no end, unless they lie in a jump."""
    grouped = groupby(constraint.points, lambda point: point[0])
    columns = [(x, [y for _, y in group]) for x, group in grouped]

    def in_jump(x: Number, ys: Sequence[Number], reached: Sequence[Number]) -> list[Piece]:
        if constraint.vertical and len(set(ys)) > 1:
            return [Piece((x, x), 0, (min(ys), max(ys)))]
        return [Piece((x, x), 0, (y, y)) for y in sorted(set(ys).difference(reached))]

    found = in_jump(*columns[0], reached=columns[0][1][-1:])
    for (left, before), (right, after) in pairwise(columns):
        slope = divide(after[0] - before[-1], right - left)
        offset = simplest(after[0] - slope * right)
        last = right == columns[-1][0]
        jump = in_jump(right, after, after[:1] if last else [after[0], after[-1]])
        span = left if found else None, None if last and not jump else right
        found += [Piece(span, slope, (offset, offset)), *jump]
    return found


def has_jump(points: Sequence[Breakpoint]) -> bool:
    return any(a == c and b != d for (a, b), (c, d) in pairwise(points))


def _clamped(value: Any, limits: Interval) -> Any:
    lower, upper = limits
    value = value if lower is None else max(value, lower)
    return value if upper is None else min(value, upper)
