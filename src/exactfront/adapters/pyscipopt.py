"""A `pyscipopt` model as a problem."""

import math
import re
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from pyscipopt import scip

from exactfront.adapters.copy import Copy, Lookup, Stated, distinct, row_of
from exactfront.errors import InputError
from exactfront.formats.text import placed
from exactfront.limits import INFINITE_BOUND
from exactfront.model.logic import KINDS
from exactfront.model.nonlinear import Function, apply
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Logical, Problem, Row
from exactfront.model.values import exact

_LINEAR = ("linear", "setppc", "logicor", "knapsack", "varbound")
_LOGICAL = ("SOS1", "SOS2", "and", "or")
_FUNCTIONS: dict[type, str] = {
    scip.AbsExpr: "abs",
    scip.SqrtExpr: "sqrt",
    scip.ExpExpr: "exp",
    scip.LogExpr: "log",
    scip.SinExpr: "sin",
    scip.CosExpr: "cos",
}
_PLUGINS = {
    "constraints": "constraint handler",
    "pricers": "pricer",
    "benders": "Benders decomposition",
}
_NAME_OFFSET = "write/genericnamesoffset"
_PRINTED_DIGITS = 15
_PRINTED_ROW = re.compile(r"\[nonlinear\] <c(\d+)>: (?:\S+ <= )??(\S+) (?:[<>=]= \S+|\[free\]);")
_PRINTED_CONDITION = re.compile(r"\[indicator\] <c(\d+)>: <x(\d+)> = ([01]) ->")
_TOKEN = re.compile(r"<x\d+>|[0-9.]+(?:e[+-]?\d+)?|[a-z]+|.")


def adopt(model: Any, objectives: Sequence[Any] | None, copy: Copy) -> Problem:
    if objectives is None:
        raise InputError("a SCIP model holds one objective only; give them all to Model.adopt")
    _refuse_plugins(model)
    reader, sense = _Reader(model, copy), model.getObjectiveSense()[:3]
    copy.add_objectives([Stated(None, sense, each) for each in objectives], reader.function)
    reader.read_constraints()
    return copy.problem()


def load(model: Any, lookup: Lookup) -> Any:
    """SCIP shows only its best solution, so the caller gets this one to read."""
    stated, _ = _variables(model)
    values = lookup(distinct(variable.name for variable in stated))
    model.freeTransform()
    solution = model.createSol()
    for variable, value in zip(stated, values, strict=True):
        model.setSolVal(solution, variable, value)
    for constraint in model.getConss():
        if constraint.getConshdlrName() == "indicator":
            row, slack = model.getLinearConsIndicator(constraint), _slack(model, constraint)
            terms = zip(model.getConsVars(row), model.getConsVals(row), strict=True)
            at = sum(a * model.getSolVal(solution, variable) for variable, a in terms)
            model.setSolVal(solution, slack, max(at - model.getRhs(row), model.getLhs(row) - at, 0))
    model.addSol(solution, free=False)
    return solution


def _refuse_plugins(model: Any) -> None:
    """They add rows or columns during a solve. The model shows only their parameters."""
    parameters = model.getParams()
    for parameter in sorted(parameters.keys() - scip.Model().getParams().keys()):
        kind, _, rest = parameter.partition("/")
        if kind in _PLUGINS:
            raise InputError(f"its {_PLUGINS[kind]} {rest.rpartition('/')[0]!r} is not supported")
    if parameters.get("constraints/benders/active"):
        raise InputError("its Benders decomposition is not supported")


def _variables(model: Any) -> tuple[list[Any], dict[int, int]]:
    """Those that were stated, and by the address of each slack the number of its constraint."""
    # SCIP holds an indicator as a row with a slack, which would make an integer model mixed.
    slacks = {
        _slack(model, constraint).ptr(): number
        for number, constraint in enumerate(model.getConss(transformed=False))
        if constraint.getConshdlrName() == "indicator"
    }
    stated = (v for v in model.getVars(transformed=False) if v.ptr() not in slacks)
    return sorted(stated, key=lambda v: v.getIndex()), slacks


