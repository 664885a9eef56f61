"""A linopy model as a problem. It numbers variables and rows by labels, of which −1 is masked."""

import itertools
import numbers
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import linopy
import numpy as np
from linopy.constants import FACTOR_DIM, SOS_DIM_ATTR, SOS_TYPE_ATTR
from linopy.expressions import ScalarLinearExpression
from linopy.variables import ScalarVariable

from exactfront.adapters.copy import ONE_OBJECTIVE, Copy, Lookup, Stated, distinct, row_of
from exactfront.errors import InputError
from exactfront.formats.devices import without_devices
from exactfront.formats.text import placed
from exactfront.model.bounds import are_crossed
from exactfront.model.logic import ORDERED_SETS
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem
from exactfront.model.values import Array, exact, exact_array

_MASKED = -1

_Index = Mapping[int, int]
"""Our number of each variable, by its label."""


def adopt(model: Any, objectives: Sequence[Any] | None, copy: Copy) -> Problem:
    if objectives is None:
        raise InputError(ONE_OBJECTIVE)
    index: dict[int, int] = {}
    for name, variable in model.variables.items():
        _add_variables(copy, index, name, variable)
    for name, constraint in model.constraints.items():
        _add_rows(copy, index, name, constraint)
    stated = [Stated(_own_name(each), model.sense, each) for each in objectives]
    copy.add_objectives(stated, lambda given: _function(given, model, index))
    return without_devices(copy.problem())


def load(model: Any, lookup: Lookup) -> None:
    variables = model.variables.items()
    names = (each for name, variable in variables for each in _names(name, variable.labels))
    values = iter(lookup(distinct(names)))
    model.reset_solution()
    for _, variable in variables:
        labels = variable.labels
        solution, present = np.full(labels.shape, np.nan), labels.values != _MASKED
        solution[present] = list(itertools.islice(values, int(present.sum())))
        variable.solution = labels.copy(data=solution)
    # linopy shows a solution only with this status. It need not be best by the model's objective.
    model.status, model.termination_condition = "ok", "suboptimal"
    own = model.objective.expression
    model.objective.set_value(float(own.solution.sum()) if own.nterm else 0)


def _names(name: str, labels: Any) -> list[str]:
    """Such as flow[north,3], for each entry that is not masked."""
    axes = [[_spelled(at) for at in labels.get_index(dimension)] for dimension in labels.dims]
    places = itertools.compress(itertools.product(*axes), labels.values.ravel() != _MASKED)
    return [f"{name}[{','.join(place)}]" if place else str(name) for place in places]


def _spelled(coordinate: Any) -> str:
    return ",".join(map(str, coordinate)) if isinstance(coordinate, tuple) else str(coordinate)


def _entries(array: Any, labels: Any) -> list[Any]:
    """What an array holds beside each label that is not masked."""
    values = array.broadcast_like(labels).transpose(*labels.dims).values
    return _listed(values[labels.values != _MASKED])


def _listed(values: Array) -> list[Any]:
    """A float32 keeps its decimals."""
    return list(exact_array(values) if values.dtype == np.float32 else values.tolist())


def _add_variables(copy: Copy, index: dict[int, int], name: str, variable: Any) -> None:
    labels, attributes = variable.labels, variable.attrs
    parts = (_entries(array, labels) for array in (labels, variable.lower, variable.upper))
    integer = bool(attributes.get("integer"))
    for each, label, lower, upper in zip(_names(name, labels), *parts, strict=True):
        j = index[label] = copy.add_column(each, lower, upper, integer=integer)
        if attributes.get("binary"):
            copy.make_binary(j)
        if attributes.get("semi_continuous"):
            copy.semicontinuous[j] = None
    if (order := attributes.get(SOS_TYPE_ATTR)) and labels.size:
        # Members are neighbours by position, whatever their coordinates.
        lines = labels.transpose(..., attributes[SOS_DIM_ATTR]).values
        for line in lines.reshape(-1, lines.shape[-1]).tolist():
            members = [Polynomial({index[label]: 1}) for label in line if label != _MASKED]
            kind = ORDERED_SETS[str(order)]
            copy.add_logical(kind.weighted(zip(members, itertools.count()), str(name)))


