"""Turning a linear integer model into items, each a choice between leaving and taking."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from exactfront.errors import UnsupportedError
from exactfront.kernels.base.program import Program
from exactfront.model.bounds import implied_bounds
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array, Points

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

    program: Program
    firsts: Array
    """The first item of each of the program's variables."""
    steps: Array
    costs: Array
    """For each item, what taking it adds to each objective. Labels count from their least."""
    sides: list[Side]

    @classmethod
    def of(cls, model: ScaledModel) -> "Items | None":
        """None if the bounds alone show that the model is infeasible."""
        ranges = [v.lower for v in model.variables], [v.upper for v in model.variables]
        pairs = zip(*ranges, strict=True)
        if any(low is None or high is None or high > low + 1 for low, high in pairs):
            ranges = implied_bounds(model)
        if (program := Program.of(model, ranges=ranges, longest_row=MAX_LOAD)) is None:
            return None
        if program.long_rows:
            raise UnsupportedError(
                f"a row can vary by more than {MAX_LOAD:.0e} times its smallest step"
            )
        sizes = [list(_powers_adding_up_to(width)) for width in program.widths.tolist()]
        counts, steps = np.fromiter(map(len, sizes), int), np.fromiter(chain(*sizes), np.int64)
        firsts, terms = counts.cumsum() - counts, program.terms
        # Each term becomes one for each item of its variable.
        repeats = counts[terms.places]
        starts = np.append(0, repeats.cumsum())
        items = np.repeat(firsts[terms.places] - starts[:-1], repeats) + np.arange(starts[-1])
        coefficients, sides = np.repeat(terms.entries, repeats) * steps[items], []
        ends = np.hstack([terms.spans(program.widths), program.sides]).tolist()
        for span, (least, most, lower, upper) in zip(
            pairwise(starts[terms.starts()].tolist()), ends, strict=True
        ):
            own = slice(*span)
            if upper < most:
                sides.append(Side(items[own], coefficients[own], upper - least))
            if lower > least:
                sides.append(Side(items[own], -coefficients[own], most - lower))
        costs = np.repeat(program.costs.T, counts, axis=0) * steps[:, None]
        return cls(program, firsts, steps, np.ascontiguousarray(costs), sides)

    @property
    def count(self) -> int:
        return len(self.steps)

    def points(self, taken: Array) -> Points:
        """The model's points and solutions, given a row of 0 and 1 over the items for each."""
        if len(taken) > 1 and taken.size > CELLS_AT_ONCE:
            return Points.join(map(self.points, np.array_split(taken, 2)))
        x = taken
        if len(self.firsts) < self.count:
            x = np.add.reduceat(taken * self.steps, self.firsts, axis=1)
        return self.program.points(taken @ self.costs, x)


def _powers_adding_up_to(total: int) -> Iterator[int]:
    """Their subsets add up to every number from 0 to `total`.

    >>> list(_powers_adding_up_to(12))
    [1, 2, 4, 5]
    """
    power = 1
    while total:
        yield (step := min(power, total))
        total, power = total - step, 2 * power
