"""Proving a curved objective unbounded, where a solver would follow it downhill for ever."""

from collections.abc import Callable
from dataclasses import replace

from exactfront.errors import Unbounded
from exactfront.model.bounds import implied_bounds
from exactfront.model.definiteness import is_sum_of_squares
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row, Variable
from exactfront.reductions.scaling import ScaledModel, scale_row
from exactfront.solvers.oracle import Oracle, TimedOut

_LONGEST_STEP = 10
_SECONDS = 5.0


def refuse_falling_rays(model: ScaledModel, open_oracle: Callable[[ScaledModel], Oracle]) -> None:
    """Raise `Unbounded` if an objective's highest terms are negative along a feasible direction.

    Only short integer directions are tried, so finding none proves nothing.
    """
    curved = {
        k: f for k, f in enumerate(model.objectives) if isinstance(f, Polynomial) and f.products
    }
    if not curved or any(row.function.products for row in model.rows):
        return
    steps = [
        Variable(v.name, -_LONGEST_STEP * (low is None), _LONGEST_STEP * (high is None))
        for v, low, high in zip(model.variables, *implied_bounds(model), strict=True)
    ]
    moving = {index for index, step in enumerate(steps) if step.lower != step.upper}
    rows = [
        scale_row(Row(row.function, _zero(row.lower), _zero(row.upper)), steps)
        for row in (*model.rows, *(indicator.row for indicator in model.indicators))
    ]
    bare = replace(model, objectives=(), scales=())
    cone = replace(bare, variables=steps, rows=rows, indicators=())
    for index, objective in curved.items():
        terms = [(m, c) for m, c in objective.products.items() if len(m) == objective.degree]
        highest = Polynomial({}, {m: c for m, c in terms if moving.issuperset(m)})
        if not highest.products or is_sum_of_squares(highest):
            continue
        falls = _solvable(open_oracle(cone), highest, 0)
        if falls and _solvable(open_oracle(bare), Polynomial(), None):
            raise Unbounded(index)


def _solvable(oracle: Oracle, objective: Polynomial, below: int | None) -> bool:
    try:
        with oracle.repairing():
            return oracle.minimise(objective, below=below, time_limit=_SECONDS) is not None
    except TimedOut:
        return False


def _zero(side: object) -> int | None:
    return None if side is None else 0
