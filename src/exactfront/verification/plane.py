"""The plane of two objectives, in which frontiers and selections hold to a tolerance."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactfront.errors import InputError
from exactfront.model.numbers import Value
from exactfront.results.names import RECORD
from exactfront.verification.case import Case
from exactfront.verification.margins import last_digits, margin, require_clear, spread
from exactfront.verification.tables import Array, Column
from exactfront.verification.verdict import Point

# Ends that differ by this share of the range are tied; the methods resolve ten times as much.
_TIE = 1e-10


class Gap(NamedTuple):
    """What lies below a corner and, if they are given, below the line through two points."""

    corner: Sequence[float]
    ends: Array | None = None


class Plane:
    """The two objectives of the frontier, scaled."""

    def __init__(self, case: Case) -> None:
        names = [objective.name for objective in case.problem.objectives]
        self.axes = [k for k, name in enumerate(names) if name != case.record["function"]]
        if len(self.axes) != 2:
            raise InputError(f"{case.path / RECORD}: function: it must leave two objectives")
        self.margins, self.ties, self.ranges = np.ones(2), np.zeros(2), np.zeros(2)
        self.found: list[Point] = []
        self._prover, self._size = case.prover, len(names)
        self._box = case.record["ideal"] or [], case.record["nadir"] or []

    def scaled(self, columns: Sequence[Column]) -> Array:
        parts = [self._prover.scaled_floats(c, k) for c, k in zip(columns, self.axes, strict=False)]
        for at, (part, k) in enumerate(zip(parts, self.axes, strict=True)):
            scale = self._prover.model.scales[k]
            # A selection or a part of a frontier was found to the resolution of the whole.
            box = [side[at] for side in self._box if len(side) == 2 and side[at] is not None]
            self.ranges[at] = max(spread(part), spread(np.array(box, float)) / float(scale.unit))
            self.margins[at] = margin(part, scale, self.ranges[at])
            self.ties[at] = _TIE * self.ranges[at] + last_digits(part, scale) / 100
        self.ties = np.minimum(self.ties, self.margins / 10)
        return np.column_stack(parts)

    def spread(self, pair: Array, rest: Value | None) -> list[Value | None]:
        entries = dict(zip(self.axes, map(float, pair), strict=True))
        return [entries.get(k, rest) for k in range(self._size)]

    def weights(self, pair: Array) -> list[Fraction]:
        return [Fraction(weight or 0) for weight in self.spread(pair / pair.max(), 0)]

    def is_empty(self, gap: Gap) -> bool:
        limits = self.spread(gap.corner - self.margins, None)
        if gap.ends is None:
            found = self._prover.within(limits)
        else:
            normal = np.abs(gap.ends[1] - gap.ends[0])[::-1]
            below = float(normal @ (gap.ends[0] - self.margins) / normal.max())
            found = self._prover.minimise(self.weights(normal), upper=limits, below=below)
        if found is None:
            return True
        point = np.array([found.values[k] for k in self.axes], float)
        require_clear(((point - gap.corner) / self.margins).max() + 1, 1)
        if gap.ends is not None:
            require_clear(normal @ (point - gap.ends[0] + self.margins), normal @ self.margins)
        self.found.append(self._prover.unscaled(found.values, self.axes))
        return False
