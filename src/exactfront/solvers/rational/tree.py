"""Branch and bound in rationals. Its answers rest on no solver and no tolerance."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import cast

import numpy as np

from exactfront.model.bounds import Bounds, implied_bounds
from exactfront.model.intervals import Extension
from exactfront.model.nonlinear import Function, Nonlinear
from exactfront.model.numbers import Number, Value, absolute
from exactfront.model.polynomial import Polynomial
from exactfront.reductions import noise
from exactfront.reductions.resolution import term_range
from exactfront.reductions.scaling import ScaledModel
from exactfront.solvers.rational.budget import TooHard
from exactfront.solvers.rational.simplex import Status, Tableau, exact
from exactfront.solvers.rows import is_linear
from exactfront.solvers.subproblem import (
    Requirement,
    Solution,
    Subproblem,
    is_integer_valued,
    model_requirements,
)

Node = dict[int, tuple[Number | None, Number | None]]
"""Narrowed bounds, by variable."""


class ModelTableau(Tableau):
    """A tableau of requirements, of which an indicator's counts only while its variable says so."""

    def __init__(
        self, model: ScaledModel, lower: Bounds, upper: Bounds, spend: Callable[[float], None]
    ) -> None:
        super().__init__(lower, upper, spend)
        self._model = model
        self.conditional: list[tuple[int, int, int, Requirement]] = []
        """Each with its row, its binary variable, and the value that switches it on."""

    def require(self, requirement: Requirement) -> None:
        """With continuous variables, a linear row gets room for the noise of its floats."""
        terms = {j: exact(a) for j, a in cast(Polynomial, requirement.function).linear.items()}
        sides = [None if s is None else exact(s) for s in (requirement.lower, requirement.upper)]
        noiseless = requirement.integer or requirement.noiseless
        room = 0 if noiseless else noise.allowance(terms, sides, self._model.variables)
        lower, upper = noise.apart(sides[0], sides[1], room)
        row = self.add_row(terms, lower, upper)
        if requirement.condition:
            widened = requirement._replace(lower=lower, upper=upper)
            self.conditional.append((row, *requirement.condition, widened))

    def narrow(self, node: Node) -> None:
        for j, bounds in node.items():
            self.lower[j], self.upper[j] = bounds
        for row, binary, active, requirement in self.conditional:
            holds = self.lower[binary] == self.upper[binary] == active
            sides = (requirement.lower, requirement.upper) if holds else (None, None)
            self.lower[row], self.upper[row] = cast(Bounds, sides)


