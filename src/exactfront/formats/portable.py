"""A model restated within what Gurobi and CPLEX read from .lp and .mps files."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from exactfront.errors import InputError
from exactfront.formats.decimals import is_decimal, is_spellable, range_end, spell
from exactfront.formats.draft import CONSTANT_NAME, RANGE_PREFIXES
from exactfront.formats.logical import plain_variable, unused_name
from exactfront.formats.text import Warn, listed, quoted
from exactfront.limits import INFINITE_BOUND
from exactfront.model.logic import is_integer_valued
from exactfront.model.numbers import Number, simplest
from exactfront.model.polynomial import Polynomial
from exactfront.model.preference import Preference, completed
from exactfront.model.problem import Indicator, Logical, Objective, Problem, Row, Sense, Variable

_LONGEST_NAME = 240  # Solvers stop at 255 bytes, and a prefix or a number may be added.
_LARGEST_FACTOR = 10**9  # Other solvers do better with floats than with a row multiplied by more.
_SOLVER_TOLERANCE = 1e-3  # Solvers take an integer's bound of 0.000001 for 0, where 1 is meant.


@dataclass(frozen=True)
class Portable:
    """Names are legal and distinct, and every row has a name, a side and no constant.

    The row of an indicator is no range, and an operand is a variable or the one last constant.
    """

    variables: Sequence[Variable]
    objectives: Sequence[tuple[str, Sense, Polynomial]]
    rows: Sequence[Row]
    sense: Sense
    indicators: Sequence[Indicator]
    logic: Sequence[Logical]
    preferences: Sequence[Preference]

    @property
    def quadratic_objective(self) -> bool:
        return bool(self.objectives[0][2].products)

    def attributes(self) -> Iterator[list[str]]:
        """Each objective's Priority, Weight, AbsTol and RelTol, as words."""
        for (_, sense, _), each in zip(self.objectives, self.preferences, strict=True):
            # A weight of 0 has no sign to carry a sense, which matters more.
            weight = each.weight if sense == self.sense else -each.weight or -1
            numbers = each.priority, weight, each.absolute_tolerance, each.relative_tolerance
            yield list(map(spell, numbers))

    def ordered_sets(self) -> Iterator[tuple[Logical, list[str]]]:
        """Each with its members, as words."""
        return ((each, self._words(each)) for each in self.logic if each.result is None)

    def general_constraints(self) -> Iterator[tuple[Logical, str, list[str]]]:
        """Each with its result and its operands, as words."""
        for each in self.logic:
            if each.result is not None:
                yield each, self.variables[each.result].name, self._words(each)

    def _words(self, constraint: Logical) -> list[str]:
        return [
            self.variables[next(iter(part.linear))].name if part.linear else spell(part.constant)
            for part in constraint.operands
        ]


def portable(problem: Problem, is_legal: Callable[[str], object], warn: Warn) -> Portable:
    functions = _objective_functions(problem)
    problem = _with_plain_operands(problem)
    rows = [part for row in problem.rows for part in _restated_rows(row)]
    indicators = [
        replace(each, row=part)
        for each in problem.indicators
        for part in _restated_rows(each.row, ranges=False)
    ]
    named: list[Objective | Row | Logical] = [
        *problem.objectives,
        *rows,
        *(each.row for each in indicators),
        *problem.logic,
    ]
    wanted = [each.name for each in named]
    labels = _legal_names(wanted, "R", is_legal)
    row_labels = labels[len(functions) :]
    slacks = {prefix + label for prefix in RANGE_PREFIXES for label in row_labels}
    names = _legal_names(
        [variable.name for variable in problem.variables],
        "C",
        lambda name: is_legal(name) and name not in slacks and not CONSTANT_NAME.fullmatch(name),
    )
    pairs = [
        *zip((v.name for v in problem.variables), names, strict=True),
        *zip((o.name for o in problem.objectives), labels, strict=False),
    ]
    if changed := {old: new for old, new in pairs if old != new}:
        example = quoted(next(iter(changed.values())))
        warn(f"the format cannot hold the name {listed(list(changed))}; it is written as {example}")
    senses = [objective.sense for objective in problem.objectives]
    preferences = completed([objective.preference for objective in problem.objectives])
    weightless = [sense for sense, p in zip(senses, preferences, strict=True) if not p.weight]
    if len(set(weightless)) > 1:
        warn("the format cannot hold a weight of 0 in both senses; one is written as -1")
    label = iter(row_labels).__next__
    return Portable(
        list(map(_restated_variable, problem.variables, names)),
        list(zip(labels, senses, functions, strict=False)),
        [replace(row, name=label()) for row in rows],
        (weightless or senses)[0],
        [replace(each, row=replace(each.row, name=label())) for each in indicators],
        [replace(each, name=label()) for each in problem.logic],
        preferences,
    )