def _add_rows(copy: Copy, index: _Index, name: str, constraint: Any) -> None:
    labels = constraint.labels
    with placed(f"constraint {name!r}"):
        terms = _terms_by_row(constraint, index)
    conditions: Any = itertools.repeat(None)
    if constraint.is_indicator:
        data = constraint.data
        pairs = _entries(data["binary_var"], labels), _entries(data["binary_val"], labels)
        conditions = zip(*pairs, strict=True)
    parts = [_entries(array, labels) for array in (labels, constraint.sign, constraint.rhs)]
    unmet = []
    for each, label, sign, side, condition in zip(
        _names(name, labels), *parts, conditions, strict=False
    ):
        sides = None if sign == "<=" else side, None if sign == ">=" else side
        if label not in terms and condition is None:
            unmet += [each] * (are_crossed(sides[0], 0) or are_crossed(0, sides[1]))
            continue
        with placed(f"constraint {each!r}"):
            if condition and condition[0] not in index:
                raise InputError("its binary variable is masked or removed; mask the row too")
            when = condition and (index[condition[0]], condition[1])
            copy.add_row(row_of(Polynomial(terms.get(label, {})), *sides, each), when)
    if unmet:
        copy.warn(
            f"constraint {unmet[0]!r} has no variables and cannot hold; "
            "as in linopy, such rows are left out"
        )


def _terms_by_row(constraint: Any, index: _Index) -> dict[int, dict[int, Number]]:
    try:
        table = constraint.to_polars()
    except ValueError as error:
        raise InputError(str(error)) from None
    values = _listed(table["coeffs"].to_numpy())
    terms: dict[int, dict[int, Number]] = defaultdict(dict)
    for row, label, value in zip(
        *table["labels", "vars"].to_numpy().T.tolist(), values, strict=True
    ):
        if value:
            terms[row][_number_of(label, index)] = exact(value)
    return terms


def _number_of(label: int, index: _Index) -> int:
    if label not in index:
        raise InputError("it has a variable that was removed from the model")
    return index[label]


def _own_name(objective: Any) -> str | None:
    return objective.name if isinstance(objective, linopy.Variable) else None


def _function(given: Any, model: Any, index: _Index) -> Polynomial:
    """As in `add_objective`, an array stands for its sum."""
    if isinstance(given, numbers.Real):
        return Polynomial(constant=exact(given))
    if isinstance(given, linopy.Objective):
        given = given.expression
    if isinstance(given, ScalarVariable | ScalarLinearExpression):
        given = given.to_linexpr()
    if not isinstance(
        given, linopy.Variable | linopy.LinearExpression | linopy.QuadraticExpression
    ):
        raise InputError(f"it must be one expression of linopy, not {type(given).__name__}")
    if given.model is not model:
        raise InputError("it has the variables of another model")
    if isinstance(given, linopy.Variable):
        labels = _entries(given.labels, given.labels)
        return Polynomial.from_terms(((_number_of(label, index),), 1) for label in labels)
    labels, coefficients = given.vars, given.coeffs
    if FACTOR_DIM not in labels.dims:
        labels = labels.expand_dims(FACTOR_DIM)
    factors = labels.transpose(FACTOR_DIM, *coefficients.dims).values
    present = (factors != _MASKED).any(axis=0)
    monomials = (
        [_number_of(label, index) for label in monomial if label != _MASKED]
        for monomial in factors[:, present].T.tolist()
    )
    values = map(exact, _listed(coefficients.values[present]))
    offsets = given.const.values.ravel()
    constants = (((), exact(c)) for c in _listed(offsets[~np.isnan(offsets)]))
    return Polynomial.from_terms([*zip(monomials, values, strict=True), *constants])