class RationalTree:
    """Linear rows bound each node. Curved functions of bounded integers do so by intervals."""

    def __init__(self, model: ScaledModel, spend: Callable[[float], None]) -> None:
        """`spend` hears the work that is done, and may raise to end it."""
        self._model, self._spend = model, spend
        self._integers = [j for j, variable in enumerate(model.variables) if variable.integer]
        stated = [v.lower for v in model.variables], [v.upper for v in model.variables]
        self._root = implied_bounds(model) if model.pure_integer else stated
        """The bounds at the top of the tree. Those of a subproblem's rows follow the variables'."""
        self._tableau = ModelTableau(model, *self._root, spend)
        self._curved = _split_off_curved(self._tableau, model_requirements(model))
        self._limit_rows: dict[int, int] = {}
        self._extensions: dict[int, Extension] = {}
        """By the identity of a function, which its extension keeps alive."""

    def solve(self, subproblem: Subproblem) -> bool:
        """Leave the optimum in `subproblem.best`. False if the objective has no lower bound."""
        model, objective = self._model, subproblem.objective
        curved = [*self._curved, *self._limit(subproblem)]
        tableau = self._tableau.copy() if subproblem.cuts else self._tableau
        curved += _split_off_curved(tableau, [Requirement.of(c, model) for c in subproblem.cuts])
        # An objective without a limit still has a domain.
        general = [f for f in model.objectives if isinstance(f, Nonlinear)]
        curved += [Requirement(f, None, sys.float_info.max, True) for f in general]
        bent = [r.function for r in curved] + ([] if is_linear(objective) else [objective])
        if not all(map(self._has_intervals, bent)):
            raise TooHard
        tableau.set_costs(cast(Polynomial, objective).linear if is_linear(objective) else {})
        self._root = list(tableau.lower), list(tableau.upper)
        try:
            # If limits in floats shut out everything, the start would pass for the optimum.
            if subproblem.best and not self._has_completion(subproblem.best.x, tableau):
                subproblem.forget_best()
            return self._search(subproblem, tableau, curved, {})
        finally:
            self._enter(tableau, {})

    def _limit(self, subproblem: Subproblem) -> list[Requirement]:
        """Limits on linear objectives stay in the tableau, and the others are returned."""
        tableau, model, curved = self._tableau, self._model, []
        for k, limit in enumerate(subproblem.limits):
            function, side = model.objectives[k], None if limit is None else exact(limit)
            if side is not None and (isinstance(limit, float) or not model.is_integer(function)):
                side += noise.NOISE * max(absolute(side), _size_at(function, subproblem.best))
            if not is_linear(function):
                curved += [] if side is None else [Requirement(function, None, side, True)]
            elif k in self._limit_rows:
                tableau.upper[self._limit_rows[k]] = side
            elif side is not None:
                self._limit_rows[k] = tableau.add_row(cast(Polynomial, function).linear, None, side)
        return curved

    def _has_completion(self, x: Sequence[Value], tableau: ModelTableau) -> bool:
        """Whether the integer values of `x` belong to a solution that needs no tolerance."""
        if self._model.pure_integer:
            return True
        self._enter(tableau, {j: (int(x[j]), int(x[j])) for j in self._integers})
        return tableau.minimise() is not Status.INFEASIBLE

    def _search(
        self, subproblem: Subproblem, tableau: ModelTableau, curved: list[Requirement], first: Node
    ) -> bool:
        objective, nodes = subproblem.objective, [first]
        integer_valued, linear = is_integer_valued(objective, self._model), is_linear(objective)
        constant = exact(cast(Polynomial, objective).constant) if linear else 0
        bent = sorted(
            set().union(*(r.variables() for r in curved), () if linear else objective.variables())
        )

        def is_useless(bound: Value) -> bool:
            least = math.ceil(bound) if integer_valued else bound
            return subproblem.to_beat is not None and least >= subproblem.to_beat

        while nodes:
            node = nodes.pop()
            self._enter(tableau, node)
            if not all(self._may_hold(requirement, tableau) for requirement in curved):
                continue
            if not linear and is_useless(self._interval(objective, tableau)[0]):
                continue
            status = tableau.minimise()
            if status is Status.UNBOUNDED:
                switches = [binary for _, binary, _, _ in tableau.conditional]
                if undecided := _open(tableau, [*switches, *bent]):
                    nodes += _halves(node, tableau, undecided[0])
                elif self._has_solution(tableau, curved, node):
                    return False
            elif status is Status.OPTIMAL:
                if linear and is_useless(tableau.value() + constant):
                    continue
                x = tableau.solution()
                if children := self._children(node, tableau, x):
                    nodes += children
                    continue
                feasible = not any(requirement.excess(x) for requirement in curved)
                if feasible:
                    self._offer(subproblem, x)
                if not (linear and feasible) and (undecided := _open(tableau, bent)):
                    nodes += _halves(node, tableau, undecided[0])
        return True

    def _has_solution(self, tableau: ModelTableau, curved: list[Requirement], node: Node) -> bool:
        """With rational data, a solution and an unbounded relaxation make an unbounded problem."""
        anything, twin = Subproblem(self._model, Polynomial(), (), ()), tableau.copy()
        twin.set_costs({})
        self._search(anything, twin, curved, node)
        return anything.best is not None

    def _enter(self, tableau: ModelTableau, node: Node) -> None:
        tableau.lower, tableau.upper = map(list, self._root)
        tableau.narrow(node)

    def _children(self, node: Node, tableau: ModelTableau, x: Sequence[Number]) -> list[Node]:
        """For a fractional variable or a broken indicator; the more promising one comes last."""
        if fractional := [j for j in self._integers if x[j].denominator > 1]:
            j = min(fractional, key=lambda j: abs(float(x[j] % 1) - 0.5))
            children = list(_split(node, tableau, j, math.floor(x[j])))
            return children if 2 * (x[j] % 1) > 1 else children[::-1]
        for _, binary, _, requirement in tableau.conditional:
            if requirement.excess(x):
                return list(_split(node, tableau, binary, 0))
        return []

    def _offer(self, subproblem: Subproblem, x: Sequence[Number]) -> None:
        """Continuous values leave as floats, but later nodes are held against the exact value."""
        value = subproblem.objective.evaluate(x)
        if subproblem.to_beat is None or value < subproblem.to_beat:
            pairs = zip(self._model.variables, x, strict=True)
            subproblem.to_beat = None
            subproblem.offer(tuple(v if variable.integer else float(v) for variable, v in pairs))
            subproblem.to_beat = value

    def _has_intervals(self, function: Function) -> bool:
        return all(
            self._model.variables[j].integer and None not in (self._root[0][j], self._root[1][j])
            for j in function.variables()
        )

    def _may_hold(self, requirement: Requirement, tableau: Tableau) -> bool:
        least, most = self._interval(requirement.function, tableau)
        lower, upper = requirement.lower, requirement.upper
        return (lower is None or lower <= most) and (upper is None or least <= upper)

    def _interval(self, function: Function, tableau: Tableau) -> tuple[Value, Value]:
        if isinstance(function, Nonlinear):
            if id(function) not in self._extensions:
                self._extensions[id(function)] = Extension(function)
            extension, size = self._extensions[id(function)], len(self._model.variables)
            self._spend(50 * extension.operations)
            box = np.array([tableau.lower[:size], tableau.upper[:size]], float)[..., None]
            values = extension.over(*box)
            undefined = np.any(values.undefined)
            return math.inf if undefined else float(values.least[0]), float(values.most[0])
        self._spend(20 * (len(function.linear) + 2 * len(function.products)))
        ends = [
            sorted(exact(c) * end for end in term_range(monomial, tableau.lower, tableau.upper))
            for monomial, c in function.terms()
        ]
        return sum(least for least, _ in ends), sum(most for _, most in ends)


