"""The model that users build, read or adopt."""

import itertools
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, overload

import numpy as np

from exactfront.api import arrays, logical, values
from exactfront.api.adoption import adopted, library_of
from exactfront.api.expression import Constraint, Expression, Expressions, as_expression
from exactfront.errors import InputError
from exactfront.formats import read_problem, write_problem
from exactfront.formats.paths import PathLike, as_path
from exactfront.formats.text import placed
from exactfront.model.builder import Builder
from exactfront.model.logic import KINDS, ORDERED_SETS, has_integer_result
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Logical, Objective, Problem, Row, Sense
from exactfront.planning.scope import objective_index

Shape = int | tuple[int, ...]


class Model:
    """Variables, constraints and any number of objectives, with exact coefficients.

    A float means the short decimal or simple fraction that it lies next to: 1.1 * 100 is 110.

    >>> model = Model()
    >>> take = model.binary("take", 3)
    >>> model.add([4, 3, 2] @ take <= 6)
    >>> model.maximize([5, 4, 1.5] @ take, "profit")
    >>> model.minimize(take.sum(), "items")
    >>> model
    <Model: variables 3, constraints 1, objectives profit (max), items (min)>
    """

    def __init__(self) -> None:
        self._built = Builder()

    @staticmethod
    def read(
        path: PathLike,
        *,
        objective_rows: int | None = None,
        keep_objective: bool = False,
        unbounded_integers: str | None = None,
    ) -> "Model":
        """Read a model file of any format that the command line takes.

        Args:
            objective_rows: For an extended .lp file: how many of its last rows are objectives.
            keep_objective: Whether the stated objective counts besides those rows.
            unbounded_integers: "binary" or "general": what integers without bounds are, under
                `Integers` in an .lp file or between the markers of an MPS file.
        """
        problem = read_problem(
            as_path(path),
            objective_rows=objective_rows,
            keep_objective=keep_objective,
            unbounded_integers=unbounded_integers,
        )
        return model_of(problem)

    @staticmethod
    def from_arrays(
        objectives: Any,
        *,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        lower: Any = 0,
        upper: Any = None,
        integer: Any = True,
        quadratic: Sequence[Any] | None = None,
        senses: str | Sequence[str] = "min",
        names: Sequence[str] | None = None,
        variable_names: Sequence[str] | None = None,
    ) -> "Model":
        """A model with A_ub x ≤ b_ub and A_eq x = b_eq. Matrices may be dense or sparse.

        Args:
            objectives: One row c per objective.
            lower: One bound for all variables, or one each; None is infinite. So is `upper`.
            integer: Whether the variables are integer, for all or for each.
            quadratic: For each objective None, or a matrix Q that makes it x'Qx + c'x.
            senses: "min" or "max", for all objectives or for each.
            names: Of the objectives. Default: z1, z2 and so on.
            variable_names: Default: x1, x2 and so on.
        """
        size = arrays.width(objectives)
        functions = arrays.objectives(size, objectives, quadratic, senses, names)
        variables = arrays.variables(size, variable_names, lower, upper, integer)
        rows = [*arrays.rows("ub", A_ub, b_ub, size), *arrays.rows("eq", A_eq, b_eq, size)]
        return model_of(Problem(variables, functions, rows))

    @staticmethod
    def adopt(
        model: Any,
        objectives: Sequence[Any] | None = None,
        *,
        senses: str | Sequence[str] | None = None,
        names: Sequence[str] | None = None,
    ) -> "Model":
        """A copy of a model of Pyomo, PuLP, linopy, highspy, gurobipy, pyscipopt or CP-SAT.

        The original stays as it is, until `load_solution` puts a point's solution into it.

        Args:
            objectives: Expressions of that library. Default: the model's own, if it has several.
            senses: "min" or "max", for all objectives or for each. Default: their own, or the
                model's.
            names: Of the objectives. Default: their own, or z1, z2 and so on.
        """
        return model_of(adopted(model, objectives, senses, names))

    def write(self, path: PathLike) -> None:
        """Write a .mof.json, .lp, .mps, .mop, .opb, .mopb or .mcnf file; .gz or .xz packs it."""
        write_problem(problem_of(self), as_path(path))

    @overload
    def integer(self, name: str, *, lower: Any = 0, upper: Any = None) -> Expression: ...
    @overload
    def integer(
        self, name: str, shape: Shape, *, lower: Any = 0, upper: Any = None
    ) -> Expressions: ...
    def integer(self, name: str, shape: Shape = (), *, lower: Any = 0, upper: Any = None) -> Any:
        """A new integer variable or, with a shape, an array of them: name[0], name[1] and so on."""
        return self._new(name, shape, lower, upper, integer=True)

    @overload
    def continuous(self, name: str, *, lower: Any = 0, upper: Any = None) -> Expression: ...
    @overload
    def continuous(
        self, name: str, shape: Shape, *, lower: Any = 0, upper: Any = None
    ) -> Expressions: ...
    def continuous(self, name: str, shape: Shape = (), *, lower: Any = 0, upper: Any = None) -> Any:
        """A new continuous variable, or an array of them."""
        return self._new(name, shape, lower, upper, integer=False)

    @overload
    def binary(self, name: str) -> Expression: ...
    @overload
    def binary(self, name: str, shape: Shape) -> Expressions: ...
    def binary(self, name: str, shape: Shape = ()) -> Any:
        """A new variable that is 0 or 1, or an array of them."""
        return self._new(name, shape, 0, 1, integer=True)

    def add(
        self, constraints: Constraint | Iterable[Any] | bool, name: str = "", *, when: Any = None
    ) -> None:
        """Add a comparison of expressions, or an array, a list or a generator of them.

        Args:
            when: The comparisons, which must be linear, hold only on this condition: a binary
                variable `b`, `b == 1` or `b == 0`. An array gives each its own condition.
        """
        if isinstance(when, np.ndarray | list | tuple):
            for number, (each, condition) in enumerate(logical.paired(constraints, when)):
                self.add(each, name and f"{name}[{number}]", when=condition)
            return
        if isinstance(constraints, np.ndarray):
            constraints = list(constraints.flat)
        if isinstance(constraints, Constraint):
            self._require_own(constraints.owner)
            self._add_row(replace(constraints.row, name=str(name)), when)
        elif isinstance(constraints, bool | np.bool_):
            # A sum over no variables compares as a number.
            if not constraints:
                self._add_row(Row(Polynomial(), lower=1, name=str(name)), when)
        elif isinstance(constraints, Iterable) and not isinstance(constraints, str):
            for number, constraint in enumerate(constraints):
                self.add(constraint, name and f"{name}[{number}]", when=when)
        else:
            raise InputError(f"add takes a comparison such as x + y <= 3, not {constraints!r}")

    def sos1(self, members: Iterable[Any], name: str = "") -> None:
        """Let at most one of these linear expressions differ from zero."""
        self._add_set("1", members, name)

    def sos2(self, members: Iterable[Any], name: str = "") -> None:
        """Let at most two of these linear expressions differ from zero, and only neighbours."""
        self._add_set("2", members, name)

    def all_different(self, members: Iterable[Any], name: str = "") -> None:
        """Let no two of these linear expressions be equal. They must be integers."""
        self._add_global("all_different", logical.flattened(members), name)

    def no_overlap(
        self, starts: Iterable[Any], durations: Any, name: str = "", *, present: Any = True
    ) -> None:
        """Let these tasks run one at a time. One may start at the moment when another ends.

        Args:
            durations: Numbers or linear expressions, for all tasks or for each.
            present: For each task, the condition on which it takes part: `b`, `b == 0` or True.
        """
        begin, last, here = logical.per_task(starts, durations=durations, present=present)
        self._add_global("no_overlap", [*begin, *last, *map(self._truth, here)], name)

    def cumulative(
        self,
        starts: Iterable[Any],
        durations: Any,
        demands: Any,
        capacity: Any,
        name: str = "",
        *,
        present: Any = True,
    ) -> None:
        """Keep the demands of the running tasks within the capacity. All must be integers.

        Args:
            present: As in `no_overlap`. A task that may be absent needs a number as its demand.
        """
        begin, last, needs, here = logical.per_task(
            starts, durations=durations, demands=demands, present=present
        )
        needs = [need * self._truth(each) for need, each in zip(needs, here, strict=True)]
        self._add_global("cumulative", [*begin, *last, *needs, capacity], name)

    def circuit(self, arcs: Any, name: str = "") -> None:
        """Let the arcs that are taken form one tour through all nodes.

        Args:
            arcs: A square array of binary variables, whose diagonal is held at 0. Or triples
                (tail, head, condition), or a dict from (tail, head) to a condition; there, a loop
                that is taken leaves its node out. Or each node's successor, counted from 0.
        """
        with placed(f"circuit {name!r}" if name else "circuit"):
            ends, items, diagonal = logical.arcs(arcs)
        if ends:
            self._add_global("circuit", list(map(self._truth, items)), name, ends)
        else:
            self._add_global("successors", [as_expression(item) + 1 for item in items], name)
        self.add([self._truth(loop) == 0 for loop in diagonal], name and f"{name}.loop")

    def max_of(self, name: str, operands: Iterable[Any]) -> Expression:
        """A new variable that equals the largest of these linear expressions and numbers."""
        return self._define("max", name, operands)

    def min_of(self, name: str, operands: Iterable[Any]) -> Expression:
        """A new variable that equals the smallest of these linear expressions and numbers."""
        return self._define("min", name, operands)

    def abs_of(self, name: str, operand: Expression) -> Expression:
        """A new variable that equals the absolute value of a linear expression."""
        return self._define("abs", name, [operand])

    def all_of(self, name: str, conditions: Iterable[Any]) -> Expression:
        """A new binary variable that says whether all conditions hold: `b`, `b == 1`, `b == 0`."""
        return self._define("and", name, conditions)

    def any_of(self, name: str, conditions: Iterable[Any]) -> Expression:
        """A new binary variable that says whether any of the conditions holds."""
        return self._define("or", name, conditions)

    def piecewise(self, name: str, argument: Expression, points: Any) -> Expression:
        """A new variable that follows the line through these points (x, y), in rising order of x.

        The first and last pieces continue. At a repeated x, each listed y is allowed.
        """
        return self._define("piecewise", name, [argument], points)

    def minimize(self, expression: Expression | float, name: str | None = None) -> None:
        """Add an objective to minimise."""
        self._add_objective("min", expression, name)

    def maximize(self, expression: Expression | float, name: str | None = None) -> None:
        """Add an objective to maximise."""
        self._add_objective("max", expression, name)

    def variable(self, name: str) -> Expression:
        """The variable of this name, to extend a model that was read, generated or adopted."""
        if name not in self._built.index:
            raise InputError(f"{self._built.source}: there is no variable {name!r}")
        return Expression(Polynomial({self._built.index[name]: 1}), self)

    def objective(self, name: str) -> Expression:
        """The objective of this name as an expression, such as for a row that limits it."""
        objectives = self._built.objectives
        with placed(self._built.source):
            at = objective_index(name, [objective.name for objective in objectives])
        return Expression(objectives[at].function, self)

    def __repr__(self) -> str:
        built = self._built
        objectives = ", ".join(f"{each.name} ({each.sense})" for each in built.objectives) or "none"
        constraints = len(built.rows) + len(built.indicators) + len(built.logic)
        counts = f"variables {len(built.variables):,}, constraints {constraints:,}"
        return f"<Model: {counts}, objectives {objectives}>"

    def _new(self, name: str, shape: Shape, lower: Any, upper: Any, *, integer: bool) -> Any:
        sizes = np.atleast_1d(shape).tolist()
        if not all(map(values.is_integer, sizes)) or min(sizes, default=0) < 0:
            raise InputError(f"variable {name!r}: a shape takes whole numbers from 0, not {shape}")
        shape = tuple(map(int, sizes))
        names = [
            f"{name}[{','.join(map(str, at))}]" if at else str(name) for at in np.ndindex(shape)
        ]
        for taken in filter(self._built.index.__contains__, names):
            raise InputError(f"there is a variable {taken!r} already")
        with placed(f"variable {name!r}"):
            bounds = values.sides(lower, -math.inf, shape), values.sides(upper, math.inf, shape)
        columns = map(self._built.add_variable, names, *bounds, itertools.repeat(integer))
        expressions = (Expression(Polynomial({j: 1}), self) for j in columns)
        made = np.fromiter(expressions, object).reshape(shape)
        return made.view(Expressions) if shape else made.item()

    def _add_row(self, row: Row, when: object) -> None:
        if when is None:
            self._built.rows.append(row)
        else:
            self._require_own(getattr(when, "owner", None))
            self._built.indicators.append(
                Indicator(*logical.condition(when, self._built.variables), row)
            )

    def _add_set(self, order: str, members: object, name: str) -> None:
        kind = ORDERED_SETS[order]
        operands = logical.operands(kind.name, self._own_items(members), self._built.variables)
        self._built.add_logical(kind.weighted(zip(operands, itertools.count()), str(name)))

    def _add_global(self, kind: str, given: list[Any], name: str, points: Any = ()) -> None:
        variables = self._built.variables
        operands = logical.operands(kind, self._own_items(given), variables)
        logical.require_integers(kind, operands, variables)
        if operands:
            self._built.add_logical(Logical(kind, None, operands, str(name), points))

    def _truth(self, condition: Any) -> Any:
        """1 where it holds, and 0 elsewhere."""
        if isinstance(condition, int | np.integer | np.bool_) and condition in (0, 1):
            return int(condition)
        (truth,) = logical.operands("and", self._own_items([condition]), self._built.variables)
        return Expression(truth, self)

    def _own_items(self, given: object) -> list[Any]:
        items = logical.flattened(given)
        for item in items:
            self._require_own(getattr(item, "owner", None))
        return items

    def _define(self, kind: str, name: str, given: object, points: Any = ()) -> Expression:
        if not isinstance(name, str):
            raise InputError(f"the name of the new variable comes first, not {name!r:.60}")
        with placed(f"variable {name!r}"):
            operands = logical.operands(kind, self._own_items(given), self._built.variables)
            corners = logical.breakpoints(points)
            constraint = Logical(kind, len(self._built.variables), operands, name, corners)
            KINDS[kind].check(constraint)
        bounds = (0, 1) if KINDS[kind].boolean else (None, None)
        self._new(name, (), *bounds, integer=has_integer_result(constraint, self._built.variables))
        self._built.logic.append(constraint)
        return self.variable(name)

    def _add_objective(self, sense: Sense, given: object, name: str | None) -> None:
        name = f"z{len(self._built.objectives) + 1}" if name is None else str(name)
        if any(objective.name == name for objective in self._built.objectives):
            raise InputError(f"there is an objective {name!r} already")
        with placed(f"objective {name!r}"):
            expression = as_expression(given)
            self._require_own(expression.owner)
            self._built.objectives.append(Objective(name, sense, expression.function()))

    def _require_own(self, owner: object) -> None:
        if owner is not None and owner is not self:
            raise InputError("these are the variables of another model")


def model_of(problem: Problem) -> Model:
    model = Model()
    model._built = Builder(problem)
    return model


def as_problem(model: object) -> Problem:
    """Of anything that the verbs take as a model."""
    if isinstance(model, Problem):
        return model
    if isinstance(model, str | os.PathLike):
        model = Model.read(model)
    elif library_of(model):
        model = Model.adopt(model)
    if not isinstance(model, Model):
        raise InputError(f"a Model or the path of a file is needed, not {type(model).__name__}")
    return problem_of(model)


def problem_of(model: Model) -> Problem:
    return model._built.problem()
