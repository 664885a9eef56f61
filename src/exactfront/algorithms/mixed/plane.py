"""The subproblems of all mixed-integer methods.

The solver only ever chooses an assignment of the integer variables. The point itself comes from a
linear program with that assignment fixed, which is a thousand times more precise.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from exactfront.algorithms.mixed import tolerances
from exactfront.algorithms.mixed.counts import Counts
from exactfront.algorithms.mixed.frame import (
    ZOOM,
    Assignment,
    Frame,
    Line,
    Pair,
    PlaneSolution,
    linear,
    moved,
    with_coordinate,
)
from exactfront.errors import Stopped, Unbounded, UnboundedProgram
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.points import Array
from exactfront.solvers.emphasis import EmphasisMeter
from exactfront.solvers.oracle import Oracle, Solution

if TYPE_CHECKING:
    from exactfront.solvers.lp import Optimum

Weights = Sequence[float]
"""Weights on the coordinates."""

AXES: tuple[Pair, Pair] = ((1.0, 0.0), (0.0, 1.0))
DIAGONAL: Pair = (0.5, 0.5)
FUNCTION: Weights = (0.0, 0.0, 1.0)
ANYWHERE: Pair = (math.inf, math.inf)
UNRESOLVED = "the solver cannot tell points of the frontier apart; the model is badly scaled"

_MAX_EXCLUSIONS = 8


class Plane:
    """One thread's solver and linear program, in the coordinates of a frame."""

    def __init__(self, context: Context, frame: Frame, counts: Counts) -> None:
        from exactfront.solvers.fixed import fixed_program

        self.frame, self.counts, self._context = frame, counts, context
        size = len(frame.model.variables)
        self.coordinates = list(range(size, size + len(frame.objectives)))
        self._lp = fixed_program(frame.embedded, context.deadline)
        self._line_row = self._lp.add_row({}, None, None)
        self._fixed: Assignment | None = None
        self._fixed_values = np.zeros(0)
        self._region: tuple[Pair, Line | None] = (ANYWHERE, None)

    def new_oracle(self, model: ScaledModel) -> Oracle:
        oracle = self._context.new_oracle(model)
        oracle.set_emphasis(EmphasisMeter().typical)
        oracle.tighten()
        return oracle

    @cached_property
    def _oracle(self) -> Oracle:
        return self.new_oracle(self.frame.embedded)

    def choose(
        self,
        weights: Weights,
        corner: Pair = ANYWHERE,
        line: Line | None = None,
        *,
        below: float | None = None,
        excluded: Iterable[Assignment] = (),
        start: PlaneSolution | None = None,
    ) -> Assignment | None:
        """One MILP: the assignment of a best solution with u ≤ corner, under the line."""
        cuts = list(map(self._no_good, excluded))
        cuts += [self.under(line, self.coordinates)] if line else []
        alone = weights.index(1) if sorted(weights)[-2:] == [0, 1] else None
        weighted = linear(dict(zip(self.coordinates, weights, strict=False)))
        try:
            found = self._oracle.minimise(
                weighted if alone is None else alone,
                upper=self.limits(corner),
                cuts=cuts,
                below=None if below is None else ZOOM * below,
                start=start and self.as_start(start),
            )
        except Unbounded as unbounded:
            raise Unbounded(self.frame.objectives[unbounded.objective]) from None
        self.counts.add_subproblem()
        return None if found is None else self.assignment(found)

    def optimise(
        self,
        assignment: Assignment,
        weights: Weights,
        corner: Pair = ANYWHERE,
        line: Line | None = None,
    ) -> PlaneSolution | None:
        """One LP: the best solution with this assignment, with u ≤ corner, under the line."""
        optimum = self._solve(assignment, weights, corner, line)
        return optimum and self._located(optimum.x, assignment)

    def lowest_under(
        self, assignment: Assignment, line: Line, corner: Pair
    ) -> PlaneSolution | None:
        """One LP, for an assignment with a point on the line: its lowest one, if that is under."""
        optimum = self._solve(assignment, line.weights, corner, None)
        if optimum is None:
            raise Stopped(UNRESOLVED)
        if optimum.value / ZOOM > line.level - self.frame.precision:
            return None
        return self._located(optimum.x, assignment)

    def extreme(
        self, assignment: Assignment, axis: int, corner: Pair = ANYWHERE
    ) -> PlaneSolution | None:
        """The lexicographic minimum with this assignment, with `axis` first."""
        first = self.optimise(assignment, AXES[axis], corner)
        if first is None:
            return None
        corner = with_coordinate(corner, axis, first.u[axis])
        return self.optimise(assignment, AXES[1 - axis], corner) or first

    def probe(
        self,
        weights: Pair,
        corner: Pair,
        *,
        below: float | None = None,
        excluded: Sequence[Assignment] = (),
        start: PlaneSolution | None = None,
    ) -> PlaneSolution | None:
        """The best point that beats the corner, and the level `below`, by the resolution.

        It is then moved to the best place in the closed box, so it may be an open end.
        """
        margin, refuted = self.frame.resolution, list[Assignment]()
        while margin <= tolerances.COARSEST_RESOLUTION:
            assignment = self.choose(
                weights,
                moved(corner, -margin),
                below=None if below is None else below - margin,
                excluded=[*excluded, *refuted],
                start=start,
            )
            if assignment is None:
                return None
            inside = self.optimise(assignment, weights, moved(corner, -margin / 2))
            if inside and (below is None or Line(weights, below).excess(inside.u) < -margin / 2):
                return self.optimise(assignment, weights, corner) or inside
            # The solver's tolerance let this assignment in.
            if not self._refute(assignment, refuted):
                margin *= 2
                self.counts.widen(margin)
        raise Stopped(UNRESOLVED)

    def cheapest(
        self,
        corner: Pair,
        line: Line | None,
        below: float | None,
        start: PlaneSolution | None = None,
    ) -> PlaneSolution | None:
        """The solution with the least f under `below`, in a closed region that may be flat."""
        refuted: list[Assignment] = []
        while True:
            assignment = self.choose(
                FUNCTION,
                *_widened(corner, line, 10 * self.frame.precision),
                # A solver drops what comes within its own tolerance of the cutoff.
                below=None if below is None else below + tolerances.RESOLUTION * (1 + abs(below)),
                excluded=refuted,
                start=start,
            )
            if assignment is None:
                return None
            solution = self.optimise(assignment, FUNCTION, corner, line)
            if solution is None and self._refute(assignment, refuted):
                continue
            if solution is None:
                self.counts.widen(tolerances.RESOLUTION)
                wider = _widened(corner, line, tolerances.RESOLUTION)
                solution = self.optimise(assignment, FUNCTION, *wider)
            if solution is None:
                raise Stopped(UNRESOLVED)
            return solution if below is None or solution.f < below else None

    def dominating(self, solution: PlaneSolution) -> PlaneSolution | None:
        """A nondominated point that dominates this one, if only weakly."""
        corner = moved(solution.u, 10 * self.frame.precision)
        below = solution.height / 2 - self.frame.resolution / 2
        refuted: list[Assignment] = []
        while (
            assignment := self.choose(DIAGONAL, corner, below=below, excluded=refuted)
        ) is not None:
            better = self.optimise(assignment, DIAGONAL, solution.u)
            if better and better.height < solution.height - self.frame.resolution / 2:
                return better
            if not self._refute(assignment, refuted):
                break
        return None

    def can_exclude(self, assignment: Assignment) -> bool:
        """One row cuts off an assignment only if each of its values is at a bound."""
        return all(value in ends for value, ends in zip(assignment, self._bounds, strict=True))

    def limits(self, corner: Pair) -> list[float | None]:
        return [ZOOM * corner[0], ZOOM * corner[1], None][: len(self.coordinates)]

    def as_start(self, solution: PlaneSolution) -> Solution:
        image = (*solution.u, solution.f)[: len(self.coordinates)]
        values = tuple(ZOOM * value for value in image)
        x = self.frame.dense(solution).tolist()
        for index, value in zip(self.frame.integers.tolist(), solution.assignment, strict=True):
            x[index] = value
        return Solution((*x, *values), values)

    def assignment(self, solution: Solution) -> Assignment:
        return tuple(int(solution.x[index]) for index in self.frame.integers.tolist())

    @staticmethod
    def under(line: Line, coordinates: Sequence[int]) -> Row:
        terms = dict(zip(coordinates, line.weights, strict=False))
        return Row(linear(terms), upper=Fraction(ZOOM * line.level))

    @cached_property
    def _bounds(self) -> list[tuple[object, object]]:
        return [(v.lower, v.upper) for v in self.frame.model.variables if v.integer]

    def _refute(self, assignment: Assignment, refuted: list[Assignment]) -> bool:
        possible = len(refuted) < _MAX_EXCLUSIONS and self.can_exclude(assignment)
        refuted += [assignment] * possible
        return possible

    def _no_good(self, assignment: Assignment) -> Row:
        entries = zip(self.frame.integers.tolist(), assignment, self._bounds, strict=True)
        signs = {index: 1 if value == lower else -1 for index, value, (lower, _) in entries}
        at = sum(sign * value for sign, value in zip(signs.values(), assignment, strict=True))
        return Row(Polynomial(signs), lower=at + 1)

    def _solve(
        self, assignment: Assignment, weights: Weights, corner: Pair, line: Line | None
    ) -> "Optimum | None":
        if assignment != self._fixed:
            self._fixed_values = np.array(assignment, float)
            self._lp.fix(assignment)
            self._fixed = assignment
        self._lp.set_costs(self.coordinates, [*weights, 0.0][: len(self.coordinates)])
        for slack in (0.0, self.frame.precision):
            self._confine(*_widened(corner, line, slack))
            self.counts.add_linear_program()
            try:
                if optimum := self._lp.minimise():
                    return optimum
            except UnboundedProgram:
                raise Stopped(UNRESOLVED) from None
        return None

    def _located(self, values: Array, assignment: Assignment) -> PlaneSolution:
        x = values[: self.coordinates[0]]
        x[self.frame.integers] = self._fixed_values
        return self.frame.solution(x, assignment)

    def _confine(self, corner: Pair, line: Line | None) -> None:
        if corner != self._region[0]:
            self._lp.set_bounds(self.coordinates[:2], [-math.inf] * 2, ZOOM * np.array(corner))
        if line != self._region[1]:
            if line:
                self._lp.set_coefficients(self._line_row, self.coordinates[:2], line.weights)
            self._lp.set_sides(self._line_row, None, line and ZOOM * line.level)
        self._region = corner, line


def _widened(corner: Pair, line: Line | None, by: float) -> tuple[Pair, Line | None]:
    return moved(corner, by), line and Line(line.weights, line.level + by)
