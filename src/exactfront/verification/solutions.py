"""Many solutions at once, held against the problem as its author states it."""

import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from exactfront.errors import InputError
from exactfront.model.logic import violation
from exactfront.model.nonlinear import Function, Nonlinear
from exactfront.model.numbers import Number, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Logical, Problem
from exactfront.results.reading import read_solutions
from exactfront.verification.tables import Array, Column

TOLERANCE = 1e-6
"""For continuous variables only, relative to the terms that the integers leave of a row."""

# A continuous value widens the tolerance only up to this size, and beyond by its last digits.
_LARGEST_VALUE, _LAST_DIGITS = 1e4, 1e-12
# A row whose coefficients all lie below this is measured in the largest of them.
_TINY = 0.01
_BLOCK = 2**15
_MAX_SPARE_POINTS = 10**6
_NO_ENTRIES = np.arange(0), np.arange(0)


@dataclass
class Solutions:
    count: int
    columns: dict[int, tuple[Array, Array]]
    """By variable: the rising numbers of the solutions in which it is not zero, and its values."""
    faults: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, path: Path, problem: Problem, count: int) -> "Solutions":
        frame = read_solutions(path)
        sound = pl.col("point").is_between(0, count + _MAX_SPARE_POINTS)
        sound &= pl.col("variable").is_not_null() & (pl.col("value").cast(float).abs() < 2.0**63)
        if not frame.select(sound.fill_null(False).all()).item():
            raise InputError("it holds an empty cell, or a point or value that is out of range")
        found = cls(max(count, frame.select(pl.col("point").max().fill_null(-1)).item() + 1), {})
        index = {variable.name: j for j, variable in enumerate(problem.variables)}
        for (name,), part in frame.sort("point").partition_by("variable", as_dict=True).items():
            points, values = part["point"].to_numpy(), part["value"].to_numpy()
            if name not in index:
                found.faults.append(f"the solutions have a variable {name!r}, and the model not")
                continue
            if (np.diff(points) == 0).any():
                found.faults.append(f"a solution gives {name!r} two values")
            integer = problem.variables[index[name]].integer and (values == np.rint(values)).all()
            found.columns[index[name]] = points, values.astype(np.int64 if integer else float)
        del found.faults[5:]
        return found

    @property
    def integer_valued(self) -> bool:
        return all(values.dtype != float for _, values in self.columns.values())

    def dense(self, variable: int) -> Array:
        points, values = self.columns.get(variable, _NO_ENTRIES)
        column = np.zeros(self.count, values.dtype)
        column[points] = values
        return column

    def between(self, pairs: int) -> "Solutions":
        """A mix of each two neighbours, away from the middle, where a symmetric graph passes."""
        columns = {}
        for j in self.columns:
            first, second = self.dense(j)[: 2 * pairs].reshape(-1, 2).T
            mixed = first + 0.382 * (second - first) if first.dtype == float else first
            columns[j] = np.arange(pairs), mixed
        return Solutions(pairs, columns)

    def blocks(self) -> Iterator["Solutions"]:
        for start in range(0, self.count or 1, _BLOCK):
            columns = {}
            for variable, (points, values) in self.columns.items():
                rows = slice(*np.searchsorted(points, [start, start + _BLOCK]))
                columns[variable] = points[rows] - start, values[rows]
            yield Solutions(min(_BLOCK, self.count - start), columns)


def examine(
    problem: Problem, solutions: Solutions, objectives: Sequence[int], relaxed: bool
) -> tuple[Array, list[Column], str | None]:
    """Which solutions are feasible, their objective values, and the first breach."""
    feasible, images, breach = [], [], None
    for number, block in enumerate(solutions.blocks()):
        evaluator = _Evaluator(problem, block, relaxed)
        feasible.append(np.ones(block.count, bool))
        for what, broken in evaluator.breaches():
            if broken.any():
                feasible[-1] &= ~broken
                breach = breach or f"that of point {number * _BLOCK + broken.argmax()} {what}"
        images.append([evaluator.column(problem.objectives[k].function) for k in objectives])
    joined = [
        Column(np.concatenate([part.numerators for part in parts]), parts[0].denominator)
        for parts in zip(*images, strict=True)
    ]
    return np.concatenate(feasible), joined, breach


