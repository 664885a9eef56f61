"""Writing MathOptFormat with exact numbers."""

import json
from collections.abc import Container, Iterable, Iterator, Sequence
from decimal import Context, Decimal
from itertools import chain
from typing import Any

from exactfront.formats.decimals import is_decimal, spell
from exactfront.formats.mof import extension
from exactfront.limits import MAX_DIGITS
from exactfront.model.builder import plain_variable
from exactfront.model.logic import KINDS
from exactfront.model.nonlinear import Function, Nonlinear, negated
from exactfront.model.numbers import Number, parse_number
from exactfront.model.polynomial import Monomial, Polynomial
from exactfront.model.problem import Indicator, Logical, Problem, Row


def render(problem: Problem) -> str:
    """The text is put together directly, since `json` would pass decimals through floats."""
    writer = _Writer(problem, ())
    text = _document(problem, writer)
    # A rounded fraction must not be a number that the model holds in its own right.
    decimals = set(map(parse_number, writer.decimals)) if writer.fractions else set()
    if decimals.isdisjoint(map(parse_number, writer.fractions)):
        return text
    return _document(problem, _Writer(problem, decimals))


def _document(problem: Problem, writer: "_Writer") -> str:
    sense = "max" if all(o.sense == "max" for o in problem.objectives) else "min"
    objective = writer.vector(
        [o.function if o.sense == sense else negated(o.function) for o in problem.objectives]
    )
    # The schema wants constraints to be distinct; a repeated one says nothing new.
    constraints = _lines(
        dict.fromkeys(
            chain(
                writer.rows(problem.rows),
                map(writer.indicator, problem.indicators),
                map(writer.logical, problem.logic),
                writer.domains(),
            )
        )
    )
    extra = {
        "format_version": extension.FORMAT_VERSION,
        "objectives": list(map(extension.label_of, problem.objectives)),
        "fractions": writer.fractions,
        "provenance": problem.provenance,
    }
    variables = _lines(f'{{"name":{name}}}' for name in writer.names)
    return (
        f"{extension.OPENING}{json.dumps(extra, ensure_ascii=False)},\n"
        f'"variables":{variables},\n'
        f'"objective":{{"sense":"{sense}","function":{objective}}},\n'
        f'"constraints":{constraints}}}\n'
    )


def _lines(items: Iterable[str]) -> str:
    return "[\n" + ",\n".join(items) + "]"


def _operation(name: str, arguments: Iterable[str]) -> str:
    return f'{{"type":"{name}","args":[{",".join(arguments)}]}}'


def _constraint(name: str, function: str, limits: str) -> str:
    label = f'"name":{json.dumps(name, ensure_ascii=False)},' if name else ""
    return f'{{{label}"function":{function},"set":{limits}}}'


def _nonlinear(root: str) -> str:
    return f'{{"type":"ScalarNonlinearFunction","root":{root},"node_list":[]}}'


