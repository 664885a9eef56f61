"""A model restated within what Gurobi and CPLEX read from .lp and .mps files."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

from exactfront.errors import InputError
from exactfront.formats.decimals import is_decimal, is_spellable, range_end, spell
from exactfront.formats.devices import CONSTANT_NAME, RANGE_PREFIXES
from exactfront.formats.text import Warn, listed, quoted
from exactfront.limits import INFINITE_BOUND
from exactfront.model.builder import Builder, plain_variable
from exactfront.model.logic import KINDS, is_integer_valued, lowered, takes_constants
from exactfront.model.numbers import Number, simplest
from exactfront.model.polynomial import Polynomial
from exactfront.model.preference import Preference, completed
from exactfront.model.problem import Interval, Logical, Objective, Problem, Row, Sense, Variable

_LONGEST_NAME = 240  # Solvers stop at 255 bytes, and a prefix or a number may be added.
_LARGEST_FACTOR = 10**9  # Other solvers do better with floats than with a row multiplied by more.
_SOLVER_TOLERANCE = 1e-3  # Solvers take an integer's bound of 0.000001 for 0, where 1 is meant.


@dataclass(frozen=True)
class Portable(Problem):
    """Names are legal and distinct, and every row has a name, a side and no constant.

    The row of an indicator is no range, and an operand is a variable or the one last constant.
    """

    sense: Sense = "min"
    """Of the file, which a negative weight reverses for one objective."""

    @property
    def quadratic_objective(self) -> bool:
        return bool(self.functions()[0][1].products)

    def functions(self) -> list[tuple[str, Polynomial]]:
        """Each objective's name and function."""
        return [(each.name, cast(Polynomial, each.function)) for each in self.objectives]

    def attributes(self) -> Iterator[list[str]]:
        """Each objective's Priority, Weight, AbsTol and RelTol, as words."""
        for objective in self.objectives:
            each = cast(Preference, objective.preference)
            # A weight of 0 has no sign to carry a sense, which matters more.
            weight = each.weight if objective.sense == self.sense else -each.weight or -1
            numbers = each.priority, weight, each.absolute_tolerance, each.relative_tolerance
            yield list(map(spell, numbers))

    def spelled_logic(self, *, functions: bool) -> Iterator[tuple[Logical, str, list[str]]]:
        """The functions or the sets, each with its keyword, and its result and operands."""
        for each in self.logic:
            if KINDS[each.kind].has_result == functions:
                words = [] if each.result is None else [self.variables[each.result].name]
                words += [
                    self.variables[min(part.linear)].name if part.linear else spell(part.constant)
                    for part in each.operands
                ]
                yield each, str(KINDS[each.kind].keyword), words


def portable(problem: Problem, is_legal: Callable[[str], object], warn: Warn) -> Portable:
    _require_linear_objectives(problem)
    spelled = [name for name, kind in KINDS.items() if kind.keyword]
    for kind in sorted({each.kind for each in problem.logic}.difference(spelled)):
        warn(f"the format has no {kind} constraints; they are written as rows and indicators")
    problem = _with_plain_operands(lowered(problem, kept=spelled))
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
    row_labels = labels[len(problem.objectives) :]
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
    label = iter(labels).__next__
    return Portable(
        list(map(_restated_variable, problem.variables, names)),
        [
            replace(objective, name=label(), preference=preference)
            for objective, preference in zip(problem.objectives, preferences, strict=True)
        ],
        [replace(row, name=label()) for row in rows],
        indicators=[replace(each, row=replace(each.row, name=label())) for each in indicators],
        logic=[replace(each, name=label()) for each in problem.logic],
        sense=(weightless or senses)[0],
    )


def _with_plain_operands(problem: Problem) -> Problem:
    """An operand that is an expression becomes a new variable and an equation."""
    if not problem.logic:
        return problem
    builder = Builder(replace(problem, logic=()))
    for each in problem.logic:
        if each.vertical:
            raise InputError(
                f"the piecewise-linear function {quoted(each.name)} takes every value within a "
                "jump, as in CPLEX and not in Gurobi; only .mof.json can hold this model"
            )
        kind, operands, constants = KINDS[each.kind], [], []
        for part in each.operands:
            if plain_variable(part) is not None:
                operands.append(part)
            elif takes_constants(kind) and not part.linear:
                constants.append(part.constant)
            else:
                name = f"{each.name or each.kind}.operand{len(builder.variables)}"
                bounds: Interval = (0, 1) if kind.boolean else (None, None)
                j = builder.add_variable(name, *bounds, is_integer_valued(part, builder.variables))
                operands.append(Polynomial({j: 1}))
                builder.rows.append(
                    Row(Polynomial.weighted_sum([1, -1], [operands[-1], part]), 0, 0)
                )
        if constants and takes_constants(kind):
            operands.append(Polynomial(constant=kind.value(constants)))
        builder.logic.append(replace(each, operands=tuple(operands)))
    return builder.problem()


def _require_linear_objectives(problem: Problem) -> None:
    if not problem.objectives:
        raise InputError("the model has no objective")
    most = 2 if len(problem.objectives) == 1 else 1
    for objective in problem.objectives:
        if not isinstance(objective.function, Polynomial) or objective.function.degree > most:
            raise InputError(
                f"objective {quoted(objective.name)} is not linear, as Gurobi and CPLEX require "
                "of each of several objectives; only .mof.json can hold this model"
            )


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
