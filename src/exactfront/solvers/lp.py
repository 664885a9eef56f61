"""Warm-started linear programs, through HiGHS. Import this only where one is solved."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from exactfront.deadline import TIME_LIMIT, Deadline
from exactfront.errors import Stopped, UnboundedProgram
from exactfront.model.numbers import Value
from exactfront.reductions.scaling import ScaledModel
from exactfront.solvers.backend import float_sides

if TYPE_CHECKING:
    from scipy.sparse import csc_array

    from exactfront.solvers.fixed import FixedProgram

_Floats = NDArray[np.float64]

_STATUS = highspy.HighsModelStatus
_SETTLED = (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kUnbounded, _STATUS.kTimeLimit)
_LOOSE = {
    "solver": "simplex",
    "simplex_strategy": 1,
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-7,
    "dual_feasibility_tolerance": 1e-7,
}
_PRECISE = _LOOSE | {
    # HiGHS then takes the primal method after new costs, and the dual one after new bounds.
    "simplex_strategy": 0,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
# A basis can go bad over many changes, and a region without volume can defeat tight tolerances.
_REMEDIES: list[Mapping[str, Any]] = [
    {"simplex_strategy": 1},
    _LOOSE | {"simplex_strategy": 4},
    _LOOSE | {"presolve": "on"},
]


class Optimum(NamedTuple):
    x: _Floats
    value: float


class Basis(NamedTuple):
    basic: NDArray[np.int32]
    """Variables, and rows numbered after them."""
    duals: _Floats
    statuses: Any


class LinearProgram:
    """For one thread. Each solve starts from the last basis, and costs are 0 until they are set."""

    def __init__(
        self, model: ScaledModel | None, deadline: Deadline, *, precise: bool = True
    ) -> None:
        """The relaxation of a model, whose rows and variables keep their numbers; or empty."""
        self._deadline, self._options = deadline, _PRECISE if precise else _LOOSE
        self._highs = open_highs(self._options)
        # The simplex method reads its limit in every iteration; a callback would slow each down.
        deadline.on_stop(lambda: self._highs.setOptionValue("time_limit", 0.0))
        if model:
            self.add_variables([float_sides(v.lower, v.upper) for v in model.variables])
            for row in model.rows:
                self.add_row(row.function.linear, row.lower, row.upper)

    def add_variables(self, bounds: ArrayLike) -> None:
        """One for each pair of a lower and an upper bound."""
        lower, upper = np.reshape(bounds, (-1, 2)).T.astype(float, order="C")
        self._require(self._highs.addVars(len(lower), lower, upper))

    def add_columns(self, columns: "csc_array", cost: float, upper: ArrayLike) -> None:
        """Variables from 0 to `upper`, with these coefficients in the present rows."""
        count, matrix = columns.shape[1], (columns.indptr[:-1], columns.indices, columns.data)
        numbers = (np.full(count, each, float) for each in (cost, 0, upper))
        self._require(self._highs.addCols(count, *numbers, columns.nnz, *matrix))

    def remove_variables(self, variables: ArrayLike) -> None:
        """In rising order. Later variables move up."""
        indices = np.asarray(variables, np.int32)
        self._require(self._highs.deleteCols(len(indices), indices))

    def set_costs(self, variables: ArrayLike, costs: ArrayLike) -> None:
        """The other variables keep their costs."""
        indices = np.asarray(variables, np.int32)
        self._require(self._highs.changeColsCost(len(indices), indices, np.asarray(costs, float)))

    def set_bounds(self, variables: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Equal bounds fix a variable; infinite ones are `math.inf`."""
        indices = np.asarray(variables, np.int32)
        bounds = np.asarray(lower, float), np.asarray(upper, float)
        self._require(self._highs.changeColsBounds(len(indices), indices, *bounds))

    def add_row(self, terms: Mapping[int, Value], lower: Value | None, upper: Value | None) -> int:
        """Return the row's number. A side of None is absent."""
        indices, values = np.array(list(terms), np.int32), np.array(list(terms.values()), float)
        self._require(self._highs.addRow(*float_sides(lower, upper), len(terms), indices, values))
        return int(self._highs.getNumRow()) - 1

    def set_sides(self, row: int, lower: Value | None, upper: Value | None) -> None:
        self._require(self._highs.changeRowBounds(row, *float_sides(lower, upper)))

    def set_coefficients(self, row: int, variables: Sequence[int], values: Sequence[float]) -> None:
        for variable, value in zip(variables, values, strict=True):
            self._require(self._highs.changeCoeff(row, variable, value))

    def minimise(self) -> Optimum | None:
        """An optimal vertex, or None if `solve` finds none."""
        if not self.solve():
            return None
        return Optimum(
            np.array(self._highs.getSolution().col_value), self._highs.getObjectiveValue()
        )

    def solve(self) -> bool:
        """True at an optimum, and False if it is proven that nothing is feasible.

        Raises `Stopped` at the deadline or if HiGHS fails, and `UnboundedProgram`.
        """
        status = self._run()
        for remedy in _REMEDIES:
            if status in _SETTLED:
                break
            self._highs.clearSolver()
            set_options(self._highs, remedy)
            try:
                status = self._run()
            finally:
                set_options(self._highs, self._options)
        if status in (_STATUS.kOptimal, _STATUS.kInfeasible):
            return bool(status == _STATUS.kOptimal)
        if status == _STATUS.kUnbounded:
            raise UnboundedProgram
        if status == _STATUS.kTimeLimit:
            raise Stopped(self._deadline.reason or TIME_LIMIT)
        raise Stopped(f"the LP solver failed ({self._highs.modelStatusToString(status)})")

    def row_duals(self) -> _Floats:
        """The multipliers y of the last optimum; its reduced costs are c − A'y."""
        return np.array(self._highs.getSolution().row_dual)

    def basis(self, costs: _Floats) -> Basis | None:
        """That of the last optimum, with duals for each row of `costs`; None if there is none."""
        if not self._highs.getNumNz():
            return None
        status, basic = self._highs.getBasicVariables()
        sides = costs.take(basic, axis=1, mode="clip") * (basic >= 0)
        statuses, duals = zip(*map(self._highs.getBasisTransposeSolve, sides), strict=True)
        if highspy.HighsStatus.kError in (status, *statuses):
            return None
        numbers = np.where(basic >= 0, basic, costs.shape[1] - 1 - basic)
        return Basis(numbers, np.array(duals), self._highs.getBasis())

    def start_from(self, basis: Basis) -> None:
        """In the next solve. No variable or row may have come or gone since it was taken."""
        self._require(self._highs.setBasis(basis.statuses))

    def _run(self) -> Any:
        self._deadline.check()
        if math.isfinite(seconds := self._deadline.remaining()):
            # The limit of HiGHS counts all solves of an instance together.
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        return self._highs.getModelStatus()

    @staticmethod
    def _require(status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            raise Stopped("the LP solver refuses a number of the model")


class LeastStep:
    """The LP "minimise t, where the objectives are at most anchor + t · direction".

    This is the scalarisation of Pascoletti and Serafini.
    """

    def __init__(
        self,
        program: "LinearProgram | FixedProgram",
        step: int,
        objectives: Sequence[Mapping[int, Value]],
    ) -> None:
        """`step` is a free variable of the program, for t. Its cost and the direction are 1."""
        self._program, self._step = program, step
        self._rows = [program.add_row({**terms, step: -1}, None, None) for terms in objectives]
        program.set_costs([step], [1])

    def minimise(self, anchor: _Floats, direction: _Floats | None = None) -> Optimum | None:
        self.aim(anchor, direction)
        return self._program.minimise()

    def aim(self, anchor: _Floats, direction: _Floats | None = None) -> None:
        """An infinite anchor leaves its objective free, and a direction of 0 makes it a limit."""
        for k, (row, side) in enumerate(zip(self._rows, anchor.tolist(), strict=True)):
            self._program.set_sides(row, None, side)
            if direction is not None:
                self._program.set_coefficients(row, [self._step], [-float(direction[k])])


def open_highs(options: Mapping[str, Any]) -> Any:
    highs = highspy.Highs()
    set_options(highs, {"output_flag": False, **options})
    return highs


def set_options(highs: Any, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        highs.setOptionValue(name, value)
