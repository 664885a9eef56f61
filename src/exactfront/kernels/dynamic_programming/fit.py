"""Turning a linear integer model into items, each a choice between leaving and taking."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from exactfront import limits
from exactfront.errors import UnsupportedError
from exactfront.model.bounds import implied_bounds, inequalities
from exactfront.model.numbers import Number
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.points import Array, Points
from exactfront.search.protocol import Box

MAX_LOAD = 2**61
"""No sum of a row's terms is larger, so the sum or difference of two of them fits in int64."""
CELLS_AT_ONCE = 2**22
"""Of a dense table of solutions."""


class Side(NamedTuple):
    """A side of a row that can be broken. Taking an item loads it by a positive coefficient, and
    leaving an item by the size of a negative one."""

    items: Array
    coefficients: Array
    capacity: int


@dataclass(frozen=True)
class Items:
    """A variable with several steps is split into items of 1, 2, 4, … steps, and the rest."""

    variables: Array
    steps: Array
    costs: Array
    """For each item, what taking it adds to each objective."""
    sides: list[Side]
    lowest: Array
    """The value of every variable when no item is taken."""
    best: Array
    """The least of each objective, without the rows. Labels count from there."""

    @classmethod
    def of(cls, model: ScaledModel) -> "Items | None":
        """None if the bounds alone show that the model is infeasible."""
        if (ends := _ends(model)) is None:
            return None
        lowest, highest = ends
        variables: list[int] = []
        steps: list[int] = []
        owned = []
        for j, (low, high) in enumerate(zip(lowest, highest, strict=True)):
            sizes = list(_powers_adding_up_to(high - low))
            owned.append(range(len(steps), len(steps) + len(sizes)))
            variables += [j] * len(sizes)
            steps += sizes

        def expanded(terms: Mapping[int, Number]) -> tuple[dict[int, int], int, int]:
            """The items' coefficients, and the least and the most of the terms."""
            spread = {i: int(a) * steps[i] for j, a in terms.items() if a for i in owned[j]}
            base = sum(int(a) * lowest[j] for j, a in terms.items())
            least = base + sum(a for a in spread.values() if a < 0)
            return spread, least, least + sum(map(abs, spread.values()))

        costs, best = np.zeros((len(steps), len(model.objectives)), np.int64), []
        for k, objective in enumerate(model.polynomials):
            spread, least, most = expanded(objective.linear)
            if max(-least, most) > limits.MAX_LINEAR_VALUE:
                raise UnsupportedError(
                    f"objective {model.scales[k].name!r} can reach more than "
                    f"{limits.MAX_LINEAR_VALUE:.0e} times its smallest step"
                )
            costs[list(spread), k] = list(spread.values())
            best.append(least)
        sides = []
        for row in model.rows:
            for terms, limit in inequalities(row.function.linear, row.lower, row.upper):
                spread, least, most = expanded(terms)
                if limit < least:
                    return None
                if limit >= most:
                    continue
                if most - least > MAX_LOAD:
                    raise UnsupportedError(
                        f"a row can vary by more than {MAX_LOAD:.0e} times its smallest step"
                    )
                items, coefficients = np.array([list(spread), list(spread.values())], np.int64)
                sides.append(Side(items, coefficients, int(limit - least)))
        arrays = (np.array(numbers, np.int64) for numbers in (variables, steps, lowest, best))
        return cls(next(arrays), next(arrays), costs, sides, *arrays)

    def __len__(self) -> int:
        return len(self.steps)

    def box(self) -> Box:
        """Holds every point."""
        return Box(self.best.tolist(), (self.best + np.abs(self.costs).sum(axis=0)).tolist())

    def points(self, taken: Array) -> Points:
        """The model's points and solutions, given a row of 0 and 1 over the items for each."""
        if len(taken) > 1 and taken.size > CELLS_AT_ONCE:
            return Points.join(map(self.points, np.array_split(taken, 2)))
        values = taken @ self.costs + (self.best - self.costs.clip(max=0).sum(axis=0))
        if np.array_equal(self.variables, np.arange(len(self.lowest))) and not self.lowest.any():
            return Points.from_dense(values, taken)
        solutions = np.tile(self.lowest, (len(taken), 1))
        rows, items = np.nonzero(taken)
        np.add.at(solutions, (rows, self.variables[items]), self.steps[items])
        return Points.from_dense(values, solutions)


def why_not_linear_integer(model: ScaledModel) -> str | None:
    if not model.objectives:
        return "it needs an objective"
    return (
        fits.integer_variables(model)
        or fits.linear(model)
        or fits.no_indicators(model)
        or fits.integer_valued_objectives(model)
    )


def _ends(model: ScaledModel) -> tuple[list[int], list[int]] | None:
    lower, upper = [v.lower for v in model.variables], [v.upper for v in model.variables]
    pairs = zip(lower, upper, strict=True)
    if any(low is None or high is None or high > low + 1 for low, high in pairs):
        lower, upper = implied_bounds(model)
    pairs = zip(lower, upper, strict=True)
    if any(low is not None and high is not None and low > high for low, high in pairs):
        return None
    for variable, low, high in zip(model.variables, lower, upper, strict=True):
        if low is None or high is None:
            raise UnsupportedError(f"it needs bounded variables, and {variable.name!r} is not")
        if max(-low, high) > limits.MAX_VARIABLE_VALUE:
            raise UnsupportedError(
                f"variable {variable.name!r} is beyond {limits.MAX_VARIABLE_VALUE:.0e}"
            )
    return cast(list[int], lower), cast(list[int], upper)


def _powers_adding_up_to(total: int) -> Iterator[int]:
    """Their subsets add up to every number from 0 to `total`.

    >>> list(_powers_adding_up_to(12))
    [1, 2, 4, 5]
    """
    power = 1
    while total:
        yield (step := min(power, total))
        total, power = total - step, 2 * power