class _Reader:
    """Reads the problem as it was stated, also after SCIP has solved it."""

    def __init__(self, model: Any, copy: Copy) -> None:
        self._model, self._copy = model, copy
        self._constraints = model.getConss(transformed=False)
        stated, self._slacks = _variables(model)
        self._index = {}
        for v in stated:
            bounds = self._sides(v.getLbOriginal(), v.getUbOriginal())
            self._index[v.ptr()] = copy.add_column(v.name, *bounds, integer=v.isIntegral())
        # SCIP's files number the variables in its own order, which is by type.
        self._order = model.getVars(transformed=False)

    def read_constraints(self) -> None:
        needed = self._slacks or any(c.isNonlinear() for c in self._constraints)
        text = self._printed() if needed else ""
        bodies = {int(number): body for number, body in _PRINTED_ROW.findall(text)}
        conditions = {
            int(number): (self._printed_variable(int(j)), int(active))
            for number, j, active in _PRINTED_CONDITION.findall(text)
        }
        kinds = [
            "modifiable" if c.isModifiable() else c.getConshdlrName() for c in self._constraints
        ]
        for number, (kind, constraint) in enumerate(zip(kinds, self._constraints, strict=True)):
            with placed(f"constraint {constraint.name!r}"):
                if not constraint.isChecked():
                    raise InputError(
                        "it has check=False, so a solution of SCIP may or may not meet it; "
                        "call setCheck(constraint, True), or delete it"
                    )
                if kind in _LINEAR:
                    self._add_linear(constraint, conditions)
                elif kind in _LOGICAL:
                    self._add_logical(constraint, kind.lower())
                elif kind == "nonlinear" and number in bodies:
                    row = self._row(constraint, self._parsed(bodies[number]), constraint.name)
                    if row and not self._copy.absorbs(row):
                        self._copy.add_row(row)
                elif kind != "indicator":
                    raise InputError(f"{kind} constraints are not supported")
        if conditions or len(self._slacks) != kinds.count("indicator"):
            raise InputError("indicators that share a slack, or lack a row, are not supported")

    def function(self, expression: Any) -> Function:
        if isinstance(expression, scip.MatrixExpr) and expression.size == 1:
            expression = expression.item()
        if isinstance(expression, scip.Expr):
            return Polynomial.from_terms(
                ([self._number(v) for v in term.vartuple], exact(coefficient))
                for term, coefficient in expression.terms.items()
            )
        if isinstance(expression, scip.Constant | int | float):
            return Polynomial(constant=exact(getattr(expression, "number", expression)))
        if not isinstance(expression, scip.GenExpr):
            raise InputError(f"it must be one expression of SCIP, not {type(expression).__name__}")
        parts = [self.function(child) for child in expression.children]
        if isinstance(expression, scip.SumExpr | scip.ProdExpr):
            name, neutral = ("+", 0) if isinstance(expression, scip.SumExpr) else ("*", 1)
            constant = [] if expression.constant == neutral and parts else [expression.constant]
            return apply(name, [*map(self.function, constant), *parts])
        if isinstance(expression, scip.PowExpr):
            return apply("^", [*parts, self.function(expression.expo)])
        if isinstance(expression, scip.VarExpr):
            return parts[0]
        return apply(_FUNCTIONS.get(type(expression), type(expression).__name__), parts)

    def _add_linear(self, constraint: Any, conditions: dict[int, tuple[int, int]]) -> None:
        """The first row with an indicator's slack is its row, and uses up its condition."""
        variables = self._model.getConsVars(constraint) or ()
        factors = self._model.getConsVals(constraint) or ()
        owners = (self._slacks[v.ptr()] for v in variables if v.ptr() in self._slacks)
        owner = next(filter(conditions.__contains__, owners), None)
        terms = [
            ((self._number(v),), exact(a))
            for v, a in zip(variables, factors, strict=True)
            if owner is None or self._slacks.get(v.ptr()) != owner
        ]
        name = (constraint if owner is None else self._constraints[owner]).name
        row = self._row(constraint, Polynomial.from_terms(terms), name)
        self._copy.add_row(row, when=None if owner is None else conditions.pop(owner))

    def _add_logical(self, constraint: Any, kind: str) -> None:
        """SCIP lists a set by weight, and a result after its operands."""
        numbers = list(map(self._number, self._model.getConsVars(constraint) or ()))
        result = numbers.pop() if KINDS[kind].has_result else None
        operands = tuple(Polynomial({j: 1}) for j in numbers)
        self._copy.add_logical(Logical(kind, result, operands, constraint.name))

    def _row(self, constraint: Any, function: Polynomial, name: str) -> Row | None:
        sides = self._sides(self._model.getLhs(constraint), self._model.getRhs(constraint))
        return row_of(function, *sides, name)

    def _sides(self, *values: float) -> tuple[float, float]:
        """The parameter numerics/infinity may be below 10²⁰."""
        lower, upper = (math.inf * v if self._model.isInfinity(abs(v)) else v for v in values)
        return lower, upper

    def _number(self, variable: Any) -> int:
        if variable.getStatus() == "NEGATED":
            raise InputError(f"the negated variable {variable.name!r} is not supported")
        if variable.ptr() in self._slacks:
            raise InputError(f"{variable.name!r}, the slack of an indicator, cannot be used here")
        if variable.ptr() not in self._index:
            raise InputError(f"the variable {variable.name!r} belongs to another model")
        return self._index[variable.ptr()]

    def _printed_variable(self, number: int) -> int:
        return self._number(self._order[number])

    def _printed(self) -> str:
        """PySCIPOpt shows a nonlinear constraint or a negated condition only in a file."""
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch) / "model.cip"
            offset = self._model.getParam(_NAME_OFFSET)
            self._model.setParam(_NAME_OFFSET, 0)
            try:
                self._model.writeProblem(str(path), genericnames=True, verbose=False)
            finally:
                self._model.setParam(_NAME_OFFSET, offset)
            return path.read_text(errors="replace")

    def _parsed(self, text: str) -> Polynomial:
        function = _Parser(text, self._printed_variable, self._copy).sum()
        if not isinstance(function, Polynomial):
            raise InputError("nonlinear constraints other than polynomials are not supported")
        return function


