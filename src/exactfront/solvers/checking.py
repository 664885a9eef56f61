"""Holding a solver's solution against the rows, once its integers are rounded."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any, cast

import numpy as np

from exactfront.model.numbers import Value, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row, Rows, Variable
from exactfront.reductions.scaling import ScaledModel
from exactfront.solvers.rows import is_linear
from exactfront.solvers.subproblem import Requirement, Solution, model_requirements

TOLERANCE = 1e-7
"""How far rounding may move a function that has no step, relative to its value or to 1."""

# What a linear row with continuous variables may miss by, and that relative to their terms.
_STRICT = 1e-9, 1e-12
_LENIENT = 1e-6, 1e-6
_FLOAT_ERROR = 1e-15
_EXACT_IN_FLOATS = 2**52
_MANY_ROWS = 100


def rounded(variables: Sequence[Variable], raw: Sequence[float]) -> tuple[Value, ...]:
    """Integer values for the integer variables, and every value within its bounds."""
    x: list[Value] = []
    for variable, value in zip(variables, raw, strict=False):
        if variable.lower is not None and value <= variable.lower:
            x.append(variable.lower if variable.integer else float(variable.lower))
        elif variable.upper is not None and value >= variable.upper:
            x.append(variable.upper if variable.integer else float(variable.upper))
        else:
            x.append(round(value) if variable.integer else value)
    return tuple(x)


class Checker:
    """The integers go in exactly, so a tolerance is relative only to what is left of a row."""

    def __init__(self, model: ScaledModel) -> None:
        self._model = model
        self._mixed: list[Requirement] = []
        """The model's linear rows with continuous variables."""
        self._others: list[Requirement] = []
        rows = Rows.of(model.rows)
        many = len(rows) > _MANY_ROWS and model.pure_integer and rows.whole
        self._whole = rows if many else Rows()
        """Rows of integers, if there are enough of them to be checked in arrays."""
        for requirement in model_requirements(replace(model, rows=()) if many else model):
            self.add(requirement)

    def add(self, requirement: Requirement) -> None:
        mixed = not requirement.integer and is_linear(requirement.function)
        (self._mixed if mixed else self._others).append(requirement)

    def linked_integers(self) -> set[int]:
        """The integer variables that decide which continuous values are feasible."""
        mixed = [*self._mixed, *(r for r in self._others if not r.integer)]
        return {j for r in mixed for j in r.variables() if self._model.variables[j].integer}

    def admits(self, x: Sequence[Value], own: Iterable[Requirement]) -> bool:
        """Whether a solution from earlier is good as a start."""
        requirements = (*own, *self._suspects(x), *self._others)
        return all(
            r.excess(x) <= (0 if r.integer else TOLERANCE) for r in requirements
        ) and not any(self._broken_rows(x, (TOLERANCE, _STRICT[1])))

    def solution(self, raw: Sequence[float], *, strict: bool) -> Solution | None:
        """With these values rounded, if it satisfies the model."""
        x = rounded(self._model.variables, raw)
        return (
            None if self.first_broken(x, raw, (), strict) else Solution(x, self._model.evaluate(x))
        )

    def first_broken(
        self, x: Sequence[Value], raw: Sequence[float], own: Iterable[Requirement], strict: bool
    ) -> Requirement | None:
        """Rows of integers come first. `own` are the requirements of the subproblem.

        Without `strict`, for where no linear program can mend the continuous values, those get
        the solver's tolerance. So do the subproblem's limits, but not what rounding adds to it.
        """
        requirements = [*own, *self._suspects(x), *self._others]
        if broken := next((r for r in requirements if r.integer and r.excess(x)), None):
            return broken
        if broken := next(self._broken_rows(x, _STRICT if strict else _LENIENT), None):
            return broken
        if loose := [r for r in requirements if not r.integer]:
            # Moving a continuous variable to its bound stays within the solver's own tolerance.
            raw = [b if isinstance(a, int) else float(a) for a, b in zip(x, raw, strict=False)]
        for requirement in loose:
            if (excess := requirement.excess(x)) > TOLERANCE:
                size = max(self._continuous_size(requirement, x), 1)
                if excess > requirement.excess(raw) + TOLERANCE * size:
                    return requirement
        return None

    def _suspects(self, x: Sequence[Value]) -> list[Requirement]:
        """Those of the whole rows that are broken, or whose sums are not exact in floats."""
        if not self._whole:
            return []
        excess, sizes = self._whole_table.excess(x)
        doubtful = np.flatnonzero(~((excess <= 0) & (sizes < _EXACT_IN_FLOATS)))
        return [Requirement.of(self._whole[at], self._model) for at in doubtful.tolist()]

    def _broken_rows(
        self, x: Sequence[Value], tolerance: tuple[float, float]
    ) -> Iterator[Requirement]:
        if not self._mixed:
            return
        excess, sizes = self._mixed_table.excess(x)
        for at in np.flatnonzero(excess + _FLOAT_ERROR * sizes > tolerance[0]).tolist():
            requirement = self._mixed[at]
            room = tolerance[0] + tolerance[1] * self._continuous_size(requirement, x)
            if requirement.exact_excess(x) > room:
                yield requirement

    def _continuous_size(self, requirement: Requirement, x: Sequence[Value]) -> float:
        function, variables = requirement.function, self._model.variables
        if not isinstance(function, Polynomial):
            return float(magnitude(requirement.lower or 0, requirement.upper or 0))
        return sum(
            abs(float(coefficient) * math.prod(float(x[j]) for j in monomial))
            for monomial, coefficient in function.terms()
            if not all(variables[j].integer for j in monomial)
        )

    @cached_property
    def _whole_table(self) -> "_Table":
        return _Table(self._whole)

    @cached_property
    def _mixed_table(self) -> "_Table":
        return _Table(self._mixed)


class _Table:
    """Linear rows without constants, in floats."""

    def __init__(self, rows: Sequence[Row] | Sequence[Requirement]) -> None:
        terms = [cast(Polynomial, row.function).linear for row in rows]
        self._rows = np.repeat(np.arange(len(terms)), list(map(len, terms)))
        self._columns = np.fromiter(chain.from_iterable(terms), int)
        self._entries = np.array([a for row in terms for a in row.values()], float)
        self._lower = np.array([-math.inf if r.lower is None else r.lower for r in rows], float)
        self._upper = np.array([math.inf if r.upper is None else r.upper for r in rows], float)

    def excess(self, x: Sequence[Value]) -> tuple[Any, Any]:
        """By how much each row is broken, and the sum of the sizes of its terms."""
        terms, count = self._entries * np.array(x, float)[self._columns], len(self._lower)
        levels, sizes = (np.bincount(self._rows, part, count) for part in (terms, np.abs(terms)))
        return np.maximum(self._lower - levels, levels - self._upper), sizes
