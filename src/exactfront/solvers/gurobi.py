"""Gurobi, through gurobipy."""

import math
import threading
from collections.abc import Sequence
from typing import Any

import gurobipy as gp
from gurobipy import GRB

from exactfront.errors import InputError, UnsupportedError
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Variable
from exactfront.reductions.conditioning import GUROBI_EQUATION
from exactfront.solvers.backend import Emphasis, Outcome, Reply, float_sides, polynomial_for

_OUTCOMES = {
    GRB.OPTIMAL: Outcome.OPTIMAL,
    GRB.INFEASIBLE: Outcome.INFEASIBLE,
    GRB.CUTOFF: Outcome.INFEASIBLE,
    GRB.UNBOUNDED: Outcome.UNBOUNDED_OR_INFEASIBLE,
    GRB.INF_OR_UNBD: Outcome.UNBOUNDED_OR_INFEASIBLE,
    GRB.TIME_LIMIT: Outcome.STOPPED,
    GRB.INTERRUPTED: Outcome.STOPPED,
}
_EMPHASES: dict[Emphasis, dict[str, float]] = {
    "full": {"Heuristics": 0.05, "Cuts": -1, "Presolve": -1},
    "lean": {"Heuristics": 0, "Cuts": 0, "Presolve": -1},
    "light": {"Heuristics": 0, "Cuts": 0, "Presolve": 0},
}