def _slack(model: Any, indicator: Any) -> Any:
    with placed(f"constraint {indicator.name!r}"):
        slack = model.getSlackVarIndicator(indicator)
        # SCIP would crash on printing such a constraint.
        if model.getConsVars(indicator)[0].ptr() == slack.ptr():
            raise InputError("the indicator has no binary variable; give one to addConsIndicator")
        if slack.getLbOriginal() or not model.isInfinity(slack.getUbOriginal()):
            raise InputError("an indicator whose slack has bounds of its own is not supported")
    return slack


class _Parser:
    """For expressions as SCIP prints them, such as -2*<x0>*<x1>+((<x2>+1))^2."""

    def __init__(self, text: str, variable: Callable[[int], int], copy: Copy) -> None:
        self._tokens = ["end", *reversed(_TOKEN.findall(text))]
        self._variable, self._copy = variable, copy

    def sum(self) -> Function:
        terms = [self._product()]
        while self._tokens[-1] in ("+", "-"):
            terms.append(self._product())
        return apply("+", terms)

    def _product(self) -> Function:
        factors = [self._factor()]
        while self._take("*"):
            factors.append(self._factor())
        return apply("*", factors)

    def _factor(self) -> Function:
        if self._take("-"):
            return apply("-", [self._factor()])
        self._take("+")
        token = self._tokens.pop()
        if token == "(":
            base = self.sum()
            self._take(")")
        elif token.startswith("<x"):
            base = Polynomial({self._variable(int(token[2:-1])): 1})
        elif token == "abs" and self._take("("):
            base = self._copy.define("abs", [self.sum()])
            self._take(")")
        elif token.isalpha():
            raise InputError(f"the function {token} is not supported in a constraint")
        else:
            if 10**_PRINTED_DIGITS <= float(token) < INFINITE_BOUND:
                raise InputError(f"SCIP shows only {_PRINTED_DIGITS} digits of its number {token}")
            base = Polynomial(constant=exact(float(token)))
        return apply("^", [base, self._factor()]) if self._take("^") else base

    def _take(self, token: str) -> bool:
        return self._tokens[-1] == token and bool(self._tokens.pop())
