"""Warm-started linear programs, through HiGHS. Import this only where one is solved."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from exactfront.deadline import TIME_LIMIT, Deadline
from exactfront.errors import Stopped, UnboundedProgram
from exactfront.model.numbers import Value
from exactfront.reductions.scaling import ScaledModel

_STATUS = highspy.HighsModelStatus
_SETTLED = (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kUnbounded, _STATUS.kTimeLimit)
_OPTIONS = {
    "output_flag": False,
    "solver": "simplex",
    # HiGHS then takes the primal method after new costs, and the dual one after new bounds.
    "simplex_strategy": 0,
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
# A basis can go bad over many changes, and a region without volume can defeat tight tolerances.
_LOOSE = {"primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7}
_REMEDIES: list[Mapping[str, Any]] = [
    {"simplex_strategy": 1},
    {"simplex_strategy": 4, **_LOOSE},
    {"simplex_strategy": 1, "presolve": "on", **_LOOSE},
]


class Optimum(NamedTuple):
    x: NDArray[np.float64]
    value: float


class LinearProgram:
    """The linear relaxation of a model, for one thread. Each solve starts from the last basis.

    Rows and variables keep the model's numbers. The costs are zero until they are set.
    """

    def __init__(self, model: ScaledModel, deadline: Deadline) -> None:
        self.solves = 0
        self._deadline = deadline
        self._highs: Any = highspy.Highs()
        self._set(_OPTIONS)
        # The simplex method reads its limit in every iteration; a callback would slow each down.
        deadline.on_stop(lambda: self._highs.setOptionValue("time_limit", 0.0))
        sides = np.array([_sides(v.lower, v.upper) for v in model.variables]).reshape(-1, 2)
        self._require(self._highs.addVars(len(sides), sides[:, 0].copy(), sides[:, 1].copy()))
        for row in model.rows:
            self.add_row(row.function.linear, row.lower, row.upper)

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
        self._require(self._highs.addRow(*_sides(lower, upper), len(terms), indices, values))
        return int(self._highs.getNumRow()) - 1

    def set_sides(self, row: int, lower: Value | None, upper: Value | None) -> None:
        self._require(self._highs.changeRowBounds(row, *_sides(lower, upper)))

    def set_coefficients(self, row: int, variables: Sequence[int], values: Sequence[float]) -> None:
        for variable, value in zip(variables, values, strict=True):
            self._require(self._highs.changeCoeff(row, variable, value))

    def minimise(self) -> Optimum | None:
        """An optimal vertex, or None if it is proven that nothing is feasible.

        Raises `Stopped` at the deadline or if HiGHS fails, and `UnboundedProgram`.
        """
        self.solves += 1
        status = self._run()
        for remedy in _REMEDIES:
            if status in _SETTLED:
                break
            self._highs.clearSolver()
            self._set(remedy)
            try:
                status = self._run()
            finally:
                self._set(_OPTIONS)
        if status == _STATUS.kOptimal:
            x = np.array(self._highs.getSolution().col_value)
            return Optimum(x, self._highs.getObjectiveValue())
        if status == _STATUS.kInfeasible:
            return None
        if status == _STATUS.kUnbounded:
            raise UnboundedProgram
        if status == _STATUS.kTimeLimit:
            raise Stopped(self._deadline.reason or TIME_LIMIT)
        raise Stopped(f"the LP solver failed ({self._highs.modelStatusToString(status)})")

    def row_duals(self) -> NDArray[np.float64]:
        """The multipliers y of the last optimum; its reduced costs are c − A'y."""
        return np.array(self._highs.getSolution().row_dual)

    def _run(self) -> Any:
        self._deadline.check()
        if math.isfinite(seconds := self._deadline.remaining()):
            # The limit of HiGHS counts all solves of an instance together.
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        return self._highs.getModelStatus()

    def _set(self, options: Mapping[str, Any]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    @staticmethod
    def _require(status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            raise Stopped("the LP solver refuses a number of the model")


def _sides(lower: Value | None, upper: Value | None) -> tuple[float, float]:
    return (
        -math.inf if lower is None else float(lower),
        math.inf if upper is None else float(upper),
    )