class _Evaluator:
    def __init__(self, problem: Problem, block: Solutions, relaxed: bool) -> None:
        self._problem, self._block, self._relaxed = problem, block, relaxed
        self._dense: dict[int, Array] = {}
        self._largest = {
            j: int(np.abs(values).max(initial=0)) + 1 for j, (_, values) in block.columns.items()
        }
        self._inexact = {j for j, (_, values) in block.columns.items() if values.dtype == float}
        self._inexact |= {j for j, v in enumerate(problem.variables) if relaxed or not v.integer}

    def breaches(self) -> Iterator[tuple[str, Array]]:
        for j, variable in enumerate(self._problem.variables):
            if j in self._block.columns or (variable.lower or 0) > 0 or (variable.upper or 0) < 0:
                broken = self._outside(Polynomial({j: 1}), variable.lower, variable.upper)
                yield f"breaks a bound of {variable.name!r}", broken
                if variable.integer and j in self._inexact and not self._relaxed:
                    yield f"has a fraction in {variable.name!r}", self._block.dense(j) % 1 != 0
        for number, row in enumerate(self._problem.rows, start=1):
            broken = self._outside(row.function, row.lower, row.upper)
            yield f"breaks row {row.name or number!r}", broken
        for number, indicator in enumerate(self._problem.indicators, start=1):
            row, active = indicator.row, self._block.dense(indicator.binary) == indicator.active
            broken = active & self._outside(row.function, row.lower, row.upper)
            yield f"breaks the indicator constraint {row.name or number!r}", broken
        for number, constraint in enumerate(self._problem.logic, start=1):
            name = constraint.name or number
            yield f"breaks the {constraint.kind} constraint {name!r}", self._violates(constraint)

    def column(self, function: Function) -> Column:
        if isinstance(function, Nonlinear):
            return Column(np.array(list(map(function.evaluate, self._each(function))), float))
        if not self._inexact.isdisjoint(function.variables()):
            return Column(self._beyond(function, 0))
        totals, denominator = self._exactly(function)
        return Column(totals.astype(object), denominator)

    def _outside(self, function: Polynomial, lower: Number | None, upper: Number | None) -> Array:
        if self._inexact.isdisjoint(function.variables()):
            totals, denominator = self._exactly(function)
            least = -math.inf if lower is None else math.ceil(lower * denominator)
            most = math.inf if upper is None else math.floor(upper * denominator)
            outside: Array = (totals < least) | (totals > most)
            return outside
        outside, slack = np.zeros(self._block.count, bool), self._slack(function)
        for sign, side in ((-1, lower), (1, upper)):
            if side is not None:
                outside |= sign * self._beyond(function, side) > slack
        return outside

    def _violates(self, constraint: Logical) -> Array:
        parts = [*constraint.operands]
        parts += [] if constraint.result is None else [Polynomial({constraint.result: 1})]
        inexact = [part for part in parts if not self._inexact.isdisjoint(part.variables())]
        slack = np.max([np.zeros(self._block.count), *map(self._slack, inexact)], axis=0)
        misses = (violation(constraint, x) for x in self._each(constraint, Fraction))
        return np.array(list(map(operator.gt, misses, slack.tolist())), bool)

    def _beyond(self, function: Polynomial, side: Number) -> Array:
        """By how much it exceeds the side. Large constants cancel before anything is rounded."""
        exact = [(m, c) for m, c in function.terms() if self._inexact.isdisjoint(m)]
        totals, denominator = self._exactly(Polynomial.from_terms([*exact, ((), -side)]))
        rest = np.zeros(self._block.count)
        for _, coefficient, rows, values in self._inexact_terms(function):
            rest[rows] += coefficient * values
        return np.asarray(totals.astype(object) / denominator + rest, float)

    def _slack(self, function: Polynomial) -> Array:
        capped, sizes = np.zeros((2, self._block.count))
        for degree, coefficient, rows, values in self._inexact_terms(function):
            capped[rows] += abs(coefficient) * np.minimum(np.abs(values), _LARGEST_VALUE**degree)
            sizes[rows] += np.abs(coefficient * values)
        unit = float(magnitude(*function.coefficients()))
        slack: Array = TOLERANCE * np.maximum(capped, unit if unit < _TINY else 1)
        return slack + _LAST_DIGITS * sizes

    def _exactly(self, function: Polynomial) -> tuple[Array, int]:
        """Integers over a denominator; machine integers only where they cannot overflow."""
        denominator = math.lcm(*{c.denominator for _, c in function.terms()})
        terms = [(m, int(c * denominator)) for m, c in function.terms() if self._occurs(m)]
        reach = sum(abs(c) * math.prod(self._largest[j] for j in m) for m, c in terms)
        kind = np.int64 if reach < 2**62 else object
        totals = np.zeros(self._block.count, kind)
        for monomial, coefficient in terms:
            rows, values = self._product(monomial, kind)
            totals[rows] += coefficient * values
        return totals, denominator

    def _inexact_terms(self, function: Polynomial) -> Iterator[tuple[int, float, Any, Array]]:
        """Of each its degree and coefficient, and where and what its variables' product is."""
        for monomial, coefficient in function.terms():
            if self._occurs(monomial) and not self._inexact.isdisjoint(monomial):
                yield len(monomial), float(coefficient), *self._product(monomial, float)

    def _occurs(self, monomial: Sequence[int]) -> bool:
        return all(j in self._largest for j in monomial)

    def _product(self, monomial: Sequence[int], kind: type) -> tuple[Array | slice, Array]:
        if not monomial:
            return slice(None), np.ones(1, kind)
        rows, values = self._block.columns[monomial[0]]
        values = values.astype(kind)
        for j in monomial[1:]:
            if j not in self._dense:
                self._dense[j] = self._block.dense(j)
            values *= self._dense[j][rows].astype(kind, copy=False)
        return rows, values

    def _each(self, user: Nonlinear | Logical, kind: type = float) -> Iterator[list[Any]]:
        """One solution after another, in the variables used, with inexact values of this kind."""
        columns = {j: self._block.dense(j).tolist() for j in user.variables()}
        x: list[Any] = [0] * (max(columns, default=0) + 1)
        for point in range(self._block.count):
            for j, values in columns.items():
                x[j] = kind(values[point]) if j in self._inexact else values[point]
            yield x
