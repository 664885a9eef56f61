"""Reading MathOptFormat with exact numbers."""

import contextlib
import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactfront.errors import InputError
from exactfront.formats.decimals import Numbers
from exactfront.formats.draft import require_objective_count, switch
from exactfront.formats.logical import Definitions, linear_operands, ordered_set, plain_variable
from exactfront.formats.mof import extension
from exactfront.formats.mof.trees import Trees
from exactfront.formats.text import line_at, placed
from exactfront.limits import MAX_NESTING
from exactfront.model.nonlinear import Function, Nonlinear, negated
from exactfront.model.numbers import Number, divide
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import (
    Indicator,
    Logical,
    LogicalKind,
    Objective,
    Problem,
    Row,
    Variable,
)

_Sides = tuple[Number | None, Number | None]
_VECTOR_SETS: dict[str, _Sides] = {
    "Zeros": (0, 0),
    "Nonnegatives": (0, None),
    "Nonpositives": (None, 0),
    "Reals": (None, None),
}
_ORDERED_SETS: dict[str, LogicalKind] = {"SOS1": "sos1", "SOS2": "sos2"}
_LOGICAL_SETS = ("Indicator", extension.PIECEWISE, *_ORDERED_SETS)
_IN_OBJECTIVES: dict[str, LogicalKind] = {"max": "max", "min": "min"}
_IN_CONSTRAINTS: dict[str, LogicalKind] = {**_IN_OBJECTIVES, "abs": "abs"}
_STRING_OR_NUMBER = re.compile(
    r'"(?:[^"\\]++|\\.)*+"|(-?[0-9]++(?:\.[0-9]++)?(?:[eE][+-]?[0-9]++)?)'
)
_TOO_DEEP = f"the JSON is nested beyond the limit of {MAX_NESTING} levels"


def parse(text: str) -> Problem:
    document = _load(text)
    with _at("the top level"):
        if document["version"]["major"] != 1:
            raise InputError("only MathOptFormat version 1 can be read")
        extra = document.get(extension.KEY, {})
        if extra.get("format_version", 1) > extension.FORMAT_VERSION:
            raise InputError("a newer release of exactfront wrote this file; upgrade to read it")
        variables, objective = list(document["variables"]), document["objective"]
        constraints = list(document["constraints"])
        fractions = extra.get("fractions", {}).items()
        numbers = Numbers()
        exact = {numbers[rounded]: numbers[ratio] for rounded, ratio in fractions}
        provenance = _plain(dict(extra.get("provenance", {}).items()))
    with _at("variables"):
        reader = _Reader([_text(variable["name"]) for variable in variables], exact)
    with _at("objective"):
        objectives = reader.objectives(objective, extra.get("objectives"))
    for position, constraint in enumerate(constraints, start=1):
        try:
            reader.add_constraint(constraint)
        except Exception:
            # Entering the context for each of a million constraints would double the time.
            with _at(f"constraint {position}"):
                raise
    return Problem(
        reader.finish_variables(),
        objectives,
        tuple(reader.rows),
        provenance,
        indicators=tuple(reader.indicators),
        logic=tuple(reader.definitions.logic),
    )


def _load(text: str) -> Any:
    # A stored instance must not lose its hash, and so its results, to a float's chance neighbour.
    number = Numbers(cautious=text.startswith(extension.OPENING)).__getitem__
    try:
        return json.loads(text, parse_float=number, parse_int=number)
    except json.JSONDecodeError as error:
        closed = text.rstrip().endswith("}") and error.pos < len(text.rstrip())
        cut = error.msg.startswith("Unterminated") or (not closed and len(text) - error.pos < 12)
        cause = "the file ends early, so it may be cut short"
        cause = cause if cut else f"not valid JSON ({error.msg})"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        # The decoder does not say where the refused number is.
        for match in _STRING_OR_NUMBER.finditer(text):
            try:
                number(match[1] or "0")
            except InputError as error:
                raise InputError(f"line {line_at(text, match.start())}: {error}") from None
        raise


def _plain(value: Any, depth: int = 0) -> Any:
    """JSON data as `json` would have read it."""
    if depth > MAX_NESTING:
        raise InputError(_TOO_DEEP)
    if isinstance(value, dict):
        return {_text(key): _plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item, depth + 1) for item in value]
    if isinstance(value, str):
        return _text(value)
    return float(value) if isinstance(value, Fraction) else value