class Session:
    def __init__(self, seed: int, sibling: "Session | None" = None) -> None:
        try:
            # An environment serves one thread, and each counts against a floating or web licence.
            self._env: Any = sibling._env if sibling else gp.Env(params={"OutputFlag": 0})
            self._model = gp.Model(env=self._env)
        except gp.GurobiError as error:
            if error.errno == GRB.Error.OUT_OF_MEMORY:
                raise MemoryError from error
            raise InputError(
                f"Gurobi has no usable licence ({error}); set one up, or use the solver scip"
            ) from None
        self._owns_env, self._closed = sibling is None, False
        self._closing = threading.RLock()
        self._variables: list[Any] = []
        self._declared: list[Variable] = []
        self._started = self._curved = False
        self._emphasis: Emphasis = "full"
        self._set({"Threads": 1, "MIPGap": 0, "IntFeasTol": 1e-6, "Seed": seed})
        # The barrier method ends "suboptimal" on quadratic rows with long coefficients.
        self._set({"MIQCPMethod": 1})

    def add_variable(self, variable: Variable) -> int:
        kind = (
            GRB.BINARY if variable.binary else GRB.INTEGER if variable.integer else GRB.CONTINUOUS
        )
        lower, upper = float_sides(variable.lower, variable.upper)
        if not variable.integer:
            # A row with large coefficients has small duals, which the usual tolerance overlooks.
            self._model.Params.OptimalityTol = 1e-9
        self._declared.append(variable)
        self._variables.append(self._model.addVar(lower, upper, vtype=kind))
        return len(self._variables) - 1

    def set_bounds(self, index: int, lower: Value | None, upper: Value | None) -> None:
        variable = self._variables[index]
        variable.LB, variable.UB = float_sides(lower, upper)
        # Gurobi would offer its last solution again if that is within tolerance of the new bounds.
        self._model.reset()

    def add_row(self, function: Function, lower: Value | None, upper: Value | None) -> Any:
        function = polynomial_for("gurobi", function)
        if lower is not None and upper is not None and self._misleads_presolve(function):
            self._set({"PrePasses": 0})
        expression = self._expression(function)
        add = self._model.addLConstr if type(expression) is gp.LinExpr else self._model.addQConstr
        sides = {"=": upper} if lower == upper else {">": lower, "<": upper}
        return [add(expression, s, float(side)) for s, side in sides.items() if side is not None]

    def set_upper(self, row: Any, upper: Value) -> None:
        row[0].setAttr("RHS" if isinstance(row[0], gp.Constr) else "QCRHS", float(upper))

    def remove_row(self, row: Any) -> None:
        self._model.update()
        self._model.remove(row)

    def add_indicator(self, binary: int, active: int, function: Polynomial, upper: Value) -> None:
        self._model.addGenConstrIndicator(
            self._variables[binary], bool(active), self._expression(function), "<", float(upper)
        )

    def set_objective(self, function: Function) -> None:
        self._model.setObjective(self._expression(polynomial_for("gurobi", function)))

    def set_emphasis(self, emphasis: Emphasis) -> None:
        self._emphasis = emphasis

    def tighten(self) -> None:
        self._set({"IntFeasTol": 1e-9, "FeasibilityTol": 1e-8})
        self._model.reset()

    def solve(
        self, *, gap: float, seconds: float, start: Sequence[Value] | None, cutoff: float | None
    ) -> Reply:
        model = self._model
        limit = math.inf if cutoff is None else cutoff
        # Without presolve, Gurobi gets products with fixed variables wrong.
        self._set(
            _EMPHASES["lean" if self._curved and self._emphasis == "light" else self._emphasis]
        )
        self._set({"MIPGapAbs": gap, "TimeLimit": seconds, "Cutoff": limit})
        if start is not None or self._started:
            values = [float(value) for value in start or ()]
            unset = [GRB.UNDEFINED] * (len(self._variables) - len(values))
            model.update()
            model.setAttr("Start", self._variables, values + unset)
            self._started = start is not None
        try:
            model.optimize()
            if model.Status == GRB.INF_OR_UNBD:
                # Presolve says this also when nothing lies below a cutoff, or a row that is one.
                self._set({"DualReductions": 0})
                model.reset()
                model.optimize()
                self._set({"DualReductions": 1})
        except gp.GurobiError as error:
            if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise UnsupportedError(
                    "the model is too large for this Gurobi licence (the bundled one stops at "
                    "2,000 variables, or 200 with quadratic terms); use the solver scip"
                ) from None
            if error.errno == GRB.Error.OUT_OF_MEMORY:
                raise MemoryError from error
            return Reply(Outcome.FAILED, str(error))
        outcome, status = _OUTCOMES.get(model.Status, Outcome.FAILED), f"status {model.Status}"
        if outcome is not Outcome.OPTIMAL:
            found = outcome is Outcome.STOPPED and model.SolCount
            x = model.getAttr("X", self._variables) if found else ()
            bound = model.ObjBound if model.Status == GRB.TIME_LIMIT and model.IsMIP else -math.inf
            # Gurobi would repeat this answer for the same model, even under another cutoff.
            model.reset()
            return Reply(outcome, status, x, bound if abs(bound) < GRB.INFINITY else -math.inf)
        bound = model.ObjBound if model.IsMIP else model.ObjVal
        return Reply(outcome, status, model.getAttr("X", self._variables), bound)

    def other_solutions(self, limit: int) -> list[Sequence[float]]:
        found: list[Sequence[float]] = []
        for number in range(1, min(self._model.SolCount, limit + 1)):
            self._set({"SolutionNumber": number})
            found.append(self._model.getAttr("PoolNX", self._variables))
        return found

    def interrupt(self) -> None:
        with self._closing:
            if not self._closed:
                self._model.terminate()

    def close(self) -> None:
        with self._closing:
            self._closed = True
        self._model.dispose()
        if self._owns_env:
            self._env.dispose()

    def _misleads_presolve(self, function: Polynomial) -> bool:
        """Gurobi 14 calls −49a + 47b − 53c = −6 infeasible, and so one such equation in 300.

        It also loses solutions where it counts a continuous variable in fractional steps.
        """
        terms = [(self._declared[j], abs(float(a))) for j, a in function.linear.items()]
        defined = [a for v, a in terms if not v.integer]
        if len(defined) == 1 and not all((a / defined[0]).is_integer() for _, a in terms):
            return True
        free = any(v.lower is None and v.upper is None and not v.integer for v, _ in terms)
        return not free and any(v.integer and a >= GUROBI_EQUATION for v, a in terms)

    def _set(self, parameters: dict[str, Any]) -> None:
        for name, value in parameters.items():
            self._model.setParam(name, value)

    def _expression(self, function: Polynomial) -> Any:
        variables, products = self._variables, function.products
        linear = gp.LinExpr([(float(c), variables[j]) for j, c in function.linear.items()])
        linear.addConstant(float(function.constant))
        if not products:
            return linear
        self._curved = True
        quadratic = gp.QuadExpr(linear)
        quadratic.addTerms(
            [float(c) for c in products.values()],
            [variables[i] for i, _ in products],
            [variables[j] for _, j in products],
        )
        return quadratic
