"""A Pyomo model as a problem."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

from pyomo import core
from pyomo.common.errors import InvalidConstraintError
from pyomo.core.base.component import ActiveComponent
from pyomo.core.kernel.block import IBlock

from exactfront.api import foreign
from exactfront.api.foreign import Lookup, Names, Senses, Stated
from exactfront.api.pyomo_functions import Reader, evaluated, fixed_value, stranger
from exactfront.errors import InputError
from exactfront.formats.logical import ORDERED_SETS, ordered_set
from exactfront.formats.text import placed
from exactfront.model.logic import has_integer_result
from exactfront.model.nonlinear import Nonlinear
from exactfront.model.numbers import magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Logical, Objective, Problem, Row, Sense, Variable

_TAKEN = (core.Block, core.Constraint, core.Objective, core.SOSConstraint, core.Suffix)
_TRANSFORMATIONS = {
    "Disjunct": "gdp.bigm or gdp.hull",
    "Disjunction": "gdp.bigm or gdp.hull",
    "LogicalConstraint": "core.logical_to_linear",
    "Complementarity": "mpec.simple_disjunction",
    "Arc": "network.expand_arcs",
    "DerivativeVar": "dae.finite_difference or dae.collocation",
    "Integral": "dae.finite_difference or dae.collocation",
}
_TOLERANCE = 1e-9


def adopt(model: Any, objectives: Sequence[Any] | None, senses: Senses, names: Names) -> Problem:
    declared = _variables(model)
    _refuse_unsupported(model)
    stated = foreign.labelled(_objectives(model, objectives), senses, names)
    reader = Reader({id(variable): j for j, variable in enumerate(declared.values())})
    read, rows, sets = [], [], []
    for name, sense, expression in stated:
        with placed(f"objective {name!r}"):
            read.append(Objective(name, sense, reader.function(expression)))
            # A constraint may use a fixed variable of another model as a number, as in Pyomo.
            for variable in reader.fixed.values():
                if variable.model() is not model.model():
                    raise stranger(variable)
    for constraint in model.component_data_objects(core.Constraint, active=True):
        name = constraint.name
        with placed(f"constraint {name!r}"):
            rows += _rows(constraint, name, reader)
    for members in model.component_data_objects(core.SOSConstraint, active=True):
        with placed(f"constraint {members.name!r}"):
            sets.append(_ordered_set(members, reader))
    # As in Pyomo, an unused variable is left out. A fixed one is listed so that solutions show it.
    variables = {
        j: _variable(name, variable)
        for j, (name, variable) in enumerate(declared.items())
        if j in reader.used or (variable.fixed and variable.value)
    }
    absolutes = reader.definitions.logic
    for j, (added, logical) in enumerate(
        zip(reader.definitions.variables(declared), absolutes, strict=True), len(declared)
    ):
        integer = has_integer_result(logical, cast(Sequence[Variable], variables))
        variables[j] = replace(added, integer=integer)
    problem = Problem(
        tuple(variables.values()), tuple(read), tuple(rows), logic=(*absolutes, *sets)
    )
    return _renumbered(problem, {j: at for at, j in enumerate(variables)})


def load(model: Any, lookup: Lookup) -> None:
    variables = _variables(model)
    for variable, value in zip(variables.values(), lookup(list(variables)), strict=True):
        if not variable.fixed:
            value = foreign.within(value, *variable.bounds)
            variable.set_value(round(value) if variable.is_integer() else value, True)


def _renumbered(problem: Problem, position: Mapping[Any, int]) -> Problem:
    """The positions rise with the numbers, so monomials stay in order."""

    def moved(function: Any) -> Any:
        if isinstance(function, Nonlinear):
            return Nonlinear(function.operator, tuple(map(moved, function.arguments)))
        return Polynomial(
            {position[j]: a for j, a in function.linear.items()},
            {tuple(position[j] for j in monomial): a for monomial, a in function.products.items()},
            function.constant,
        )

    if all(j == at for j, at in position.items()):
        return problem
    return Problem(
        problem.variables,
        tuple(replace(each, function=moved(each.function)) for each in problem.objectives),
        tuple(Row(moved(row.function), row.lower, row.upper, row.name) for row in problem.rows),
        logic=tuple(
            replace(each, result=position.get(each.result), operands=(*map(moved, each.operands),))
            for each in problem.logic
        ),
    )


def _variables(model: Any) -> dict[str, Any]:
    """Also those of deactivated blocks, which active constraints may use."""
    if isinstance(model, IBlock):
        raise InputError("models of pyomo.kernel are not supported; use pyomo.environ")
    if not model.is_constructed():
        raise InputError("it is abstract; give the result of create_instance")
    found = list({id(variable): variable for variable in _declared(model)}.values())
    return dict(zip(foreign.distinct(variable.name for variable in found), found, strict=True))


def _declared(block: Any) -> Iterator[Any]:
    for component in block.component_objects(descend_into=False):
        if component.ctype is core.Var:
            yield from component.values()
        elif isinstance(component, core.Block) and not component.is_reference():
            for inner in component.values():
                yield from _declared(inner)


def _variable(name: str, variable: Any) -> Variable:
    if variable.fixed:
        at = fixed_value(variable)
        return Variable(name, at, at, isinstance(at, int))
    with placed(f"variable {name!r}"):
        integer = variable.is_integer()
        if not integer and not variable.is_continuous():
            raise InputError(f"its domain {variable.domain} is no interval of reals or integers")
        try:
            lower, upper = variable.bounds
        except ValueError as error:
            raise InputError(str(error).splitlines()[0]) from None
        sides = foreign.bounds(lower, upper)
    return Variable(name, *sides, integer)


def _refuse_unsupported(model: Any) -> None:
    if not model.active:
        raise InputError("it is deactivated as a whole")
    for component in model.component_objects(active=True):
        kind = component.ctype.__name__
        if isinstance(component, core.Suffix):
            if component.local_name == "sosno" and len(component):
                raise InputError("the suffix sosno is not supported; use SOSConstraint")
        elif component.ctype not in _TAKEN and (
            any(part.active for part in component.values())
            if isinstance(component, ActiveComponent)
            else kind in _TRANSFORMATIONS
        ):
            remedy = _TRANSFORMATIONS.get(kind)
            advice = f"; first apply the transformation {remedy}" if remedy else ""
            raise InputError(f"the {kind} {component.name!r} is not supported{advice}")


def _objectives(model: Any, given: Sequence[Any] | None) -> list[Stated]:
    own = [
        objective
        for block in model.block_data_objects(active=True)
        for objective in block.component_data_objects(core.Objective, descend_into=False)
    ]
    if given is None and len(own) < 2:
        raise InputError(foreign.ONE_OBJECTIVE)
    usual = [_sense(each) for each in [o for o in own if o.active] or own] or ["min"]
    stated = []
    for item in own if given is None else given:
        kind = getattr(item, "ctype", None)
        for part in item.values() if kind is core.Objective and item.is_indexed() else [item]:
            same = [part] if kind is core.Objective else [o for o in own if o.expr is part]
            sense = foreign.sense_of(map(_sense, same), usual)
            stated.append(Stated(part.name if kind else None, sense, part))
    return stated


def _sense(objective: Any) -> Sense:
    return "min" if objective.sense == core.minimize else "max"


def _rows(constraint: Any, name: str, reader: Reader) -> list[Row]:
    try:
        lower, body, upper = constraint.to_bounded_expression()
    except InvalidConstraintError:
        raise InputError("a range needs constant sides; write it as two constraints") from None
    function = reader.function(body)
    if not isinstance(function, Polynomial):
        raise InputError("nonlinear constraints other than polynomials are not supported")
    rows = foreign.rows(function, _side(lower, reader), _side(upper, reader), name)
    return rows if function.degree else [row for row in rows if not _holds(row)]


def _side(side: Any, reader: Reader) -> Any:
    if side is None or type(side) in (int, float):
        return side
    return at if (at := evaluated(side)) in (math.inf, -math.inf) else reader.constant(side)


def _holds(row: Row) -> bool:
    """For a row of fixed variables, whose values are often a solver's floats."""
    at = row.function.constant
    room = _TOLERANCE * magnitude(at, 1)
    above = row.lower is None or at >= row.lower - room
    return above and (row.upper is None or at <= row.upper + room)


def _ordered_set(members: Any, reader: Reader) -> Logical:
    if str(members.level) not in ORDERED_SETS:
        raise InputError(f"SOS constraints of level {members.level} are not supported")
    # A fixed member stays a variable, since it counts by its place and not by its value.
    pairs = [(reader.variable(v), reader.constant(weight)) for v, weight in members.get_items()]
    return ordered_set(ORDERED_SETS[str(members.level)], pairs, members.name)