def _split_off_curved(tableau: ModelTableau, requirements: list[Requirement]) -> list[Requirement]:
    """The linear ones go into the tableau."""
    for requirement in requirements:
        if is_linear(requirement.function):
            tableau.require(requirement)
    return [each for each in requirements if not is_linear(each.function)]


def _size_at(function: Function, solution: Solution | None) -> Number:
    """The error of a sum of floats follows the sizes of its terms, which may cancel."""
    terms = function.linear.items() if isinstance(function, Polynomial) else ()
    return exact(sum(abs(float(c * solution.x[j])) for j, c in terms)) if solution else 0


def _open(tableau: Tableau, bounded: Sequence[int]) -> list[int]:
    """Those of the variables that are not fixed, the widest first."""
    widths = {j: (tableau.upper[j] or 0) - (tableau.lower[j] or 0) for j in bounded}
    return sorted((j for j, width in widths.items() if width > 0), key=lambda j: -widths[j])


def _halves(node: Node, tableau: Tableau, j: int) -> Iterator[Node]:
    return _split(node, tableau, j, int((tableau.lower[j] or 0) + (tableau.upper[j] or 0)) // 2)


def _split(node: Node, tableau: Tableau, j: int, at: int) -> Iterator[Node]:
    yield {**node, j: (tableau.lower[j], at)}
    yield {**node, j: (at + 1, tableau.upper[j])}
