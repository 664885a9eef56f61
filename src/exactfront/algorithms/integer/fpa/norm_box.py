"""The Frontier Partitioner with boxes around its ellipsoids, a heuristic.

De Santis, Grani and Palagi, "Branching with hyperplanes in the criterion space: the frontier
partitioner algorithm for biobjective integer programming", Proposition 3.16 of the preprint.
For v = Q^½(x − c), the cut ‖v‖₂ ≤ r gives way to ‖v‖∞ ≤ r and ‖v‖₁ ≤ √n·r.

It takes two objectives over integer variables, each linear or strictly convex and quadratic.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from exactfront.algorithms.integer.fpa.linear_cuts import (
    LinearCutFpa,
    own_hessian,
    quadratic_shapes,
)
from exactfront.model.numbers import as_number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row, Variable
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.protocol import State
from exactfront.search.tasks import Task
from exactfront.search.workers import per_thread
from exactfront.solvers.oracle import Solution

_ROOM = 1e-6
"""The boxes are widened by this share, so that rounding in Q^½ cuts nothing off."""


class _Ellipsoid(NamedTuple):
    radius: int
    """The variable that is at least ‖v‖∞ and ‖v‖₁/√n."""
    least: float
    """The objective at the centre c."""


def _strictly_convex_objectives(model: ScaledModel) -> str | None:
    shapes, wanted = quadratic_shapes(model), "linear or strictly convex quadratic objectives"
    for objective, scale in zip(model.polynomials, model.scales, strict=True):
        if objective.degree > 1 and shapes.get(scale.name) != "positive definite":
            return f"it needs {wanted}, and {scale.name!r} is neither"
    return None


class FpaNormBox(LinearCutFpa):
    """Heuristic: FPA with bounds on two other norms in place of a quadratic cut."""

    requires = (*LinearCutFpa.requires, _strictly_convex_objectives)

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        model, self._ellipsoids = _with_norms(self.model)
        self._oracle = per_thread(lambda: context.new_oracle(model))

    def solve_node(self, task: Task) -> Solution | None:
        cuts = []
        for k, (radius, least) in self._ellipsoids.items():
            if task["upper"][k] is not None:
                reach = math.sqrt(max(task["upper"][k] - least, 0))
                cuts.append(
                    Row(Polynomial({radius: 1}), upper=as_number(reach + _ROOM * (reach + 1)))
                )
        found = self._oracle().minimise(self.weights, upper=self.linear_limits(task), cuts=cuts)
        return found and Solution(found.x[: len(self.model.variables)], found.values)


def _with_norms(model: ScaledModel) -> tuple[ScaledModel, dict[int, _Ellipsoid]]:
    ellipsoids = {}
    for k, objective in enumerate(model.polynomials):
        if objective.products:
            radius = len(model.variables)
            axes, least = _principal_form(objective)
            added = [Variable(f"norm {k} {n}", integer=False) for n in range(len(axes) + 1)]
            model = model.extended(variables=added, rows=list(_norm_rows(axes, radius)))
            ellipsoids[k] = _Ellipsoid(radius, least)
    return model, ellipsoids


def _principal_form(objective: Polynomial) -> tuple[list[Polynomial], float]:
    """The entries of v = Q^½(x − c), and the constant that the objective exceeds ‖v‖² by."""
    indices = sorted(objective.variables())
    eigenvalues, basis = np.linalg.eigh(np.array(own_hessian(objective), float) / 2)
    roots = np.sqrt(np.maximum(eigenvalues, eigenvalues.max() * np.finfo(float).eps))
    linear = np.array([objective.linear.get(index, 0) for index in indices], float)
    shifts = (basis / roots) @ basis.T @ linear / 2
    axes = [
        Polynomial.from_terms(
            [*(([j], as_number(a)) for j, a in zip(indices, row, strict=True)), ([], as_number(b))]
        )
        for row, b in zip((basis * roots) @ basis.T, shifts, strict=True)
    ]
    return axes, -float(shifts @ shifts)


def _norm_rows(axes: list[Polynomial], radius: int) -> Iterator[Row]:
    """The variables after `radius` bound the absolute values of the axes."""
    sizes = range(radius + 1, radius + 1 + len(axes))
    for axis, size in zip(axes, sizes, strict=True):
        for sign in (1, -1):
            body = Polynomial.weighted_sum([sign, -1], [axis, Polynomial({size: 1})])
            yield Row(body.without_constant(), upper=-body.constant)
        yield Row(Polynomial({size: 1, radius: -1}), upper=0)
    yield Row(
        Polynomial({**dict.fromkeys(sizes, 1), radius: -as_number(len(axes) ** 0.5)}), upper=0
    )
