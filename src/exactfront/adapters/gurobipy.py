"""A `gurobipy` model as a problem."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import gurobipy as gp
from gurobipy import GRB

from exactfront.adapters.copy import (
    ONE_OBJECTIVE,
    Copy,
    Lookup,
    Stated,
    distinct,
    limit,
    row_of,
    sense_of,
)
from exactfront.errors import InputError
from exactfront.formats.devices import CONSTANT_NAME, RANGE_PREFIXES, without_devices
from exactfront.formats.text import placed
from exactfront.model.logic import FUNCTIONS, ORDERED_SETS
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Monomial, Polynomial
from exactfront.model.problem import Breakpoint, Logical, Objective, Problem, Row, Sense
from exactfront.model.values import exact

_GENERAL = {
    getattr(GRB, name): name.removeprefix("GENCONSTR_")
    for name in dir(GRB)
    if name.startswith("GENCONSTR_")
}


def adopt(model: Any, objectives: Sequence[Any] | None, copy: Copy) -> Problem:
    model.update()
    _refuse_unsupported(model)
    variables = model.getVars()
    columns = (model.getAttr(name, variables) for name in ("VarName", "LB", "UB", "VType"))
    for name, lower, upper, kind in zip(*columns, strict=True):
        j = copy.add_column(name, lower, upper, integer=kind in "IN")
        if kind == "B":
            copy.make_binary(j)
        if kind in "SN":
            copy.semicontinuous[j] = None
    for row in model.getConstrs():
        copy.add_row(_row(model.getRow(row), row.Sense, row.RHS, row.ConstrName))
    for row in model.getQConstrs():
        copy.add_row(_row(model.getQCRow(row), row.QCSense, row.QCRHS, row.QCName))
    for number, members in enumerate(model.getSOSs(), start=1):
        order, listed, weights = model.getSOS(members)
        pairs = zip(map(_polynomial, listed), map(exact, weights), strict=True)
        with placed(f"SOS constraint {number}"):
            copy.add_logical(ORDERED_SETS[str(order)].weighted(pairs, ""))
    for general in model.getGenConstrs():
        _add_general(model, general, copy)
    sense: Sense = "min" if model.ModelSense == GRB.MINIMIZE else "max"
    own = list(_own_objectives(model, sense)) if model.IsMultiObj else []
    if objectives is not None:
        stated = [
            Stated(None, sense_of((o.sense for o in own if o.function == f), [sense]), f)
            for f in (_polynomial(each, variables) for each in objectives)
        ]
    elif len(stated := [Stated(o.name, o.sense, o.function, o.preference) for o in own]) < 2:
        raise InputError(ONE_OBJECTIVE)
    copy.add_objectives(stated)
    return without_devices(copy.problem())


def load(model: Any, lookup: Lookup) -> None:
    """Gurobi's `X` cannot be set. It finds the slacks of ranges, which no solution lists."""
    model.update()
    variables = model.getVars()
    names = distinct(model.getAttr("VarName", variables))
    rows = model.getAttr("ConstrName", model.getConstrs())
    slacks = {prefix + name for prefix in RANGE_PREFIXES for name in rows}
    starts = [
        value or (GRB.UNDEFINED if name in slacks or CONSTANT_NAME.fullmatch(name) else 0)
        for name, value in zip(names, lookup(names), strict=True)
    ]
    model.setAttr("Start", variables, starts)
    model.update()


def _add_general(model: Any, general: Any, copy: Copy) -> None:
    word, name = _GENERAL[general.GenConstrType], general.GenConstrName
    if word == "INDICATOR":
        binary, active, expression, sense, side = model.getGenConstrIndicator(general)
        copy.add_row(_row(expression, sense, side, name), when=(binary.index, int(active)))
        copy.make_binary(binary.index)
        return
    if word not in FUNCTIONS:
        raise InputError(f"the general constraint {name!r} ({word.lower()}) is not supported")
    points: tuple[Breakpoint, ...] = ()
    if word == "PWL":
        argument, result, xs, ys = model.getGenConstrPWL(general)
        operands, points = [argument], tuple(zip(map(exact, xs), map(exact, ys), strict=True))
    else:
        result, given, *constants = getattr(model, f"getGenConstr{word.capitalize()}")(general)
        operands = [given] if word == "ABS" else list(given)
        # Without a constant, Gurobi reports the infinity that has no effect.
        neutral = -math.inf if word == "MAX" else math.inf
        operands += [c for c in constants if limit(c, neutral) != neutral]
    kind = FUNCTIONS[word]
    with placed(f"the general constraint {name!r}"):
        copy.add_logical(
            Logical(kind.name, result.index, (*map(_polynomial, operands),), name, points)
        )
    for j in copy.logic[-1].variables() if kind.boolean else ():
        copy.make_binary(j)


def _refuse_unsupported(model: Any) -> None:
    for present, what in (
        (getattr(model, "NumNLConstrs", 0), "nonlinear constraints"),
        (model.NumPWLObjVars, "piecewise-linear objectives"),
        (model.NumScenarios, "scenarios"),
        (model.Params.LazyConstraints, "constraints from a callback (LazyConstraints)"),
    ):
        if present:
            raise InputError(f"the model has {what}, which are not supported")


def _own_objectives(model: Any, sense: Sense) -> Iterator[Objective]:
    # Names and weights are read through a parameter, which must not change in the user's model.
    with model.copy() as twin:
        twin.Params.OutputFlag = 0
        for number in range(model.NumObj):
            twin.Params.ObjNumber = number
            objective = Objective(twin.ObjNName, sense, _polynomial(model.getObjective(number)))
            stated = twin.ObjNPriority, twin.ObjNWeight, twin.ObjNAbsTol, twin.ObjNRelTol
            yield objective.weighted(*(exact(min(n, GRB.INFINITY)) for n in stated))


def _row(expression: Any, sense: str, side: float, name: str) -> Row | None:
    sides = None if sense == "<" else side, None if sense == ">" else side
    with placed(f"constraint {name!r}"):
        return row_of(_polynomial(expression), *sides, name)


def _polynomial(expression: Any, own: Sequence[Any] | None = None) -> Polynomial:
    """With `own`, the variables are checked to be these."""

    def index(variable: Any) -> int:
        j: int = variable.index
        if own is not None and not (0 <= j < len(own) and variable.sameAs(own[j])):
            raise InputError("an objective has a variable of another model")
        return j

    def terms(part: Any) -> Iterator[tuple[Monomial, Number]]:
        if isinstance(part, gp.QuadExpr):
            for k in range(part.size()):
                yield (index(part.getVar1(k)), index(part.getVar2(k))), exact(part.getCoeff(k))
            part = part.getLinExpr()
        for k in range(part.size()):
            yield (index(part.getVar(k)),), exact(part.getCoeff(k))
        yield (), exact(part.getConstant())

    if isinstance(expression, gp.MVar | gp.MLinExpr | gp.MQuadExpr) and expression.size == 1:
        expression = expression.item()
    if isinstance(expression, gp.Var | int | float):
        expression = gp.LinExpr() + expression
    if not isinstance(expression, gp.LinExpr | gp.QuadExpr):
        kind = type(expression).__name__
        raise InputError(f"an objective must be one linear or quadratic expression, not {kind}")
    return Polynomial.from_terms(terms(expression))
