"""A `gurobipy` model as a problem."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import gurobipy as gp
from gurobipy import GRB

from exactfront.api import foreign
from exactfront.api.foreign import Lookup, Names, Senses, Stated
from exactfront.api.values import exact
from exactfront.errors import InputError
from exactfront.formats.draft import (
    CONSTANT_NAME,
    RANGE_PREFIXES,
    Draft,
    preference_of,
    weighted_sense,
)
from exactfront.formats.logical import FUNCTIONS, ORDERED_SETS, ordered_set
from exactfront.formats.text import placed
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Monomial, Polynomial
from exactfront.model.preference import Preference
from exactfront.model.problem import Breakpoint, Indicator, Logical, Problem, Row, Sense

_GENERAL = {
    getattr(GRB, name): name.removeprefix("GENCONSTR_")
    for name in dir(GRB)
    if name.startswith("GENCONSTR_")
}


def adopt(model: Any, objectives: Sequence[Any] | None, senses: Senses, names: Names) -> Problem:
    model.update()
    _refuse_unsupported(model)
    variables, draft = model.getVars(), Draft()
    columns = (model.getAttr(name, variables) for name in ("VarName", "LB", "UB", "VType"))
    for name, lower, upper, kind in zip(*columns, strict=True):
        j = foreign.add_column(draft, name, lower, upper, integer=kind in "IN")
        if kind == "B":
            draft.binary.add(j)
        if kind in "SN":
            draft.semicontinuous.add(j)
    for row in model.getConstrs():
        draft.rows += _row(_polynomial(model.getRow(row)), row.Sense, row.RHS, row.ConstrName)
    for row in model.getQConstrs():
        draft.rows += _row(_polynomial(model.getQCRow(row)), row.QCSense, row.QCRHS, row.QCName)
    for number, members in enumerate(model.getSOSs(), start=1):
        order, listed, weights = model.getSOS(members)
        pairs = zip(map(_polynomial, listed), map(exact, weights), strict=True)
        with placed(f"SOS constraint {number}"):
            draft.logic.append(ordered_set(ORDERED_SETS[str(order)], pairs, ""))
    for general in model.getGenConstrs():
        _add_general(model, general, draft)
    sense: Sense = "min" if model.ModelSense == GRB.MINIMIZE else "max"
    own, preferences = _own_objectives(model, sense) if model.IsMultiObj else ([], [])
    if objectives is not None:
        functions, preferences = [_polynomial(each, variables) for each in objectives], []
        stated = [
            Stated(None, foreign.sense_of((s for _, s, g in own if s and g == f), [sense]), f)
            for f in functions
        ]
    elif len(stated := own) < 2:
        raise InputError(foreign.ONE_OBJECTIVE)
    draft.objectives = [*foreign.labelled(stated, senses, names)]
    draft.preferences = dict(zip((z for z, _, _ in draft.objectives), preferences, strict=False))
    return draft.problem()


def load(model: Any, lookup: Lookup) -> None:
    """Gurobi's `X` cannot be set. It finds the slacks of ranges, which no solution lists."""
    model.update()
    variables = model.getVars()
    names = foreign.distinct(model.getAttr("VarName", variables))
    rows = model.getAttr("ConstrName", model.getConstrs())
    slacks = {prefix + name for prefix in RANGE_PREFIXES for name in rows}
    starts = [
        value or (GRB.UNDEFINED if name in slacks or CONSTANT_NAME.fullmatch(name) else 0)
        for name, value in zip(names, lookup(names), strict=True)
    ]
    model.setAttr("Start", variables, starts)
    model.update()


def _add_general(model: Any, general: Any, draft: Draft) -> None:
    word, name = _GENERAL[general.GenConstrType], general.GenConstrName
    if word == "INDICATOR":
        binary, active, expression, sense, side = model.getGenConstrIndicator(general)
        for row in _row(_polynomial(expression), sense, side, name):
            draft.add_indicator(Indicator(binary.index, int(active), row))
        draft.binary.add(binary.index)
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
        operands += [c for c in constants if foreign.limit(c, neutral) != neutral]
    with placed(f"the general constraint {name!r}"):
        parts = tuple(map(_polynomial, operands))
        draft.logic.append(Logical(FUNCTIONS[word], result.index, parts, name, points))


def _refuse_unsupported(model: Any) -> None:
    for present, what in (
        (getattr(model, "NumNLConstrs", 0), "nonlinear constraints"),
        (model.NumPWLObjVars, "piecewise-linear objectives"),
        (model.NumScenarios, "scenarios"),
        (model.Params.LazyConstraints, "constraints from a callback (LazyConstraints)"),
    ):
        if present:
            raise InputError(f"the model has {what}, which are not supported")


def _own_objectives(model: Any, sense: Sense) -> tuple[list[Stated], list[Preference]]:
    own, preferences = [], []
    # Names and weights are read through a parameter, which must not change in the user's model.
    with model.copy() as copy:
        copy.Params.OutputFlag = 0
        for number in range(model.NumObj):
            copy.Params.ObjNumber = number
            function = _polynomial(model.getObjective(number))
            own.append(Stated(copy.ObjNName, weighted_sense(sense, copy.ObjNWeight), function))
            stated = copy.ObjNPriority, copy.ObjNWeight, copy.ObjNAbsTol, copy.ObjNRelTol
            preferences.append(preference_of(*(exact(min(n, GRB.INFINITY)) for n in stated)))
    return own, preferences


def _row(function: Polynomial, sense: str, side: float, name: str) -> list[Row]:
    sides = None if sense == "<" else side, None if sense == ">" else side
    with placed(f"constraint {name!r}"):
        return foreign.rows(function, *sides, name)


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