def _with_plain_operands(problem: Problem) -> Problem:
    """An operand that is an expression becomes a new variable and an equation."""
    if not problem.logic:
        return problem
    variables, rows, logic = list(problem.variables), list(problem.rows), []
    taken = {variable.name for variable in variables}
    for each in problem.logic:
        if each.vertical:
            raise InputError(
                f"the piecewise-linear function {quoted(each.name)} takes every value within a "
                "jump, as in CPLEX and not in Gurobi; only .mof.json can hold this model"
            )
        extremum = each.kind in ("max", "min")
        constants = [part.constant for part in each.operands if extremum and not part.linear]
        operands = []
        for part in each.operands:
            if plain_variable(part) is not None:
                operands.append(part)
            elif part.linear or not extremum:
                name = unused_name(f"{each.name or each.kind}.operand{len(variables)}", taken)
                lower, upper = (0, 1) if each.kind in ("and", "or") else (None, None)
                operands.append(Polynomial({len(variables): 1}))
                variables.append(Variable(name, lower, upper, is_integer_valued(part, variables)))
                rows.append(Row(Polynomial.weighted_sum([1, -1], [operands[-1], part]), 0, 0))
        if constants:
            operands.append(Polynomial(constant=(max if each.kind == "max" else min)(constants)))
        logic.append(replace(each, operands=tuple(operands)))
    return replace(problem, variables=variables, rows=rows, logic=logic)


def _objective_functions(problem: Problem) -> list[Polynomial]:
    if not problem.objectives:
        raise InputError("the model has no objective")
    functions, most = [], 2 if len(problem.objectives) == 1 else 1
    for objective in problem.objectives:
        if not isinstance(objective.function, Polynomial) or objective.function.degree > most:
            raise InputError(
                f"objective {quoted(objective.name)} is not linear, as Gurobi and CPLEX require "
                "of each of several objectives; only .mof.json can hold this model"
            )
        functions.append(objective.function)
    return functions


def _restated_rows(row: Row, ranges: bool = True) -> Iterator[Row]:
    if row.function.degree > 2:
        raise InputError("a row is more than quadratic; only .mof.json can hold this model")
    function = row.function.without_constant()
    sides = [None if s is None else s - row.function.constant for s in (row.lower, row.upper)]
    numbers = {*function.coefficients(), *filter(None, sides)}
    factor = 1 if all(map(is_decimal, numbers)) else math.lcm(*(n.denominator for n in numbers))
    if factor > _LARGEST_FACTOR and all(map(is_spellable, numbers)):
        factor = 1
    if factor != 1:
        function = Polynomial.weighted_sum([factor], [function])
    lower, upper = (None if side is None else simplest(side * factor) for side in sides)
    # A range is written by its width, which cannot be negative and must not read as infinite
    # or as noisy.
    width = 0 if lower is None or upper is None else upper - lower
    exact = range_end(lower or 0, width) == upper and range_end(upper or 0, -width) == lower
    if width and not (ranges and 0 < width < INFINITE_BOUND and exact):
        yield Row(function, lower, None, row.name)
        yield Row(function, None, upper, row.name)
    elif lower is not None or upper is not None:
        yield Row(function, lower, upper, row.name)


def _restated_variable(variable: Variable, name: str) -> Variable:
    def bound(value: Number | None, inward: Callable[[Number], int]) -> Number | None:
        if value is not None and not -INFINITE_BOUND < value < INFINITE_BOUND:
            raise InputError(f"a bound of {quoted(variable.name)} would be read as infinite")
        if value is None or not variable.integer:
            return value
        nearly_integer = not _SOLVER_TOLERANCE <= value % 1 <= 1 - _SOLVER_TOLERANCE
        return inward(value) if nearly_integer or not is_decimal(value) else value

    lower, upper = bound(variable.lower, math.ceil), bound(variable.upper, math.floor)
    return Variable(name, lower, upper, variable.integer)


def _legal_names(names: Sequence[str], blank: str, is_legal: Callable[[str], object]) -> list[str]:
    """Legal names stay as they are, at their first use."""
    first: dict[str, int] = {}
    for at, name in enumerate(names):
        if name.isprintable() and len(name.encode()) <= _LONGEST_NAME and is_legal(name):
            first.setdefault(name, at)
    result = list(names)
    for at, name in enumerate(names):
        if first.get(name) != at:
            name = re.sub(r"[^A-Za-z0-9_.]+", "_", name)[:_LONGEST_NAME] or f"{blank}{at}"
            while name in first or not is_legal(name):
                name = f"{name}_{at}" if is_legal(name) else f"_{name}"
            first[name], result[at] = at, name
    return result
