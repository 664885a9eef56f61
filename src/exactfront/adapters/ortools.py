"""A `CpModel` of OR-Tools as one of ours. Its message, `proto`, defines each constraint."""

import numbers
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model, cp_model_helper

from exactfront.adapters.copy import ONE_OBJECTIVE, Copy, Lookup, Stated, distinct
from exactfront.adapters.ortools_constraints import Constraints
from exactfront.errors import InputError
from exactfront.formats.text import placed
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Sense
from exactfront.model.values import exact


def adopt(model: Any, objectives: Sequence[Any] | None, copy: Copy) -> Problem:
    if objectives is None:
        raise InputError(ONE_OBJECTIVE)
    if fault := model.validate():
        raise InputError(f"CP-SAT itself refuses it: {' '.join(fault.split()):.200}")
    proto, names = model.proto, _names(model)
    domains = [list(variable.domain) for variable in proto.variables]
    columns = [
        Polynomial(constant=domain[0])
        if name is None
        else Polynomial({copy.add_variable(name, domain[0], domain[-1]): 1})
        for name, domain in zip(names, domains, strict=True)
    ]
    constraints = Constraints(proto, columns, copy)
    for column, domain in zip(columns, domains, strict=True):
        if len(domain) > 2:
            constraints.within(column, domain)
    for number, constraint in enumerate(proto.constraints, start=1):
        with placed(f"constraint {constraint.name or number!r}"):
            constraints.add(constraint)
    for literal in proto.assumptions:
        constraints.within(constraints.literal(literal), [1, 1])
    if proto.has_objective() and (domain := list(proto.objective.domain)):
        constraints.within(constraints.terms(proto.objective), domain)

    def function(given: Any) -> Polynomial:
        if isinstance(given, numbers.Real):
            return Polynomial(constant=exact(given))
        if not isinstance(given, cp_model.LinearExpr):
            raise InputError(f"it must be one expression of CP-SAT, not {type(given).__name__}")
        flatten: Any = getattr(
            cp_model_helper, f"Flat{'Int' if given.is_integer() else 'Float'}Expr"
        )
        flat = flatten(given)
        for variable in flat.vars:
            if variable.model_proto is not proto:
                raise InputError(f"the variable {variable.name!r} belongs to another model")
        parts = [Polynomial(constant=1), *(columns[variable.index] for variable in flat.vars)]
        return Polynomial.weighted_sum(map(exact, [flat.offset, *flat.coeffs]), parts)

    # Reading a part of the message that it does not have would add that part.
    maximises = proto.has_objective() and proto.objective.scaling_factor < 0
    maximises |= proto.has_floating_point_objective() and proto.floating_point_objective.maximize
    sense: Sense = "max" if maximises else "min"
    labels = (each.name if isinstance(each, cp_model.IntVar) else None for each in objectives)
    stated = [Stated(name, sense, each) for name, each in zip(labels, objectives, strict=True)]
    copy.add_objectives(stated, function)
    return copy.problem()


def load(model: Any, lookup: Lookup) -> Any:
    """A `CpModel` holds no values, so a solver is made to repeat them."""
    names = {j: name for j, name in enumerate(_names(model)) if name is not None}
    values = lookup(list(names.values()))
    model.clear_hints()
    model.proto.solution_hint.vars.extend(list(names))
    model.proto.solution_hint.values.extend(list(map(round, values)))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.fix_variables_to_their_hinted_value = True
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise InputError(
            "CP-SAT rejects this solution, so the model has changed since it was solved"
        )
    solver.parameters.fix_variables_to_their_hinted_value = False
    return solver


def _names(model: Any) -> list[str | None]:
    """None for a constant. A name that is empty or repeated gets the variable's index."""
    variables = list(model.proto.variables)
    counts = Counter(variable.name for variable in variables)
    names = distinct(
        v.name if v.name and counts[v.name] == 1 else f"{v.name or 'x'}.{j}"
        for j, v in enumerate(variables)
    )
    return [
        None if not v.name and len(set(v.domain)) == 1 else name
        for v, name in zip(variables, names, strict=True)
    ]
