"""Single subproblems on the tree, for methods that would otherwise ask the solver."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from exactfront.deadline import Deadline
from exactfront.kernels.base.program import MAX_SUM, Program, spans_of, why_not_integer_linear
from exactfront.kernels.base.terms import Terms
from exactfront.kernels.branch_and_bound import fit
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array, Points

if TYPE_CHECKING:
    from exactfront.kernels.branch_and_bound.explorer import Explorer

_WORK = 10**6
"""Between two looks at the clock."""


def suits(model: ScaledModel) -> bool:
    # The quick tests come first, since the last one builds the arrays.
    return not why_not_integer_linear(model) and fit.suits(model) and not fit.why_unsupported(model)


class Optima:
    """For one thread at a time, and a model that `suits`.

    Each method gives the optimum, no point if there is none, or None if the tree could not tell
    within the seconds that it was given.
    """

    def __init__(self, model: ScaledModel, deadline: Deadline) -> None:
        program = fit.recognise(model)
        self._program, self._deadline = program and fit.strengthened(program), deadline
        self._explorer: Explorer | None = None

    def least_within(self, objective: int, upper: Array, seconds: float) -> Points | None:
        """The least of one objective, with all at most `upper`. Its limits should be tight."""
        from exactfront.kernels.branch_and_bound.explorer import Explorer

        if (program := self._program) is None:
            return Points.of([])
        self._explorer = self._explorer or Explorer(program, self._deadline.flag)
        corner = np.minimum(upper - program.offsets, program.top).astype(np.int64)
        return self._least(program, self._explorer, objective, corner, seconds)

    def least_sum(self, weights: list[int], below: int | None, seconds: float) -> Points | None:
        """The least weighted sum of the objectives, if it is less than `below`."""
        from exactfront.kernels.branch_and_bound.explorer import Explorer

        if (whole := self._program) is None:
            return Points.of([])
        sizes = (np.abs(whole.costs) @ whole.widths + np.abs(whole.offsets) + 1).tolist()
        if sum(w * size for w, size in zip(weights, sizes, strict=True)) > MAX_SUM:
            return None
        program = _weighted(whole, np.array(weights))
        top, offset = int(program.top[0]), int(program.offsets[0])
        bottom = int(program.bottom[0])
        corner = top if below is None else max(min(top, below - 1 - offset), bottom - 1)
        explorer = Explorer(program, self._deadline.flag)
        return self._least(whole, explorer, 0, np.array([corner]), seconds)

    def _least(
        self, whole: Program, explorer: "Explorer", axis: int, corner: Array, seconds: float
    ) -> Points | None:
        if (corner < explorer.program.bottom).any():
            return Points.of([])
        end = time.monotonic() + seconds
        explorer.load(corner[None], corner[None][:0], 0, 1)
        outcome = explorer.explore(0 * corner, _WORK, lambda _: time.monotonic() < end, pause=False)
        self._deadline.check()
        best = outcome.solutions[outcome.values[:, axis].argsort()[:1]]
        if len(outcome.left) or not whole.keeps_long_rows(best):
            return None
        return whole.points(best @ whole.costs.T, best)


def _weighted(program: Program, weights: Array) -> Program:
    """With a weighted sum as its one objective. Limits on the others become rows."""
    limits = np.column_stack([program.bottom, program.top])
    limited = program.with_rows(Terms.in_table(program.costs), limits)
    costs, offsets = (weights @ program.costs)[None], (weights @ program.offsets)[None]
    bottom, top = spans_of(costs, program.widths).T.copy()
    return replace(limited, costs=costs, bottom=bottom, top=top, offsets=offsets)