class _Writer:
    def __init__(self, problem: Problem, reserved: Container[Number]) -> None:
        self.names = [json.dumps(v.name, ensure_ascii=False) for v in problem.variables]
        self.fractions: dict[str, str] = {}
        self.decimals: set[str] = set()
        self._variables, self._reserved = problem.variables, reserved

    def vector(self, functions: Sequence[Function]) -> str:
        polynomials = [f for f in functions if isinstance(f, Polynomial) and f.degree <= 2]
        if len(polynomials) < len(functions):
            rows = _lines(map(self._tree, functions))
            return f'{{"type":"VectorNonlinearFunction","rows":{rows},"node_list":[]}}'
        affine, quadratic = (
            [
                f'{{"output_index":{output},"scalar_term":{term}}}'
                for output, function in enumerate(polynomials, start=1)
                for term in terms_of(function)
            ]
            for terms_of in (self._affine_terms, self._quadratic_terms)
        )
        constants = ",".join(self._number(function.constant) for function in polynomials)
        return self._function("Vector", affine, quadratic, f'"constants":[{constants}]')

    def rows(self, rows: Iterable[Row]) -> Iterator[str]:
        for row in rows:
            if limits := self._set(row.lower, row.upper):
                yield _constraint(row.name, self._scalar(row.function), limits)

    def indicator(self, indicator: Indicator) -> str:
        row, value = indicator.row, "one" if indicator.active else "zero"
        inner = self._set(row.lower, row.upper) or '{"type":"Reals","dimension":1}'
        limits = f'{{"type":"Indicator","activate_on":"{value}","set":{inner}}}'
        function = self.vector([Polynomial({indicator.binary: 1}), row.function])
        return _constraint(row.name, function, limits)

    def logical(self, constraint: Logical) -> str:
        kind, j, operands = KINDS[constraint.kind], constraint.result, constraint.operands
        if j is None or kind.mof_operator is None:
            limits = self._json({"type": kind.mof_set, **kind.mof_fields(constraint)})
            parts = operands if j is None else [Polynomial({j: 1}), *operands]
            return _constraint(constraint.name, self._listed(parts), limits)
        # An operator needs an argument. "and" of none is 1, and "or" of none is 0.
        arguments = list(map(self._tree, operands)) or ["1" if kind.mof_operator == "min" else "0"]
        root = _operation("-", [self.names[j], _operation(kind.mof_operator, arguments)])
        return _constraint(constraint.name, _nonlinear(root), self._set(0, 0))

    def _json(self, value: Any) -> str:
        if isinstance(value, dict):
            return (
                "{" + ",".join(f'"{key}":{self._json(item)}' for key, item in value.items()) + "}"
            )
        if isinstance(value, list):
            return "[" + ",".join(map(self._json, value)) + "]"
        return json.dumps(value) if isinstance(value, str | bool) else self._number(value)

    def _listed(self, functions: Sequence[Polynomial]) -> str:
        names = [self.names[j] for j in map(plain_variable, functions) if j is not None]
        if len(names) < len(functions):
            return self.vector(functions)
        return f'{{"type":"VectorOfVariables","variables":[{",".join(names)}]}}'

    def domains(self) -> Iterator[str]:
        for name, variable in zip(self.names, self._variables, strict=True):
            if variable.binary:
                sets = ['{"type":"ZeroOne"}']
            else:
                integer = '{"type":"Integer"}' if variable.integer else ""
                sets = [self._set(variable.lower, variable.upper), integer]
            for limits in filter(None, sets):
                yield f'{{"function":{{"type":"Variable","name":{name}}},"set":{limits}}}'

    def _scalar(self, function: Polynomial) -> str:
        if function.degree > 2:
            return _nonlinear(self._tree(function))
        affine, quadratic = self._affine_terms(function), self._quadratic_terms(function)
        constant = f'"constant":{self._number(function.constant)}'
        return self._function("Scalar", affine, quadratic, constant)

    @staticmethod
    def _function(shape: str, affine: list[str], quadratic: list[str], constant: str) -> str:
        if not quadratic:
            return f'{{"type":"{shape}AffineFunction","terms":{_lines(affine)},{constant}}}'
        return (
            f'{{"type":"{shape}QuadraticFunction","affine_terms":{_lines(affine)},'
            f'"quadratic_terms":{_lines(quadratic)},{constant}}}'
        )

    def _affine_terms(self, function: Polynomial) -> list[str]:
        return [
            f'{{"coefficient":{self._number(coefficient)},"variable":{self.names[index]}}}'
            for index, coefficient in function.linear.items()
        ]

    def _quadratic_terms(self, function: Polynomial) -> list[str]:
        return [
            f'{{"coefficient":{self._number(2 * coefficient if i == j else coefficient)},'
            f'"variable_1":{self.names[i]},"variable_2":{self.names[j]}}}'
            for (i, j), coefficient in function.products.items()
        ]

    def _tree(self, function: Function) -> str:
        if isinstance(function, Nonlinear):
            return _operation(function.operator, map(self._tree, function.arguments))
        terms = [self._product(*term) for term in function.terms()] or ["0"]
        return terms[0] if len(terms) == 1 else _operation("+", terms)

    def _product(self, monomial: Monomial, coefficient: Number) -> str:
        factors = [self._number(coefficient), *(self.names[index] for index in monomial)]
        return _operation("*", factors) if monomial else factors[0]

    def _set(self, lower: Number | None, upper: Number | None) -> str:
        if lower is None:
            return "" if upper is None else f'{{"type":"LessThan","upper":{self._number(upper)}}}'
        if upper is None:
            return f'{{"type":"GreaterThan","lower":{self._number(lower)}}}'
        if lower == upper:
            return f'{{"type":"EqualTo","value":{self._number(lower)}}}'
        return f'{{"type":"Interval","lower":{self._number(lower)},"upper":{self._number(upper)}}}'

    def _number(self, number: Number) -> str:
        if is_decimal(number):
            text = spell(number)
            self.decimals.add(text)
            return text
        ratio = f"{spell(number.numerator)}/{spell(number.denominator)}"
        # With twice the digits of the ratio, the rounded value stands for no other number.
        rounding = Context(prec=max(40, min(2 * len(ratio), MAX_DIGITS - 10)))
        rounded = rounding.divide(Decimal(number.numerator), Decimal(number.denominator))
        parse_number(ratio)  # Refuses what could not be read again.
        while (
            parse_number(text := str(rounded)) in self._reserved
            or self.fractions.setdefault(text, ratio) != ratio
        ):
            rounded = rounding.next_plus(rounded)
        return text
