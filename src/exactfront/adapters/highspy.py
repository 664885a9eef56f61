"""A `highspy` model as a problem."""

import numbers
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import highspy
import numpy as np
from highspy.highs import highs_linear_expression, highs_var
from scipy import sparse

from exactfront.adapters.copy import ONE_OBJECTIVE, Copy, Lookup, Stated, distinct, row_of, sense_of
from exactfront.errors import InputError
from exactfront.formats.devices import without_devices
from exactfront.formats.text import placed
from exactfront.model.numbers import Number, divide
from exactfront.model.polynomial import Monomial, Polynomial
from exactfront.model.problem import Objective, Problem, Sense
from exactfront.model.values import as_array, exact

_TYPE: Any = highspy.HighsVarType
_INTEGER = (_TYPE.kInteger, _TYPE.kSemiInteger, _TYPE.kImplicitInteger)
_SEMI = (_TYPE.kSemiContinuous, _TYPE.kSemiInteger)


def adopt(model: Any, objectives: Sequence[Any] | None, copy: Copy) -> Problem:
    lp = model.getLp()
    kinds = lp.integrality_ or [_TYPE.kContinuous] * lp.num_col_
    columns = _names(lp.col_names_, "c", lp.num_col_), lp.col_lower_, lp.col_upper_, kinds
    for name, lower, upper, kind in zip(*columns, strict=True):
        j = copy.add_column(name, lower, upper, integer=kind in _INTEGER)
        if kind in _SEMI:
            copy.semicontinuous[j] = None
    rows = _names(lp.row_names_, "r", lp.num_row_), _functions(lp), lp.row_lower_, lp.row_upper_
    for name, function, lower, upper in zip(*rows, strict=True):
        with placed(f"constraint {name!r}"):
            copy.add_row(row_of(function, lower, upper, name))
    if model.getOptionValue("solve_relaxation")[1] and any(v.integer for v in copy.variables):
        copy.warn(
            "the option solve_relaxation is set, but its integer columns stay integer; "
            "make them continuous for the front of the relaxation"
        )
    _, blended = model.getOptionValue("blend_multi_objectives")

    def read(given: Any) -> Polynomial:
        return Polynomial.from_terms(_terms(given, model))

    def weighted(linear: Any) -> Objective:
        """With linear objectives, HiGHS goes by their weights and not by the model's sense."""
        priority = 0 if blended else linear.priority
        return Objective("", "min", read(linear)).weighted(priority, exact(linear.weight))

    def sense(given: Any) -> Sense | None:
        if isinstance(given, highspy.HighsLinearObjective):
            return "min" if given.weight >= 0 else "max"
        if given is model or not own:
            return "max" if lp.sense_ == highspy.ObjSense.kMaximize else "min"
        function = read(given)
        return sense_of((o.sense for o in own if o.function == function), (o.sense for o in own))

    own = [weighted(model.getLinearObjective(k)) for k in range(model.getNumLinearObjectives())]
    if objectives is not None:
        copy.add_objectives([Stated(None, sense(each), each) for each in objectives], read)
    elif len(own) > 1:
        copy.add_objectives([Stated(None, o.sense, o.function, o.preference) for o in own])
    else:
        raise InputError(ONE_OBJECTIVE)
    return without_devices(copy.problem())


def load(model: Any, lookup: Lookup) -> None:
    lp, solution = model.getLp(), highspy.HighsSolution()
    solution.col_value = lookup(distinct(_names(lp.col_names_, "c", lp.num_col_)))
    if model.setSolution(solution) == highspy.HighsStatus.kError:
        raise InputError("HiGHS does not take the solution")


def _names(given: Sequence[str], prefix: str, count: int) -> list[str]:
    """HiGHS writes c0 and r0 for the first column and row, if they have no names."""
    padded = [*given, *[""] * (count - len(given))]
    return [name or f"{prefix}{at}" for at, name in enumerate(padded)]


def _functions(lp: Any) -> Iterator[Polynomial]:
    stored = lp.a_matrix_
    by_column = stored.format_ == highspy.MatrixFormat.kColwise
    parts = np.array(stored.value_, float), np.array(stored.index_, int), stored.start_
    kind = sparse.csc_array if by_column else sparse.csr_array
    matrix = kind(parts, shape=(lp.num_row_, lp.num_col_)).tocsr()
    matrix.eliminate_zeros()
    columns, values = matrix.indices.tolist(), list(map(exact, matrix.data.tolist()))
    for start, end in pairwise(matrix.indptr.tolist()):
        yield Polynomial(dict(zip(columns[start:end], values[start:end], strict=True)))


def _is_of(model: Any, variable: Any) -> bool:
    """A variable has a weak proxy of its model. An expression has only column numbers."""
    try:
        return bool(variable.highs == model)
    except ReferenceError:
        return False


def _terms(given: Any, model: Any) -> Iterator[tuple[Monomial, Number]]:
    count = model.getNumCol()
    if given is model:
        lp = model.getLp()
        yield from _dense(lp.col_cost_, lp.offset_, count)
        yield from _quadratic(model.getModel().hessian_)
    elif isinstance(given, highspy.HighsLinearObjective):
        yield from _dense(given.coefficients, given.offset, count)
    elif isinstance(given, highs_var | highs_linear_expression):
        expression = highs_linear_expression(given)
        if expression.bounds is not None:
            raise InputError("it is a comparison, not an expression")
        stranger = isinstance(given, highs_var) and not _is_of(model, given)
        if stranger or not all(0 <= j < count for j in expression.idxs):
            raise InputError("it has a variable of another model")
        for j, a in zip(expression.idxs, expression.vals, strict=True):
            yield (int(j),), exact(a)
        yield (), exact(expression.constant or 0)
    elif isinstance(given, numbers.Real):
        yield (), exact(given)
    else:
        yield from _dense(given, 0, count)


def _dense(costs: Any, offset: float, count: int) -> Iterator[tuple[Monomial, Number]]:
    array = as_array(costs)
    if array.shape != (count,) or not all(isinstance(a, numbers.Number) for a in array):
        raise InputError(
            f"it must be one expression of highspy, the model itself, or {count:,} costs, "
            f"not this {type(costs).__name__}"
        )
    yield from (((j,), exact(a)) for j, a in enumerate(array))
    yield (), exact(offset)


def _quadratic(hessian: Any) -> Iterator[tuple[Monomial, Number]]:
    """The objective has ½x'Qx, and HiGHS stores Q in full or as its lower triangle."""
    rows, values = hessian.index_, hessian.value_
    full = hessian.format_ == highspy.HessianFormat.kSquare
    for j, (start, end) in enumerate(pairwise(hessian.start_[: hessian.dim_ + 1])):
        for i, value in zip(rows[start:end], values[start:end], strict=True):
            yield (i, j), divide(exact(value), 2 if full or i == j else 1)