@contextlib.contextmanager
def _at(place: str) -> Iterator[None]:
    with placed(place):
        try:
            yield
        except KeyError as error:
            raise InputError(f"the key {error} is missing") from None
        except RecursionError:
            raise InputError(_TOO_DEEP) from None
        except (TypeError, AttributeError, OverflowError):
            raise InputError("this is not laid out as MathOptFormat requires") from None


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"the name {value!s:.60} is not a string")
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise InputError(f"the name {value!a:.60} is not valid Unicode")
    return value


class _Reader:
    def __init__(self, names: list[str], fractions: dict[Number, Number]) -> None:
        self.rows: list[Row] = []
        self.indicators: list[Indicator] = []
        self.definitions = Definitions(len(names))
        self._names = names
        self._position = {name: index for index, name in enumerate(names)}
        self._fractions = fractions
        self._lower: list[Number | None] = [None] * len(names)
        self._upper: list[Number | None] = [None] * len(names)
        self._integer = [False] * len(names)
        self._semicontinuous: dict[int, _Sides] = {}

    def finish_variables(self) -> tuple[Variable, ...]:
        """This adds the rows of semi-continuous variables."""
        variables = list(map(Variable, self._names, self._lower, self._upper, self._integer))
        variables += self.definitions.variables(self._position)
        for j, (lower, upper) in self._semicontinuous.items():
            variables[j] = replace(variables[j], lower=lower, upper=upper)
            switch(variables, self.rows, j, self._position)
            self._restrict(j, (variables[j].lower, variables[j].upper))
            variables[j] = replace(variables[j], lower=self._lower[j], upper=self._upper[j])
        return tuple(variables)

    def objectives(self, objective: Any, labels: Any) -> tuple[Objective, ...]:
        sense = objective["sense"]
        if sense not in ("min", "max"):
            raise InputError(f"the sense must be 'min' or 'max', not {sense!r:.60}")
        function = objective["function"]
        for key in ("constants", "rows", "variables"):
            require_objective_count(len(function.get(key, ())))
        functions = self._functions(function, _IN_OBJECTIVES)
        if labels is None:
            labels = [{"name": f"z{k + 1}", "sense": sense} for k in range(len(functions))]
        if len(labels) != len(functions) or any(e["sense"] not in ("min", "max") for e in labels):
            raise InputError(f"the key {extension.KEY!r} must name each objective and its sense")
        return tuple(
            Objective(
                _text(e["name"]),
                e["sense"],
                f if e["sense"] == sense else negated(f),
                extension.preference_in(e),
            )
            for e, f in zip(labels, functions, strict=True)
        )

    def add_constraint(self, constraint: Any) -> None:
        function, limits = constraint["function"], constraint["set"]
        if function["type"] == "Variable":
            self._add_domain(self._index(function["name"]), limits)
            return
        if limits["type"] in _LOGICAL_SETS:
            self._add_logical(function, limits, _text(constraint.get("name", "")))
            return
        box = limits["type"] == "HyperRectangle"
        shared = None if box else self._sides(limits)
        parts = self._functions(function)
        if box and not len(parts) == len(limits["lower"]) == len(limits["upper"]):
            raise InputError("the function and its HyperRectangle differ in dimension")
        for k, part in enumerate(parts):
            sides = shared or self._interval(limits["lower"][k], limits["upper"][k])
            if isinstance(part, Nonlinear):
                raise InputError(
                    "a constraint must be a polynomial; only objectives may be general"
                )
            if function["type"] == "VectorOfVariables":
                self._restrict(next(iter(part.linear)), sides)
                continue
            row = Row(part, *sides, _text(constraint.get("name", "")))
            # The rows of a vector may share a branch, whose variable must then stay.
            if len(parts) > 1 or not self.definitions.absorbs(row):
                self.rows.append(row)

    def _add_logical(self, function: Any, limits: Any, name: str) -> None:
        kind, logic = limits["type"], self.definitions.logic
        parts = linear_operands(kind, self._functions(function))
        if kind in _ORDERED_SETS:
            weights = list(map(self._number, limits["weights"]))
            if len(weights) != len(parts):
                raise InputError(f"the function and the weights of its {kind} differ in dimension")
            logic.append(ordered_set(_ORDERED_SETS[kind], zip(parts, weights, strict=True), name))
            return
        j = plain_variable(parts[0]) if len(parts) > 1 else None
        if j is None or j >= len(self._names):
            raise InputError(f"the set {kind!r} takes a variable, and then a function")
        if kind == "Indicator":
            if limits["activate_on"] not in ("zero", "one"):
                raise InputError("activate_on must be 'zero' or 'one'")
            self._add_domain(j, {"type": "ZeroOne"})
            active, sides = int(limits["activate_on"] == "one"), self._sides(limits["set"])
            self.indicators += [Indicator(j, active, Row(f, *sides, name)) for f in parts[1:]]
        else:
            points = tuple((self._number(p["x"]), self._number(p["y"])) for p in limits["points"])
            logic.append(Logical("piecewise", j, parts[1:], name, points, bool(limits["vertical"])))

    def _add_domain(self, index: int, limits: Any) -> None:
        kind = limits["type"]
        if kind in ("ZeroOne", "Integer", "Semiinteger"):
            self._integer[index] = True
        if kind in ("Semicontinuous", "Semiinteger"):
            if index in self._semicontinuous:
                raise InputError("a variable is made semi-continuous twice")
            self._semicontinuous[index] = self._interval(limits["lower"], limits["upper"])
        elif kind != "Integer":
            self._restrict(index, (0, 1) if kind == "ZeroOne" else self._sides(limits))

    def _restrict(self, index: int, sides: _Sides) -> None:
        for bounds, side, tighter in ((self._lower, sides[0], max), (self._upper, sides[1], min)):
            if side is not None:
                present = bounds[index]
                bounds[index] = side if present is None else tighter(present, side)

    def _sides(self, limits: Any) -> _Sides:
        kind = limits["type"]
        if kind in _VECTOR_SETS:
            return _VECTOR_SETS[kind]
        if kind in ("EqualTo", "Parameter"):
            return self._number(limits["value"]), self._number(limits["value"])
        if kind not in ("LessThan", "GreaterThan", "Interval"):
            raise InputError(f"the set {kind!r:.60} is not supported")
        return self._interval(
            -math.inf if kind == "LessThan" else limits["lower"],
            math.inf if kind == "GreaterThan" else limits["upper"],
        )

    def _interval(self, lower: Any, upper: Any) -> _Sides:
        return (
            None if lower == -math.inf else self._number(lower),
            None if upper == math.inf else self._number(upper),
        )

    def _functions(
        self, function: Any, logical: Mapping[str, LogicalKind] = _IN_CONSTRAINTS
    ) -> list[Function]:
        def define(name: str, arguments: list[Function]) -> Function | None:
            return self.definitions.variable(logical[name], arguments) if name in logical else None

        kind = function["type"]
        if kind == "Variable":
            return [self._variable(function["name"])]
        if kind == "VectorOfVariables":
            return [self._variable(name) for name in function["variables"]]
        if kind in ("ScalarNonlinearFunction", "VectorNonlinearFunction"):
            roots = function["rows"] if kind.startswith("Vector") else [function["root"]]
            trees = Trees(function["node_list"], self._index, self._number, define)
            return list(map(trees.function, roots))
        if kind in ("ScalarAffineFunction", "VectorAffineFunction"):
            terms = function["terms"]
        elif kind in ("ScalarQuadraticFunction", "VectorQuadraticFunction"):
            terms = [*function["affine_terms"], *function["quadratic_terms"]]
        else:
            raise InputError(f"the function type {kind!r:.60} is not supported")
        if kind.startswith("Scalar"):
            return [self._polynomial(terms, function["constant"])]
        constants = function["constants"]
        groups: list[list[Any]] = [[] for _ in constants]
        for term in terms:
            output = term["output_index"]
            if not 1 <= output <= len(groups):
                raise InputError(f"output_index {output} is not between 1 and {len(groups)}")
            groups[output - 1].append(term["scalar_term"])
        return list(map(self._polynomial, groups, constants))

    def _polynomial(self, terms: list[Any], constant: Any) -> Polynomial:
        return Polynomial.from_terms([*map(self._term, terms), ((), self._number(constant))])

    def _term(self, term: Any) -> tuple[tuple[int, ...], Number]:
        coefficient = self._number(term["coefficient"])
        if "variable_1" not in term:
            return (self._index(term["variable"]),), coefficient
        i, j = self._index(term["variable_1"]), self._index(term["variable_2"])
        # The format stores a Hessian, whose diagonal counts half.
        return (i, j), divide(coefficient, 2) if i == j else coefficient

    def _variable(self, name: Any) -> Polynomial:
        return Polynomial({self._index(name): 1})

    def _index(self, name: Any) -> int:
        if name not in self._position:
            raise InputError(f"the variable {name!r:.60} is not declared")
        return self._position[name]

    def _number(self, value: Any) -> Number:
        if type(value) is not int and type(value) is not Fraction:
            raise InputError(f"{value!r:.60} is not a finite number")
        return self._fractions.get(value, value) if self._fractions else value
