"""A problem of PuLP 3 or 4 as one of ours."""

import numbers
import weakref
from collections import Counter
from collections.abc import Sequence
from typing import Any

import pulp

from exactfront.adapters.copy import ONE_OBJECTIVE, Copy, Lookup, Stated, distinct, row_of, within
from exactfront.errors import InputError
from exactfront.formats.devices import without_devices
from exactfront.formats.text import placed
from exactfront.model.logic import ORDERED_SETS, OrderedSet
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Sense
from exactfront.model.values import exact

_Key = tuple[int, str]

_OWNS_VARIABLES = hasattr(pulp.LpProblem, "has_sos")
"""From PuLP 4 on, each variable belongs to one problem."""

_OUTSIDERS: weakref.WeakKeyDictionary[Any, dict[_Key, Any]] = weakref.WeakKeyDictionary()
"""PuLP 3 does not know the variables that stand only in the objectives given to `adopt`."""


def adopt(model: Any, objectives: Sequence[Any] | None, copy: Copy) -> Problem:
    if objectives is None:
        raise InputError(ONE_OBJECTIVE)
    sense: Sense = "max" if model.sense == pulp.LpMaximize else "min"
    stated = [Stated(getattr(each, "name", None), sense, each) for each in objectives]
    variables = _variables(model)
    for name, count in Counter(name for _, name in variables).most_common(1):
        if count > 1:
            copy.warn(
                f"{count} variables are called {name!r}, and are kept apart; "
                "is one of them from another problem?"
            )
    outsiders = _outsiders(objectives, variables)
    _OUTSIDERS.setdefault(model, {}).update(outsiders)
    index = {}
    for key, v in (variables | outsiders).items():
        integer = v.cat in (pulp.LpInteger, pulp.LpBinary)
        index[key] = copy.add_column(str(v.name), v.lowBound, v.upBound, integer=integer)
        if v.cat == pulp.LpBinary:
            copy.make_binary(index[key])

    def linear(terms: Any, constant: Any = 0) -> Polynomial:
        pairs = {index[_key(v)]: exact(a) for v, a in terms.items() if a}
        return Polynomial(pairs, constant=exact(constant))

    def function(given: Any) -> Polynomial:
        if isinstance(given, numbers.Real):
            return linear({}, given)
        if isinstance(given, pulp.LpVariable):
            return linear({given: 1})
        if not isinstance(given, pulp.LpAffineExpression):
            raise InputError(f"it must be one expression of PuLP, not {type(given).__name__}")
        if getattr(given, "sense", None) is not None:
            raise InputError("it must be one expression of PuLP, not LpConstraint")
        return linear(given, given.constant)

    # Earlier versions, which Snakemake may have installed, hold a plain dictionary.
    rows = model.constraints() if callable(model.constraints) else model.constraints.values()
    for position, row in enumerate(rows, start=1):
        name = row.name or f"_C{position}"
        with placed(f"constraint {name!r}"):
            copy.add_row(row_of(linear(row), row.getLb(), row.getUb(), name))
    for kind, name, weights in _ordered_sets(model):
        with placed(f"{kind.name} {name!r}"):
            members = ((linear({v: 1}), exact(weight)) for v, weight in weights.items())
            copy.add_logical(kind.weighted(members, str(name)))
    copy.add_objectives(stated, function)
    return without_devices(copy.problem())


def load(model: Any, lookup: Lookup) -> None:
    variables = (_variables(model) | _OUTSIDERS.get(model, {})).values()
    values = lookup(distinct(str(variable.name) for variable in variables))
    for variable, value in zip(variables, values, strict=True):
        variable.varValue = float(within(value, variable.lowBound, variable.upBound))


def _key(variable: Any) -> _Key:
    """PuLP tells variables apart by their hash, which their twins in a deep copy share."""
    return hash(variable), variable.name


def _variables(model: Any) -> dict[_Key, Any]:
    members = (variable for _, _, weights in _ordered_sets(model) for variable in weights)
    variables: dict[_Key, Any] = {}
    for variable in (*model.variables(), *members):
        variables.setdefault(_key(variable), variable)
    return variables


def _outsiders(objectives: Sequence[Any], variables: dict[_Key, Any]) -> dict[_Key, Any]:
    """One with a name that is taken is from a copy, where its constraints are."""
    taken, found = {name for _, name in variables}, {}
    for objective in objectives:
        for v in objective if isinstance(objective, pulp.LpAffineExpression) else [objective]:
            if not isinstance(v, pulp.LpVariable) or _key(v) in variables or _key(v) in found:
                continue
            if _OWNS_VARIABLES or v.name in taken:
                raise InputError(
                    f"the variable {v.name!r} of an objective belongs to another model; "
                    "take this one's variables from its variablesDict()"
                )
            taken.add(v.name)
            found[_key(v)] = v
    return found


def _ordered_sets(model: Any) -> list[tuple[OrderedSet, Any, Any]]:
    """Each with its name, and its weights by variable."""
    kinds = ORDERED_SETS.values()
    if not _OWNS_VARIABLES:
        return [(kind, n, each) for kind in kinds for n, each in getattr(model, kind.name).items()]
    if not model.has_sos():
        return []
    try:
        exported, variables = model.toDataclass(), model.variablesDict()
    except pulp.PulpError as error:
        raise InputError(" ".join(str(error).split())) from None
    return [
        (kind, number, {variables[name]: weight for name, weight in members.items()})
        for kind in kinds
        for number, members in enumerate(getattr(exported, kind.name), start=1)
    ]
