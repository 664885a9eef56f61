"""SCIP, through PySCIPOpt."""

import math
import operator
from collections.abc import Sequence
from typing import Any

import pyscipopt as scip
from pyscipopt.scip import Expr, ExprCons, Term, buildGenExprObj

from exactfront.model.nonlinear import Function, Nonlinear
from exactfront.model.numbers import Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Variable
from exactfront.solvers.backend import Emphasis, Outcome, Reply
from exactfront.workarounds.pyscipopt import interrupt_lp

_OUTCOMES = {
    "optimal": Outcome.OPTIMAL,
    "gaplimit": Outcome.OPTIMAL,
    "infeasible": Outcome.INFEASIBLE,
    "unbounded": Outcome.UNBOUNDED_OR_INFEASIBLE,
    "inforunbd": Outcome.UNBOUNDED_OR_INFEASIBLE,
    "timelimit": Outcome.STOPPED,
    "userinterrupt": Outcome.STOPPED,
}
_OPERATORS = {
    "abs": abs,
    "sqrt": scip.sqrt,
    "exp": scip.exp,
    "log": scip.log,
    "sin": scip.sin,
    "cos": scip.cos,
    "^": operator.pow,
}
_INFINITY = 1e20
_WITHOUT_DUAL_REDUCTIONS = {
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "constraints/nonlinear/checkvarlocks": "d",
}
# With a cutoff as the epigraph's bound, dual reductions lose about one optimum in 7,000.
_WITHOUT_CUTOFF_IN_PRESOLVE = {"propagating/pseudoobj/maxprerounds": 0}
# At light emphasis nodes are cheap, and looking ahead costs more than the nodes that it saves.
_LIGHT = {
    # The search for symmetries can crash on a model that was not presolved.
    "misc/usesymmetry": 0,
    "branching/pscost/priority": 10**6,
    "nodeselection/dfs/stdpriority": 10**6,
    "nlhdlr/quadratic/enabled": False,
    "constraints/nonlinear/propfreq": -1,
}


