"""Reading MathOptFormat with exact numbers."""

import contextlib
import json
import math
import re
from collections.abc import Container, Iterator
from fractions import Fraction
from typing import Any

from exactfront.errors import InputError
from exactfront.formats.decimals import Numbers
from exactfront.formats.mof import extension
from exactfront.formats.mof.trees import Trees
from exactfront.formats.text import line_at, placed
from exactfront.limits import MAX_NESTING
from exactfront.model.builder import Builder, Sum, linear_operands, plain_variable
from exactfront.model.logic import KINDS
from exactfront.model.nonlinear import Function, Nonlinear, negated
from exactfront.model.numbers import Number, divide
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import (
    Indicator,
    Interval,
    Logical,
    Objective,
    Problem,
    Row,
    Variable,
    require_objective_count,
)

_VECTOR_SETS: dict[str, Interval] = {
    "Zeros": (0, 0),
    "Nonnegatives": (0, None),
    "Nonpositives": (None, 0),
    "Reals": (None, None),
}
_IN_CONSTRAINTS = [kind.name for kind in KINDS.values() if kind.mof_operator == kind.name]
"""The operators that become logical constraints. An objective can hold `abs` as it is."""
_IN_OBJECTIVES = [name for name in _IN_CONSTRAINTS if name != "abs"]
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
        free = [Variable(_text(variable["name"]), None, None, False) for variable in variables]
    reader = _Reader(Problem(free, (), provenance=provenance), exact)
    with _at("objective"):
        reader.add_objectives(objective, extra.get("objectives"))
    for position, constraint in enumerate(constraints, start=1):
        try:
            reader.add_constraint(constraint)
        except Exception:
            # Entering the context for each of a million constraints would double the time.
            with _at(f"constraint {position}"):
                raise
    return reader.problem()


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


class _Reader(Builder):
    def __init__(self, declared: Problem, fractions: dict[Number, Number]) -> None:
        super().__init__(declared)
        self._declared = dict(self.index)
        self._fractions = fractions
        self._kinds = {kind.mof_set: kind for kind in KINDS.values() if kind.mof_set}

    def add_objectives(self, objective: Any, labels: Any) -> None:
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
        for label, stored in zip(labels, functions, strict=True):
            name, preference = _text(label["name"]), extension.preference_in(label)
            function = stored if label["sense"] == sense else negated(stored)
            self.objectives.append(Objective(name, label["sense"], function, preference))

    def add_constraint(self, constraint: Any) -> None:
        function, limits = constraint["function"], constraint["set"]
        if function["type"] == "Variable":
            self._add_domain(self._index(function["name"]), limits)
            return
        if limits["type"] in self._kinds or limits["type"] == "Indicator":
            self._add_logical(function, limits, _text(constraint.get("name", "")))
            return
        parts, box = self._functions(function), limits["type"] == "HyperRectangle"
        shared = None if box else self._sides(limits)
        if box and not len(parts) == len(limits["lower"]) == len(limits["upper"]):
            raise InputError("the function and its HyperRectangle differ in dimension")
        for k, part in enumerate(parts):
            sides = shared or self._interval(limits["lower"][k], limits["upper"][k])
            if isinstance(part, Nonlinear):
                raise InputError(
                    "a constraint must be a polynomial; only objectives may be general"
                )
            if function["type"] == "VectorOfVariables":
                self.restrict(next(iter(part.linear)), *sides)
                continue
            row = Row(part, *sides, _text(constraint.get("name", "")))
            # The rows of a vector may share a branch, whose variable must then stay.
            if len(parts) > 1 or not self.absorbs(row):
                self.rows.append(row)

    def _add_logical(self, function: Any, limits: Any, name: str) -> None:
        word, j = limits["type"], None
        kind, parts = self._kinds.get(word), linear_operands(word, self._functions(function))
        if kind is None or kind.has_result:
            j, parts = plain_variable(parts[0]) if len(parts) > 1 else None, parts[1:]
            if j is None or j >= len(self._declared):
                raise InputError(f"the set {word!r} takes a variable, and then a function")
        if kind:
            stated = Logical(kind.name, j, parts, name)
            self.add_logical(kind.with_mof_fields(stated, limits, self._number))
        elif j is not None:
            if limits["activate_on"] not in ("zero", "one"):
                raise InputError("activate_on must be 'zero' or 'one'")
            self.make_binary(j)
            active, sides = int(limits["activate_on"] == "one"), self._sides(limits["set"])
            self.indicators += [Indicator(j, active, Row(f, *sides, name)) for f in parts]

    def _add_domain(self, j: int, limits: Any) -> None:
        kind = limits["type"]
        if kind == "ZeroOne":
            self.restrict(j, 0, 1, integer=True)
        elif kind not in ("Integer", "Semicontinuous", "Semiinteger"):
            self.restrict(j, *self._sides(limits))
        if kind in ("Integer", "Semiinteger"):
            self.restrict(j, None, None, integer=True)
        if kind in ("Semicontinuous", "Semiinteger"):
            if j in self.semicontinuous:
                raise InputError("a variable is made semi-continuous twice")
            self.semicontinuous[j] = self._interval(limits["lower"], limits["upper"])

    def _sides(self, limits: Any) -> Interval:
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

    def _interval(self, lower: Any, upper: Any) -> Interval:
        return (
            None if lower == -math.inf else self._number(lower),
            None if upper == math.inf else self._number(upper),
        )

    def _functions(
        self, function: Any, logical: Container[str] = _IN_CONSTRAINTS
    ) -> list[Function]:
        def define(name: str, arguments: list[Function]) -> Function | None:
            return self.define(name, arguments) if name in logical else None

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
        total = Sum()
        for term in terms:
            coefficient = self._number(term["coefficient"])
            if "variable_1" not in term:
                total.add((self._index(term["variable"]),), coefficient)
            else:
                i, j = self._index(term["variable_1"]), self._index(term["variable_2"])
                # The format stores a Hessian, whose diagonal counts half.
                total.add((i, j), divide(coefficient, 2) if i == j else coefficient)
        total.add((), self._number(constant))
        return total.polynomial()

    def _variable(self, name: Any) -> Polynomial:
        return Polynomial({self._index(name): 1})

    def _index(self, name: Any) -> int:
        try:
            return self._declared[name]
        except KeyError:
            raise InputError(f"the variable {name!r:.60} is not declared") from None

    def _number(self, value: Any) -> Number:
        if type(value) is not int and type(value) is not Fraction:
            raise InputError(f"{value!r:.60} is not a finite number")
        return self._fractions.get(value, value) if self._fractions else value
