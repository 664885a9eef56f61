"""Ways by which a linear model reaches the product: through a library or a file, in floats.

A number such as 5/24 becomes the float that `5 * x / 24` would leave in the library.
"""

import importlib.util
import math
import tempfile
from pathlib import Path

import exactfront as ef
from exactfront.api.model import problem_of


def received(problem):
    """The problem as the product reads it, by the route that was drawn for it."""
    route = problem.provenance.get("route")
    return problem_of(ROUTES[route](problem)) if route else problem


def _float(number, absent=None):
    if number is None:
        return absent
    # Irrational costs are floats already.
    if number.denominator > 10**6:
        return float(number)
    return number.numerator * (1 / number.denominator)


def _sum(function, x):
    return sum(_float(c) * x[j] for j, c in function.linear.items()) + _float(function.constant)


def _constraints(problem, x):
    for row in problem.rows:
        if row.lower == row.upper:
            yield _sum(row.function, x) == _float(row.lower)
            continue
        if row.lower is not None:
            yield _sum(row.function, x) >= _float(row.lower)
        if row.upper is not None:
            yield _sum(row.function, x) <= _float(row.upper)


def _adopted(problem, model, x):
    objectives = problem.objectives
    return ef.Model.adopt(
        model,
        [_sum(o.function, x) for o in objectives],
        senses=[o.sense for o in objectives],
        names=[o.name for o in objectives],
    )


def _bounds(variable):
    return _float(variable.lower, -math.inf), _float(variable.upper, math.inf)


def _python(problem):
    model, x = ef.Model(), []
    for v in problem.variables:
        new = model.integer if v.integer else model.continuous
        x.append(new(v.name, lower=_float(v.lower), upper=_float(v.upper)))
    model.add(_constraints(problem, x))
    for o in problem.objectives:
        (model.minimize if o.sense == "min" else model.maximize)(_sum(o.function, x), o.name)
    return model


def _pyomo(problem):
    import pyomo.environ as pyo

    model, x = pyo.ConcreteModel(), []
    for v in problem.variables:
        x.append(pyo.Var(domain=pyo.Integers if v.integer else pyo.Reals, bounds=_bounds(v)))
        model.add_component(v.name, x[-1])
    model.rows = pyo.ConstraintList()
    for constraint in _constraints(problem, x):
        model.rows.add(constraint)
    return _adopted(problem, model, x)


def _pulp(problem):
    import pulp

    model, kinds = pulp.LpProblem("drawn"), {True: "Integer", False: "Continuous"}
    x = [
        model.add_variable(v.name, _float(v.lower), _float(v.upper), kinds[v.integer])
        for v in problem.variables
    ]
    for constraint in _constraints(problem, x):
        model += constraint
    return _adopted(problem, model, x)


def _linopy(problem):
    import linopy

    model = linopy.Model()
    x = [
        model.add_variables(*_bounds(v), name=v.name, integer=v.integer) for v in problem.variables
    ]
    for constraint in _constraints(problem, x):
        model.add_constraints(constraint)
    return _adopted(problem, model, x)


def _highs(problem):
    import highspy

    model = highspy.Highs()
    model.silent()
    x = [
        (model.addIntegral if v.integer else model.addVariable)(*_bounds(v), name=v.name)
        for v in problem.variables
    ]
    for constraint in _constraints(problem, x):
        model.addConstr(constraint)
    return _adopted(problem, model, x)


def _scip(problem):
    import pyscipopt

    model = pyscipopt.Model()
    x = [
        model.addVar(v.name, "I" if v.integer else "C", _float(v.lower), _float(v.upper))
        for v in problem.variables
    ]
    for constraint in _constraints(problem, x):
        model.addCons(constraint)
    return _adopted(problem, model, x)


def _gurobi(suffix=None):
    def route(problem):
        import gurobipy

        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
            x = [
                model.addVar(*_bounds(v), vtype="I" if v.integer else "C", name=v.name)
                for v in problem.variables
            ]
            for constraint in _constraints(problem, x):
                model.addConstr(constraint)
            model.update()
            if not suffix:
                return _adopted(problem, model, x)
            for k, o in enumerate(problem.objectives):
                weight = 1 if o.sense == "min" else -1
                model.setObjectiveN(_sum(o.function, x), k, weight=weight, name=o.name)
            return _read(suffix, lambda path: model.write(str(path)))

    return route


def _text(digits):
    """As PuLP (12 digits), SCIP and HiGHS (15) or a C program (17) print their floats."""

    def number(value, absent=None):
        # An irrational number means all the digits that are written.
        every = value is not None and value.denominator > 10**6
        return f"{_float(value, absent):+{'' if every else f'.{digits}g'}}"

    def route(problem):
        names = [v.name for v in problem.variables]

        def terms(function):
            return " ".join(f"{number(c)} {names[j]}" for j, c in function.linear.items())

        lines = ["Minimize multi-objectives"]
        for o in problem.objectives:
            lines.append(f"{o.name}: Weight={1 if o.sense == 'min' else -1}")
            lines.append(f"{terms(o.function)} {number(o.function.constant)}")
        lines.append("Subject To")
        for row in problem.rows:
            for sign, side in ((">=", row.lower), ("<=", row.upper)):
                lines += (
                    [f"{terms(row.function)} {sign} {number(side)}"] if side is not None else []
                )
        lines.append("Bounds")
        for v in problem.variables:
            lines.append(f"{number(v.lower, -1e30)} <= {v.name} <= {number(v.upper, 1e30)}")
        lines += ["Generals", *(v.name for v in problem.variables if v.integer), "End"]
        return _read(".lp", lambda path: path.write_text("\n".join(lines)))

    return route


def _read(suffix, write):
    with tempfile.TemporaryDirectory() as scratch:
        write(path := Path(scratch) / f"drawn{suffix}")
        return ef.Model.read(path)


ROUTES = {
    "python": _python,
    "pyomo": _pyomo,
    "pulp": _pulp,
    "linopy": _linopy,
    "highspy": _highs,
    "pyscipopt": _scip,
    **{f"{digits} digits": _text(digits) for digits in (12, 15, 17)},
    "gurobipy": _gurobi(),
    "gurobi .lp": _gurobi(".lp"),
    "gurobi .mps": _gurobi(".mps"),
}
if importlib.util.find_spec("gurobipy") is None:
    ROUTES |= {name: _python for name in ROUTES if name.startswith("gurobi")}