class Session:
    def __init__(self, seed: int, sibling: "Session | None" = None) -> None:
        self._model = scip.Model()
        self._model.hideOutput()
        self._variables: list[Any] = []
        self._terms: list[Any] = []
        """One for each variable, since making them anew is most of the cost of an expression."""
        self._interrupted = False
        self._slacks: list[tuple[Any, Polynomial, Value]] = []
        self._epigraph: Any = None
        self._epigraph_row: Any = None
        self._objective: Function = Polynomial()
        self._parameters: dict[str, Any] = {
            "limits/gap": 0.0,
            "misc/catchctrlc": False,
            "randomization/randomseedshift": seed,
            # Solutions of earlier subproblems would be checked again before every solve.
            "limits/maxorigsol": 1,
            "misc/transsolsorig": False,
            # Ipopt only feeds heuristics here; it is slow, and unsafe across threads.
            "nlp/disable": True,
            # With this, SCIP 10 calls 7a + 9b − c + 9d = 7 infeasible on a box with solutions.
            "constraints/linear/rangedrowpropagation": False,
            # Presolving these, beside rows in digits, loses solutions.
            "constraints/indicator/maxprerounds": 0,
        }
        self.set_emphasis("full")

    def add_variable(self, variable: Variable) -> int:
        self._reopen()
        kind = "B" if variable.binary else "I" if variable.integer else "C"
        lower, upper = _side(variable.lower), _side(variable.upper)
        self._variables.append(self._model.addVar(vtype=kind, lb=lower, ub=upper))
        self._terms.extend(self._variables[-1].terms)
        return len(self._variables) - 1

    def set_bounds(self, index: int, lower: Value | None, upper: Value | None) -> None:
        self._reopen()
        variable = self._variables[index]
        changes = [(self._model.chgVarLb, lower), (self._model.chgVarUb, upper)]
        # The bounds must not cross between the two changes.
        if lower is not None and lower > variable.getUbOriginal():
            changes.reverse()
        for change, bound in changes:
            change(variable, _side(bound))

    def add_row(self, function: Function, lower: Value | None, upper: Value | None) -> Any:
        self._reopen()
        return self._model.addCons(ExprCons(self._expression(function), _side(lower), _side(upper)))

    def set_upper(self, row: Any, upper: Value) -> None:
        self._reopen()
        self._model.chgRhs(row, float(upper))

    def remove_row(self, row: Any) -> None:
        self._reopen()
        self._model.delCons(row)

    def add_indicator(self, binary: int, active: int, function: Polynomial, upper: Value) -> None:
        self._reopen()
        # PySCIPOpt takes no constant term here.
        linear = Expr({self._terms[j]: float(c) for j, c in function.linear.items()})
        row = ExprCons(linear, None, float(upper - function.constant))
        indicator = self._model.addConsIndicator(row, self._variables[binary], bool(active))
        self._slacks.append((self._model.getSlackVarIndicator(indicator), function, upper))

    def set_objective(self, function: Function) -> None:
        self._reopen()
        self._objective = function
        if self._epigraph_row is not None:
            self._model.delCons(self._epigraph_row)
            self._epigraph_row = None
        expression = self._expression(function)
        if isinstance(function, Nonlinear) or function.products:
            # SCIP takes linear objectives only.
            if self._epigraph is None:
                self._epigraph = self._model.addVar(lb=None)
                self._set(_WITHOUT_CUTOFF_IN_PRESOLVE)
            self._epigraph_row = self._model.addCons(expression - self._epigraph <= 0)
            expression = self._epigraph
        self._model.setObjective(expression)

    def set_emphasis(self, emphasis: Emphasis) -> None:
        self._reopen()
        off, default = scip.SCIP_PARAMSETTING.OFF, scip.SCIP_PARAMSETTING.DEFAULT
        self._model.setHeuristics(default if emphasis == "full" else off)
        self._model.setSeparating(default if emphasis == "full" else off)
        self._model.setPresolve(off if emphasis == "light" else default)
        # Without their tangents, curved functions are missing from the LP.
        self._model.setParam("constraints/nonlinear/sepafreq", 1)
        for name, value in _LIGHT.items():
            if emphasis == "light":
                self._model.setParam(name, value)
            else:
                self._model.resetParam(name)
        self._model.setParams(self._parameters)

    def tighten(self) -> None:
        self._reopen()
        self._model.setParam("numerics/feastol", 1e-7)

    def solve(
        self, *, gap: float, seconds: float, start: Sequence[Value] | None, cutoff: float | None
    ) -> Reply:
        model = self._model
        self._reopen()
        model.setParam("limits/absgap", gap)
        model.setParam("limits/time", min(seconds, _INFINITY))
        model.setObjlimit(_INFINITY if cutoff is None else cutoff)
        if start is not None and len(start) == len(self._variables):
            self._suggest(start)
        try:
            model.optimizeNogil()
        except MemoryError:
            raise  # SCIP may crash if it is used again.
        except Exception as error:  # PySCIPOpt raises the bare class for errors in the LP solver.
            return Reply(Outcome.STOPPED if self._interrupted else Outcome.FAILED, str(error))
        # Nothing may rest on an LP that was cut short.
        status = "userinterrupt" if self._interrupted else model.getStatus()
        outcome = _OUTCOMES.get(status, Outcome.FAILED)
        if outcome is Outcome.STOPPED:
            x = self._values(model.getBestSol()) if model.getNSols() else ()
            sound = status == "timelimit" and model.getStage() == scip.SCIP_STAGE.SOLVING
            bound = model.getDualbound() if sound else -math.inf
            return Reply(outcome, status, x, bound if abs(bound) < _INFINITY else -math.inf)
        if outcome is not Outcome.OPTIMAL:
            return Reply(outcome, status)
        return Reply(outcome, status, self._values(model.getBestSol()), model.getDualbound())

    def other_solutions(self, limit: int) -> list[Sequence[float]]:
        return [self._values(solution) for solution in self._model.getSols()[1 : limit + 1]]

    def interrupt(self) -> None:
        if self._model.getStage() in (scip.SCIP_STAGE.PRESOLVING, scip.SCIP_STAGE.SOLVING):
            self._interrupted = True
            self._model.interruptSolve()
            interrupt_lp(self._model)

    def close(self) -> None:
        """SCIP has no licence, and freeing a large model would hold up the result."""

    def _set(self, parameters: dict[str, Any]) -> None:
        """For good, whatever the emphasis."""
        self._parameters |= parameters
        self._model.setParams(parameters)

    def _reopen(self) -> None:
        """PySCIPOpt's `freeTransform` walks the whole model even if there is nothing to free."""
        if self._model.getStage() != scip.SCIP_STAGE.PROBLEM:
            self._model.freeTransform()

    def _values(self, solution: Any) -> list[float]:
        return [self._model.getSolVal(solution, variable) for variable in self._variables]

    def _suggest(self, x: Sequence[Value]) -> None:
        solution = self._model.createSol()
        for variable, value in zip(self._variables, x, strict=True):
            if value:
                self._model.setSolVal(solution, variable, float(value))
        # SCIP poses an indicator as function − slack ≤ upper, and would reject a start without.
        for slack, function, upper in self._slacks:
            if (excess := function.evaluate(x) - upper) > 0:
                self._model.setSolVal(solution, slack, float(excess))
        if self._epigraph_row is not None:
            self._model.setSolVal(solution, self._epigraph, float(self._objective.evaluate(x)))
        self._model.addSol(solution)

    def _expression(self, function: Function) -> Any:
        if isinstance(function, Nonlinear) or function.degree > 2:
            # Beyond quadratics, these reductions are the commonest cause of lost solutions.
            self._set(_WITHOUT_DUAL_REDUCTIONS)
        if isinstance(function, Nonlinear):
            return buildGenExprObj(function.fold(self._leaf, _OPERATORS))
        terms = {self._terms[j]: float(c) for j, c in function.linear.items()}
        for monomial, coefficient in function.products.items():
            terms[Term(*(self._variables[j] for j in monomial))] = float(coefficient)
        if function.constant:
            terms[Term()] = float(function.constant)
        return Expr(terms)

    def _leaf(self, polynomial: Polynomial) -> Any:
        if polynomial.degree == 0:
            return float(polynomial.constant)
        return buildGenExprObj(self._expression(polynomial))


def _side(value: Value | None) -> float | None:
    return None if value is None else float(value)
