"""The variables by which solvers and their files state a constant or a range."""

import re
from collections import Counter
from dataclasses import replace

from exactfront.formats.decimals import range_end
from exactfront.model.builder import substituted
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row, Variable

CONSTANT_NAME = re.compile(r"Constant[0-9]*|ONE_VAR_CONSTANT|__dummy")
"""The fixed variables by which Gurobi, Pyomo and PuLP write a constant."""

RANGE_PREFIXES = ("Rg", "MPS_Rg")
"""Gurobi and CPLEX write a range as an equation with a slack: this prefix and the row's name."""


def without_devices(problem: Problem) -> Problem:
    """Constants and ranges in place of these variables, which would make an integer model mixed."""
    logical = {j for constraint in problem.logic for j in constraint.variables()}
    constants, slacks = {}, {}
    for j, v in enumerate(problem.variables):
        if v.integer or j in logical:
            continue
        if v.name.startswith(RANGE_PREFIXES):
            slacks[v.name] = j
        elif CONSTANT_NAME.fullmatch(v.name) and v.lower is not None and v.lower == v.upper:
            constants[j] = v.lower
    if slacks:
        rows = list(problem.rows)
        functions = [each.function for each in problem.objectives]
        functions += [row.function for row in (*rows, *(i.row for i in problem.indicators))]
        polynomials = (f for f in functions if isinstance(f, Polynomial))
        uses = Counter(j for f in polynomials for monomial, _ in f.terms() for j in monomial)
        for at, row in enumerate(rows):
            named = (slacks.get(prefix + row.name, -1) for prefix in reversed(RANGE_PREFIXES))
            j = next(filter(row.function.linear.__contains__, named), -1)
            if uses[j] == 1 and row.lower is not None and row.lower == row.upper:
                rows[at], constants[j] = _as_range(row, j, problem.variables[j]), 0
        problem = replace(problem, rows=tuple(rows))
    return substituted(problem, constants)


def _as_range(row: Row, j: int, slack: Variable) -> Row:
    linear = dict(row.function.linear)
    factor, level = linear.pop(j), row.lower or 0
    ends = (slack.upper, slack.lower) if factor > 0 else (slack.lower, slack.upper)
    lower, upper = (None if end is None else range_end(level, -factor * end) for end in ends)
    return Row(replace(row.function, linear=linear), lower, upper, row.name)
