"""Cheap points of a mixed linear model: keep a solution's integers, and solve what is left."""

import math
from dataclasses import replace

import numpy as np

from exactfront.deadline import Deadline
from exactfront.errors import Stopped, UnboundedProgram
from exactfront.model.problem import Variable
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array
from exactfront.solvers.oracle import Oracle, Solution

_STEP_COST = 1000.0
_TIE_COST = 0.1
"""Of each objective's range, beside that of the step. It keeps the points from being dominated."""


def is_traceable(model: ScaledModel) -> bool:
    return model.degree <= 1 and not all(map(model.is_integer, model.objectives))


class Tracer:
    """Minimises t subject to objectives ≤ anchor + t · direction."""

    def __init__(self, model: ScaledModel, oracle: Oracle, deadline: Deadline) -> None:
        from exactfront.solvers.fixed import fixed_program

        self.solves = 0
        self._oracle, self._deadline, self._step = oracle, deadline, len(model.variables)
        self._integers = [j for j, variable in enumerate(model.variables) if variable.integer]
        wider = replace(model, variables=(*model.variables, Variable("step", None, None, False)))
        self._program = fixed_program(wider, deadline)
        self._rows = [self._program.add_row(f.linear, None, None) for f in model.polynomials]
        self._costs = np.array([f.dense(self._step) for f in model.polynomials], float)

    def assignment(self, solution: Solution) -> tuple[int, ...]:
        return tuple(int(solution.x[j]) for j in self._integers)

    def along(
        self, assignment: tuple[int, ...], anchor: Array, direction: Array, ranges: Array
    ) -> Solution | None:
        """An infinite anchor leaves its objective free, and a direction of 0 makes it a limit."""
        program, self.solves = self._program, self.solves + 1
        weights = _TIE_COST / np.where(ranges > 0, ranges, 1)
        try:
            program.fix(assignment)
            program.set_costs(range(self._step + 1), [*weights @ self._costs, _STEP_COST])
            for row, side, slope in zip(
                self._rows, anchor.tolist(), direction.tolist(), strict=True
            ):
                program.set_sides(row, None, None if side == math.inf else side)
                program.set_coefficients(row, [self._step], [-slope])
            optimum = program.minimise()
        except (Stopped, UnboundedProgram):
            # Nothing rests on these points, so a program that fails is only a chance lost.
            self._deadline.check()
            return None
        return optimum and self._oracle.accepted(optimum.x[:-1].tolist())
